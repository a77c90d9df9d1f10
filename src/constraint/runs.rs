//! Limits on the runs of zeros between ones.

use std::collections::VecDeque;
use std::fmt;

use super::Graph;

/// At least `d` zeros between ones, and at most `k` in a row; `None` is no limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RunLimits {
    pub d: usize,
    pub k: Option<usize>,
}

impl RunLimits {
    /// The state is the number of zeros since the last one.
    pub fn graph(self) -> Graph {
        Graph::explore([0], |&zeros: &usize, bit| match (bit, self.k) {
            (true, _) => (zeros >= self.d).then_some(0),
            (false, Some(k)) => (zeros < k).then_some(zeros + 1),
            (false, None) => Some(self.d.min(zeros + 1)),
        })
    }

    /// Solves the characteristic equation: the sum of 2^(-capacity * length) over all runs is 1.
    pub fn capacity(self) -> f64 {
        let sum = |capacity: f64| {
            let x = (-capacity).exp2();
            (x.powi(self.d as i32 + 1) - self.k.map_or(0.0, |k| x.powi(k as i32 + 2))) / (1.0 - x)
        };
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..48 {
            let middle = (low + high) / 2.0;
            if sum(middle) > 1.0 { low = middle } else { high = middle }
        }
        high
    }

    /// The tightest limits that all paths obey. `edges[node]` lists words of `width` bits and
    /// the nodes that they lead to.
    pub fn of_paths(edges: &[Vec<(u32, usize)>], width: usize) -> Self {
        // No run is as long as this, unless it goes round a cycle of zeros.
        let endless = (edges.len() + 2) * width;
        let (fewest, most) = (fewest_zeros(edges, width), most_zeros(edges, width));
        let (mut shortest, mut longest) = (endless, 0);
        for (node, edges) in edges.iter().enumerate() {
            let most = most.as_ref().map_or(endless, |most| most[node]);
            longest = longest.max(most);
            for &(word, _) in edges.iter().filter(|(word, _)| *word != 0) {
                let leading = width - 1 - word.ilog2() as usize;
                shortest = fewest[node].map_or(shortest, |zeros| shortest.min(zeros + leading));
                longest = longest.max(most + leading);
                let mut rest = word >> word.trailing_zeros() >> 1;
                while rest != 0 {
                    let zeros = rest.trailing_zeros() as usize;
                    (shortest, longest) = (shortest.min(zeros), longest.max(zeros));
                    rest = rest >> zeros >> 1;
                }
            }
        }
        Self { d: shortest.min(longest), k: (longest < endless).then_some(longest) }
    }
}

/// The trailing zeros of each word that has a one, and the node that it leads to.
fn endings(edges: &[Vec<(u32, usize)>]) -> impl Iterator<Item = (usize, usize)> {
    let with_a_one = edges.iter().flatten().filter(|(word, _)| *word != 0);
    with_a_one.map(|&(word, target)| (word.trailing_zeros() as usize, target))
}

/// Where the words of zeros alone lead.
fn zero_targets(edges: &[(u32, usize)]) -> impl Iterator<Item = usize> {
    edges.iter().filter(|(word, _)| *word == 0).map(|&(_, target)| target)
}

/// For each node, the fewest zeros since a one with which a path arrives.
///
/// A word of zeros adds more than any word ends in. So a breadth-first search has the final count
/// of a node by the time it takes the node from its queue.
fn fewest_zeros(edges: &[Vec<(u32, usize)>], width: usize) -> Vec<Option<usize>> {
    let mut fewest: Vec<Option<usize>> = vec![None; edges.len()];
    let lower = |known: &mut Option<usize>, zeros: usize| {
        *known = Some(known.map_or(zeros, |known| known.min(zeros)));
    };
    endings(edges).for_each(|(zeros, node)| lower(&mut fewest[node], zeros));
    let mut pending: VecDeque<_> =
        (0..edges.len()).filter(|&node| fewest[node].is_some()).collect();
    while let Some(node) = pending.pop_front() {
        let zeros = fewest[node].expect("a queued node has a count") + width;
        for target in zero_targets(&edges[node]) {
            if fewest[target].is_none() {
                pending.push_back(target);
            }
            lower(&mut fewest[target], zeros);
        }
    }
    fewest
}

/// For each node, the most zeros in a row with which a path arrives. `None` if they form a cycle.
fn most_zeros(edges: &[Vec<(u32, usize)>], width: usize) -> Option<Vec<usize>> {
    let (mut most, mut unseen_arrivals) = (vec![0; edges.len()], vec![0; edges.len()]);
    endings(edges).for_each(|(zeros, node)| most[node] = zeros.max(most[node]));
    edges.iter().flat_map(|edges| zero_targets(edges)).for_each(|node| unseen_arrivals[node] += 1);
    let mut settled = Vec::from_iter((0..edges.len()).filter(|&node| unseen_arrivals[node] == 0));
    while let Some(node) = settled.pop() {
        for target in zero_targets(&edges[node]) {
            most[target] = most[target].max(most[node] + width);
            unseen_arrivals[target] -= 1;
            if unseen_arrivals[target] == 0 {
                settled.push(target);
            }
        }
    }
    unseen_arrivals.iter().all(|&count| count == 0).then_some(most)
}

impl fmt::Display for RunLimits {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.k {
            Some(k) => write!(f, "({},{k})", self.d),
            None => write!(f, "({},inf)", self.d),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_to_the_capacity_give_the_published_figures() {
        for (d, k, published) in [
            (1, Some(3), 0.5515),
            (1, Some(12), 0.6930),
            (2, Some(7), 0.5174),
            (2, None, 0.5515),
            (0, None, 1.0),
        ] {
            let limits = RunLimits { d, k };
            assert!((limits.capacity() - published).abs() < 1e-4, "{limits}");
            assert!((limits.capacity() - limits.graph().capacity()).abs() < 1e-9, "{limits}");
        }
    }

    #[test]
    fn the_limits_of_a_graph_are_those_of_its_long_paths() {
        const WIDTH: usize = 3;
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut edge = || (rng.u32(..8) & rng.u32(..8), rng.usize(..4));
            let edges = [(); 4].map(|()| vec![edge(), edge()]);
            let mut paths = Vec::from_iter((0..4).map(|node| (String::new(), node)));
            for _ in 0..7 {
                let longer = |(bits, node): &(String, usize)| {
                    let step =
                        |&(word, target): &(u32, usize)| (format!("{bits}{word:0WIDTH$b}"), target);
                    Vec::from_iter(edges[*node].iter().map(step))
                };
                paths = paths.iter().flat_map(longer).collect();
            }
            let runs =
                || paths.iter().map(|(bits, _)| Vec::from_iter(bits.split('1').map(str::len)));
            let inner = |runs: Vec<usize>| runs.get(1..runs.len() - 1)?.iter().copied().min();
            let limits = RunLimits::of_paths(&edges, WIDTH);
            assert_eq!(limits.k, runs().flatten().max().filter(|&zeros| zeros < 7 * WIDTH));
            assert!(runs().filter_map(inner).min().is_none_or(|d| d == limits.d), "{edges:?}");
        }
    }

    #[test]
    fn limits_are_read_off_a_graph_of_words() {
        assert_eq!(
            RunLimits::of_paths(&[vec![(0b0100, 0), (0b0010, 0)]], 4),
            RunLimits { d: 2, k: Some(4) }
        );
        assert_eq!(
            RunLimits::of_paths(&[vec![(0b00, 0), (0b01, 0)]], 2),
            RunLimits { d: 1, k: None }
        );
    }
}
