//! The n-th power of a constraint graph, and its approximate eigenvectors.

use crate::constraint::Graph;
use crate::design::Edge;
use crate::engines::designer::dice::Dice;

/// The words of n bits from each state, each with the state that it leads to.
pub(crate) struct Power {
    pub edges: Vec<Vec<Edge>>,
    /// The source words that each state needs edges for.
    pub symbols: usize,
}

impl Power {
    /// `None` past `limit` edges.
    pub fn new(graph: &Graph, n: usize, symbols: usize, limit: usize) -> Option<Self> {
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
        Some(Self { edges, symbols })
    }

    /// The largest vector with no weight above `most`, if there is one.
    pub fn eigenvector(&self, most: usize) -> Option<Vec<usize>> {
        self.largest_below(vec![most; self.edges.len()])
    }

    /// A vector below `weights` in which no weight can fall, reached in an order left to the dice.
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

    /// Franaszek's algorithm: no state may weigh more than its edges can bear.
    fn largest_below(&self, mut weights: Vec<usize>) -> Option<Vec<usize>> {
        loop {
            let bearable = |(edges, &weight): (&Vec<Edge>, &usize)| {
                weight
                    .min(edges.iter().map(|edge| weights[edge.next]).sum::<usize>() / self.symbols)
            };
            let next = Vec::from_iter(self.edges.iter().zip(&weights).map(bearable));
            if next == weights {
                return weights.iter().any(|&weight| weight > 0).then_some(weights);
            }
            weights = next;
        }
    }
}
