//! The graph of a (d,k,N) constraint, and the choice of its principal states.

use std::cmp::Reverse;
use std::ops::Range;

use num_bigint::BigUint;

use crate::constraint::{Graph, RunLimits};
use crate::engines::enumerative::{Boundary, Counts, Precision};
use crate::error::{Result, invalid};

/// The paper's estimate ranks the sets of states; this many of each parity are then counted.
const SHORTLIST: usize = 2;
/// Long enough for the counts to be in their final proportions.
const ESTIMATE_BITS: usize = 512;

/// The running digital sum at the end of a run, taken in the direction of that run and counted from
/// its lowest value. It is the paper's U plus (N - 1) / 2.
pub(super) type Sum = usize;

pub(super) struct RunGraph {
    /// A state is a sum and the zeros since the last one. The graph numbers first one state for
    /// each of `sums`: that at the end of the longest run, where a one must follow.
    pub graph: Graph,
    sums: Range<Sum>,
}

impl RunGraph {
    pub fn new(RunLimits { d, k }: RunLimits, dsv: usize) -> Self {
        let k = k.unwrap_or(dsv).min(dsv - 2);
        let sums = d + 1..dsv;
        let graph = Graph::explore(sums.clone().map(|sum| (sum, k)), |&(sum, zeros), bit| {
            if bit {
                (zeros >= d).then_some((dsv - sum, 0))
            } else {
                (zeros < k && sum + 1 < dsv).then_some((sum + 1, zeros + 1))
            }
        });
        Self { graph, sums }
    }

    /// Words that start with a one after one of `sums`, and end where such a word may start.
    pub fn boundary(&self, sums: &[Sum]) -> Boundary {
        let starts: Vec<usize> = sums.iter().map(|sum| sum - self.sums.start).collect();
        let turn = |state| self.graph.step(state, true);
        let is_end = |&state: &usize| starts.iter().any(|&start| turn(start) == turn(state));
        Boundary { ends: (0..self.graph.states()).filter(is_end).collect(), starts }
    }

    /// Whether parity lets `bits` bits lead from one sum to the other. It restricts them only with
    /// odd N, where each bit changes the parity of the sum.
    pub fn may_lead_to(&self, from: Sum, bits: usize, to: Sum) -> bool {
        self.sums.end.is_multiple_of(2) || (from + bits + to).is_multiple_of(2)
    }

    /// The paper's U, which for even N lies halfway between whole numbers.
    pub fn name(&self, sum: Sum) -> String {
        self.centred(sum).to_string()
    }

    fn centred(&self, sum: Sum) -> f64 {
        sum as f64 - (self.sums.end - 1) as f64 / 2.0
    }

    pub fn named(&self, name: &str) -> Result<Sum> {
        self.sums.clone().find(|&sum| name.parse() == Ok(self.centred(sum))).ok_or_else(|| {
            let (lowest, highest) = (self.name(self.sums.start), self.name(self.sums.end - 1));
            invalid!("there is no state {name:?}: choose from {lowest} to {highest}, in steps of 1")
        })
    }

    /// The sets of states that promise the most words, each with its best state first. The estimate
    /// takes the number of words between two states to be in proportion to the product of the
    /// numbers that start in each.
    pub fn promising_sets(&self, most_states: usize) -> Vec<Vec<Sum>> {
        let all: Vec<Sum> = self.sums.clone().collect();
        let mut counts = Counts::new(&self.graph, &self.boundary(&all).ends, Precision::Exact);
        counts.lengthen(ESTIMATE_BITS);
        let share = |sum: &Sum| counts.fewest(&[sum - self.sums.start]);
        let mut by_share = all;
        by_share.sort_by_key(|sum| Reverse((share(sum), *sum)));

        let of_parity = |parity| by_share.iter().copied().filter(|sum| sum % 2 == parity).collect();
        let richest = by_share[0] % 2;
        let classes: [Vec<Sum>; 3] = [of_parity(richest), of_parity(1 - richest), by_share.clone()];
        let mut sets: Vec<Vec<Sum>> = Vec::new();
        for class in classes {
            let mut leading: Vec<&[Sum]> =
                (1..=class.len().min(most_states)).map(|count| &class[..count]).collect();
            leading.sort_by_cached_key(|set| {
                Reverse(share(&set[set.len() - 1]) * set.iter().map(share).sum::<BigUint>())
            });
            for set in leading.into_iter().take(SHORTLIST) {
                if !sets.iter().any(|known| known == set) {
                    sets.push(set.to_vec());
                }
            }
        }
        sets
    }
}
