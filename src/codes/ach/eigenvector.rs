//! The n-th power of a constraint graph, and its approximate eigenvectors.

use crate::constraint::Graph;
use crate::design::Edge;
use crate::engines::designer::dice::Dice;

/// The words of n bits from each state, each with the state that it leads to.
pub(crate) struct Power {
    pub edges: Vec<Vec<Edge>>,
    /// The number of source words, and so of the edges that each state of an encoder needs.
    pub source_words: usize,
}

impl Power {
    /// The paths of `n` bits through `graph`, or `None` if there are more than `limit`.
    pub fn new(graph: &Graph, n: usize, source_words: usize, limit: usize) -> Option<Self> {
        let longer = |edge: Edge| {
            [false, true].into_iter().filter_map(move |bit| {
                Some(Edge {
                    word: edge.word << 1 | u32::from(bit),
                    next: graph.step(edge.next, bit)?,
                })
            })
        };
        let mut edges =
            Vec::from_iter((0..graph.states()).map(|next| vec![Edge { word: 0, next }]));
        for _ in 0..n {
            edges = edges
                .into_iter()
                .map(|edges| edges.into_iter().flat_map(longer).collect())
                .collect();
            if edges.iter().map(Vec::len).sum::<usize>() > limit {
                return None;
            }
        }
        Some(Self { edges, source_words })
    }

    /// The largest approximate eigenvector with no weight above `most`, unless that is all zeros.
    pub fn eigenvector(&self, most: usize) -> Option<Vec<usize>> {
        self.largest_below(vec![most; self.edges.len()])
    }

    /// Lowers `weights` to an approximate eigenvector in which no weight can be lowered further.
    /// The dice choose the order in which the states are tried.
    pub(super) fn lowered(&self, mut weights: Vec<usize>, dice: &mut Dice) -> Vec<usize> {
        for state in dice.shuffled(weights.len()) {
            while weights[state] > 0 {
                let mut less = weights.clone();
                less[state] -= 1;
                let Some(lower) = self.largest_below(less) else { break };
                weights = lower;
            }
        }
        weights
    }

    /// Franaszek's algorithm. It lowers each state's weight until the weights that its edges lead
    /// to add up to at least that weight times the number of source words.
    fn largest_below(&self, mut weights: Vec<usize>) -> Option<Vec<usize>> {
        loop {
            let bearable = |(edges, &weight): (&Vec<Edge>, &usize)| {
                weight.min(
                    edges.iter().map(|edge| weights[edge.next]).sum::<usize>() / self.source_words,
                )
            };
            let next = Vec::from_iter(self.edges.iter().zip(&weights).map(bearable));
            if next == weights {
                return weights.iter().any(|&weight| weight > 0).then_some(weights);
            }
            weights = next;
        }
    }
}
