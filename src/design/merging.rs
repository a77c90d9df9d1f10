//! Merges the states of a machine that send the same words for every source.

use std::ops::Range;

use super::machine::Edge;
use crate::constraint::Numbering;

/// Gives the edges of the merged machine, and the new number of each old state. The merged states
/// keep the order of their first members, so state 0 stays state 0.
pub(super) fn merge_alike(edges: Vec<Vec<Edge>>) -> (Vec<Vec<Edge>>, Vec<usize>) {
    let classes = classes_of_alike(&edges);
    if classes.ranges.len() == edges.len() {
        let unchanged = (0..edges.len()).collect();
        return (edges, unchanged);
    }
    let mut numbers = Numbering::default();
    let merged = Vec::from_iter(classes.places.iter().map(|place| numbers.number(place.class)));
    let mut rows: Vec<Vec<Edge>> = Vec::new();
    for (row, &number) in edges.iter().zip(&merged) {
        if number == rows.len() {
            rows.push(row.iter().map(|edge| Edge { next: merged[edge.next], ..*edge }).collect());
        }
    }
    (rows, merged)
}

/// Hopcroft's method. It starts from the classes of states that send the same words at once, and
/// splits a class when some view leads only a part of it into another class.
fn classes_of_alike(edges: &[Vec<Edge>]) -> Classes {
    let words = Vec::from_iter(edges.iter().flatten().map(|edge| edge.word));
    let mut kinds = Numbering::default();
    let mut classes = Classes::new(words.chunks(edges[0].len()).map(|row| kinds.number(row)));

    // The view and the state of every edge, grouped by the state that the edge leads to.
    let mut starts = vec![0_u32; edges.len() + 1];
    edges.iter().flatten().for_each(|edge| starts[edge.next] += 1);
    (1..starts.len()).for_each(|state| starts[state] += starts[state - 1]);
    let mut arrivals = vec![(0, 0); words.len()];
    for (state, row) in (0_u32..).zip(edges) {
        for (view, edge) in (0_u32..).zip(row) {
            starts[edge.next] -= 1;
            arrivals[starts[edge.next] as usize] = (view, state);
        }
    }

    let (mut pending, mut arriving) = (Vec::from_iter(0..classes.ranges.len()), Vec::new());
    while let Some(target) = pending.pop().filter(|_| classes.ranges.len() < edges.len()) {
        arriving.clear();
        for &state in classes.members(target) {
            let state = state as usize;
            arriving.extend(&arrivals[starts[state] as usize..starts[state + 1] as usize]);
        }
        arriving.sort_unstable();
        for by_one_view in arriving.chunk_by(|one: &(u32, u32), other| one.0 == other.0) {
            let known = classes.ranges.len();
            classes.split_off(by_one_view.iter().map(|&(_, state)| state));
            pending.extend(known..classes.ranges.len());
        }
    }
    classes
}

/// A division of the states into classes, in which a split takes time only for the states named.
struct Classes {
    /// The states, with the members of each class side by side.
    states: Vec<u32>,
    /// By state.
    places: Vec<Place>,
    /// By class, where its members are in `states`.
    ranges: Vec<Range<u32>>,
    /// By class, how many members the present split has moved to the front of its range.
    moved: Vec<u32>,
    /// The classes that the present split has moved members of.
    touched: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Place {
    class: u32,
    /// Where the state is in [`Classes::states`].
    index: u32,
}

impl Classes {
    /// Takes the class of each state. The classes are numbered from 0 without a gap.
    fn new(classes: impl Iterator<Item = usize>) -> Self {
        let mut places =
            Vec::from_iter(classes.map(|class| Place { class: class as u32, index: 0 }));
        let mut states = Vec::from_iter(0..places.len() as u32);
        states.sort_by_key(|&state| places[state as usize].class);
        let mut ranges: Vec<Range<u32>> = Vec::new();
        for (index, &state) in (0..).zip(&states) {
            let place = &mut places[state as usize];
            place.index = index;
            ranges.resize(place.class as usize + 1, index..index);
            ranges[place.class as usize].end += 1;
        }
        Self { states, places, moved: vec![0; ranges.len()], ranges, touched: Vec::new() }
    }

    fn members(&self, class: usize) -> &[u32] {
        &self.states[self.ranges[class].start as usize..self.ranges[class].end as usize]
    }

    /// Splits each class into its members among `chosen` and the others. The smaller half becomes
    /// the new class, so no state changes its class more than a logarithmic number of times.
    fn split_off(&mut self, chosen: impl Iterator<Item = u32>) {
        for state in chosen {
            let Place { class, index } = self.places[state as usize];
            let class = class as usize;
            if self.ranges[class].len() == 1 {
                continue;
            }
            if self.moved[class] == 0 {
                self.touched.push(class);
            }
            let front = self.ranges[class].start + self.moved[class];
            self.moved[class] += 1;
            self.places[self.states[front as usize] as usize].index = index;
            self.places[state as usize].index = front;
            self.states.swap(index as usize, front as usize);
        }
        while let Some(class) = self.touched.pop() {
            let Range { start, end } = self.ranges[class];
            let border = start + std::mem::take(&mut self.moved[class]);
            let mut halves = [start..border, border..end];
            halves.sort_by_key(ExactSizeIterator::len);
            let [smaller, larger] = halves;
            if !smaller.is_empty() {
                for index in smaller.clone() {
                    self.places[self.states[index as usize] as usize].class =
                        self.ranges.len() as u32;
                }
                self.ranges[class] = larger;
                self.ranges.push(smaller);
                self.moved.push(0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Moore's method, which needs a pass over all states for each word that tells two apart.
    fn plain_classes(edges: &[Vec<Edge>]) -> Vec<usize> {
        (0..edges.len()).fold(vec![0; edges.len()], |class, _| {
            let mut rows = Numbering::default();
            let renamed = |edge: &Edge| (edge.word, class[edge.next]);
            edges.iter().map(|row| rows.number(Vec::from_iter(row.iter().map(renamed)))).collect()
        })
    }

    #[test]
    fn the_states_that_merge_are_those_of_the_plain_method() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut with_merges = 0;
        for _ in 0..500 {
            let (states, views) = (rng.usize(1..14), rng.usize(1..4));
            let mut edge = |_| Edge { word: rng.u32(..6) / 5, next: rng.usize(..states) };
            let edges = Vec::from_iter((0..states).map(|_| (0..views).map(&mut edge).collect()));
            let (rows, merged) = merge_alike(edges.clone());
            assert_eq!(merged, plain_classes(&edges));
            for (row, &number) in edges.iter().zip(&merged) {
                let renamed = row.iter().map(|edge| Edge { next: merged[edge.next], ..*edge });
                assert_eq!(rows[number], Vec::from_iter(renamed));
            }
            with_merges += usize::from(rows.len() < states);
        }
        assert!(with_merges > 100);
    }

    #[test]
    fn states_that_differ_only_after_many_words_stay_apart() {
        const STATES: usize = 50_000;
        let row = |state| vec![Edge { word: u32::from(state == 0), next: (state + 1) % STATES }];
        assert_eq!(
            merge_alike((0..2 * STATES).map(|state| row(state % STATES)).collect()).0.len(),
            STATES
        );
    }
}
