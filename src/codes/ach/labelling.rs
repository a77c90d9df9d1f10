//! Gives the edges of an encoder their source words, so that a small window decodes them.
//!
//! Edges that a window cannot tell apart need the same source word, and the edges of one state need
//! different ones. That is a graph colouring.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::design::Edge;
use crate::engines::designer::dice::Dice;

const COLOURING_TRIES: usize = 4;
/// With up to this many source words, it is quick to try every exchange of two of them.
const MAX_SMOOTHED_SOURCE_WORDS: usize = 16;

/// The words before and after the present one that a decoder sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reach {
    pub memory: usize,
    pub anticipation: usize,
}

/// The search for the source words of an encoder's edges. The edges are numbered state by state.
pub(super) struct Labelling<'a> {
    edges: &'a [Vec<Edge>],
    source_words: usize,
    /// The ordered pairs of edges with the same word.
    twins: Vec<(usize, usize)>,
}

impl<'a> Labelling<'a> {
    pub fn new(edges: &'a [Vec<Edge>]) -> Self {
        let mut by_word: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for (number, edge) in edges.iter().flatten().enumerate() {
            by_word.entry(edge.word).or_default().push(number);
        }
        let twins = by_word.values().flat_map(|same| {
            same.iter().flat_map(move |&one| same.iter().map(move |&other| (one, other)))
        });
        Self { edges, source_words: edges[0].len(), twins: twins.collect() }
    }

    /// The edges of each state in the order of their source words, if a labelling is found.
    pub fn for_window(&self, reach: Reach, dice: &mut Dice) -> Option<Vec<Vec<Edge>>> {
        let class_of = self.classes(reach);
        let mut states_of = vec![Vec::new(); class_of.len()];
        for (edge, &class) in class_of.iter().enumerate() {
            if states_of[class].contains(&self.source(edge)) {
                return None;
            }
            states_of[class].push(self.source(edge));
        }
        let colours =
            (0..COLOURING_TRIES).find_map(|_| self.colour(&class_of, &states_of, dice))?;
        let mut labelled = self.edges.to_vec();
        for (number, &edge) in self.edges.iter().flatten().enumerate() {
            labelled[self.source(number)][colours[class_of[number]]] = edge;
        }
        Some(smoothed(labelled))
    }

    fn source(&self, edge: usize) -> usize {
        edge / self.source_words
    }

    fn target(&self, edge: usize) -> usize {
        self.edges[self.source(edge)][edge % self.source_words].next
    }

    /// For each pair of states, whether they can be the `far` ends of two paths of `words` words
    /// that send the same bits. `near` and `far` give the two ends of an edge, and so set the
    /// direction.
    fn confusable(
        &self,
        words: usize,
        near: fn(&Self, usize) -> usize,
        far: fn(&Self, usize) -> usize,
    ) -> Vec<Vec<bool>> {
        let filled = |value| vec![vec![value; self.edges.len()]; self.edges.len()];
        (0..words).fold(filled(true), |shorter, _| {
            let mut longer = filled(false);
            for &(one, other) in &self.twins {
                longer[far(self, one)][far(self, other)] |=
                    shorter[near(self, one)][near(self, other)];
            }
            longer
        })
    }

    /// Sorts the edges into classes that must share a source word. Gives the first edge of each
    /// edge's class.
    fn classes(&self, reach: Reach) -> Vec<usize> {
        let past = self.confusable(reach.memory, Self::source, Self::target);
        let future = self.confusable(reach.anticipation, Self::target, Self::source);
        let mut parent = Vec::from_iter(0..self.edges.len() * self.source_words);
        let root = |parent: &[usize], mut edge: usize| {
            while parent[edge] != edge {
                edge = parent[edge];
            }
            edge
        };
        for &(one, other) in &self.twins {
            if past[self.source(one)][self.source(other)]
                && future[self.target(one)][self.target(other)]
            {
                let (one, other) = (root(&parent, one), root(&parent, other));
                parent[one.max(other)] = one.min(other);
            }
        }
        (0..parent.len()).map(|edge| root(&parent, edge)).collect()
    }

    /// Gives each class a source word, greedily. The state with the fewest edges left to label goes
    /// next, and within it the classes that most states share go first.
    fn colour(
        &self,
        class_of: &[usize],
        states_of: &[Vec<usize>],
        dice: &mut Dice,
    ) -> Option<Vec<usize>> {
        let mut colours = vec![None; class_of.len()];
        let mut used = vec![vec![false; self.source_words]; self.edges.len()];
        let mut open = vec![self.source_words; self.edges.len()];
        let order = dice.shuffled(self.edges.len());
        while let Some(&state) =
            order.iter().filter(|&&state| open[state] > 0).min_by_key(|&&state| open[state])
        {
            let mut classes = class_of[state * self.source_words..][..self.source_words].to_vec();
            classes.retain(|&class| colours[class].is_none());
            classes.sort_by_key(|&class| Reverse(states_of[class].len()));
            for class in classes {
                let states = &states_of[class];
                let colour = (0..self.source_words)
                    .find(|&colour| states.iter().all(|&state| !used[state][colour]))?;
                colours[class] = Some(colour);
                for &state in states {
                    used[state][colour] = true;
                    open[state] -= 1;
                }
            }
        }
        Some(colours.into_iter().map(Option::unwrap_or_default).collect())
    }
}

/// How much the encoder's outputs change with one source bit: a measure of its logic.
pub(super) fn roughness(edges: &[Vec<Edge>]) -> u32 {
    let of_state = |edges: &Vec<Edge>| {
        let flips = (0..edges.len().ilog2()).map(|place| 1 << place);
        let pairs =
            flips.flat_map(|flip| (0..edges.len()).map(move |source| (source, source ^ flip)));
        let changes = pairs.map(|(one, other)| (edges[one], edges[other])).map(|(one, other)| {
            (one.word ^ other.word).count_ones() + u32::from(one.next != other.next)
        });
        changes.sum::<u32>()
    };
    edges.iter().map(of_state).sum()
}

/// Exchanges source words, in all states at once, for as long as that lowers the roughness.
fn smoothed(mut edges: Vec<Vec<Edge>>) -> Vec<Vec<Edge>> {
    let source_words = edges[0].len();
    if source_words > MAX_SMOOTHED_SOURCE_WORDS {
        return edges;
    }
    loop {
        let before = roughness(&edges);
        let exchanges = (0..source_words).flat_map(|one| (0..one).map(move |other| (one, other)));
        let mut changed = exchanges.map(|(one, other)| {
            let mut changed = edges.clone();
            changed.iter_mut().for_each(|edges| edges.swap(one, other));
            changed
        });
        match changed.find(|changed| roughness(changed) < before) {
            Some(smoother) => edges = smoother,
            None => return edges,
        }
    }
}
