//! The exact search for the profile with the most unconstrained positions.
//!
//! Profiles grow one position at a time. A prefix is dropped as soon as another of the same length,
//! with as many constrained positions, can be filled in at least as many ways.

use super::profile::{Profile, edge_limits};
use crate::bits::Bits;

/// The search is quick up to this length.
pub(super) const MAX_SEARCH_BITS: usize = 63;

/// The start of a profile.
struct Prefix {
    /// A one for each constrained position, the latest in bit 0.
    positions: u64,
    /// Entry j, up to k, counts the ways to fill the constrained positions so that the prefix keeps
    /// k and ends in at most j zeros, when every unconstrained position holds a zero.
    fillings: Vec<u64>,
}

/// The profile of `n` bits with the fewest constrained positions that loses at most `redundancy`
/// bits, and among those one with the most cores. The choice among equals is part of the mapping.
pub(super) fn best_profile(k: usize, n: usize, redundancy: usize) -> Option<Profile> {
    let (leading, trailing) = edge_limits(k);
    let empty = || (0..=k).map(|zeros| u64::from(zeros >= k - leading)).collect();
    // For each length, the prefixes with one constrained position fewer.
    let mut fewer: Vec<Vec<Prefix>> = (0..n).map(|_| Vec::new()).collect();
    for core_bits in 0..=n {
        let needed = 1 << core_bits.saturating_sub(redundancy);
        let start = (core_bits == 0).then(|| Prefix { positions: 0, fillings: empty() });
        let mut fronts = vec![Vec::from_iter(start)];
        for length in 0..n {
            let ending_in_u = fronts[length].iter().map(|prefix| prefix.with(false));
            let ending_in_c = fewer[length].iter().map(|prefix| prefix.with(true));
            let grown =
                ending_in_u.chain(ending_in_c).filter(|prefix| prefix.fillings[k] >= needed);
            fronts.push(undominated(grown.collect()));
        }
        let best = fronts[n].iter().max_by_key(|whole| (whole.fillings[trailing], whole.positions));
        if let Some(best) = best.filter(|best| best.fillings[trailing] >= needed) {
            return Some(Profile(Bits::from_value(best.positions, n).iter().collect()));
        }
        fewer = fronts;
    }
    None
}

/// Drops each prefix for which another has at least as many fillings in every entry.
fn undominated(mut prefixes: Vec<Prefix>) -> Vec<Prefix> {
    prefixes.sort_by(|a, b| (&b.fillings, b.positions).cmp(&(&a.fillings, a.positions)));
    let mut kept: Vec<Prefix> = Vec::new();
    for prefix in prefixes {
        if !kept.iter().any(|other| other.dominates(&prefix)) {
            kept.push(prefix);
        }
    }
    kept
}

impl Prefix {
    /// This prefix with one more position.
    fn with(&self, is_constrained: bool) -> Self {
        let (&all, shorter) = self.fillings.split_last().expect("k + 1 counts");
        let with_a_one = if is_constrained { all } else { 0 };
        let with_a_zero = std::iter::once(&0).chain(shorter);
        Self {
            positions: self.positions << 1 | u64::from(is_constrained),
            fillings: with_a_zero.map(|count| count + with_a_one).collect(),
        }
    }

    fn dominates(&self, other: &Self) -> bool {
        self.fillings.iter().zip(&other.fillings).rev().all(|(ours, theirs)| ours >= theirs)
    }
}
