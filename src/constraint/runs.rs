//! Limits on the runs of zeros between ones.

use std::collections::HashSet;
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
        // A run as long as this has gone round a cycle of zeros.
        let endless = (edges.len() + 2) * width;
        let (mut shortest, mut longest) = (endless, 0);
        let mut pending: Vec<(usize, usize, bool)> =
            (0..edges.len()).map(|node| (node, 0, false)).collect();
        let mut seen: HashSet<_> = pending.iter().copied().collect();
        while let Some((node, zeros_before, one_before)) = pending.pop() {
            for &(word, target) in &edges[node] {
                let (mut zeros, mut after_one) = (zeros_before, one_before);
                for place in (0..width).rev() {
                    if word >> place & 1 == 0 {
                        zeros += 1;
                        longest = longest.max(zeros);
                    } else {
                        shortest = if after_one { shortest.min(zeros) } else { shortest };
                        (zeros, after_one) = (0, true);
                    }
                }
                if zeros < endless && seen.insert((target, zeros, after_one)) {
                    pending.push((target, zeros, after_one));
                }
            }
        }
        Self { d: shortest.min(longest), k: (longest < endless).then_some(longest) }
    }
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
