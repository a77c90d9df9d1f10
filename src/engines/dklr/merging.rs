//! The three ways to join words, and what each asks of the words.

use crate::constraint::RunLimits;
use crate::error::{Result, ensure};

/// The merging bits that stand between two words. The numbers are those of Immink's paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Construction {
    /// d zeros.
    Zeros = 1,
    /// d bits, with a one among them if the run would pass k.
    Break = 2,
    /// d - 1 zeros. If there are ones on both sides of them, both are replaced by a single one
    /// among them, the pivot.
    Pivot = 3,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Merging {
    pub construction: Construction,
    pub limits: RunLimits,
}

impl Merging {
    pub fn default_construction(limits: RunLimits) -> Construction {
        if Self::new(Construction::Break, limits).is_ok() {
            Construction::Break
        } else {
            Construction::Zeros
        }
    }

    pub fn new(construction: Construction, limits: RunLimits) -> Result<Self> {
        let d = limits.d;
        let k_reaches = |least: usize| limits.k.is_none_or(|k| k >= least);
        match construction {
            Construction::Zeros => {}
            Construction::Break => {
                ensure!(
                    d >= 1 && k_reaches(2 * d),
                    "merge=2 needs d >= 1 and k >= 2d, which {limits} misses: use merge=1"
                );
            }
            Construction::Pivot => {
                ensure!(
                    d >= 2 && k_reaches(d + d.div_ceil(2)),
                    "merge=3 needs d >= 2 and k >= 1.5d, which {limits} misses: leave merge out"
                );
            }
        }
        // With no k, no run needs breaking.
        let never_breaks = construction == Construction::Break && limits.k.is_none();
        Ok(Self {
            construction: if never_breaks { Construction::Zeros } else { construction },
            limits,
        })
    }

    /// The merging bits after each word.
    pub fn bits(self) -> usize {
        self.limits.d - usize::from(self.construction == Construction::Pivot)
    }

    /// The most zeros that may end a word: the paper's r.
    pub fn most_trailing(self) -> Option<usize> {
        let spare = self.limits.k? - self.bits();
        Some(match self.construction {
            Construction::Zeros => spare.div_ceil(2),
            Construction::Break => spare,
            Construction::Pivot => spare / 2,
        })
    }

    /// The most zeros that may start a word: the paper's l.
    pub fn most_leading(self) -> Option<usize> {
        let spare = self.limits.k? - self.bits();
        Some(if self.construction == Construction::Break {
            spare
        } else {
            spare - self.most_trailing()?
        })
    }

    /// How far the pivot is from the last bit of its word, and from the first bit of the next.
    /// Moving a one there lengthens the run beside it by as much.
    pub fn pivot_distances(self) -> Option<(usize, usize)> {
        let d = self.limits.d;
        (self.construction == Construction::Pivot).then_some((d / 2, d.div_ceil(2)))
    }

    /// The length of the shortest word, without merging bits. With pivots it must be so long that
    /// no run reaches from its first bit to its last, or merging could lengthen it at both ends.
    pub fn shortest_word(self) -> usize {
        match self.construction {
            Construction::Pivot => self.limits.k.map_or(2, |k| k + 3),
            _ => 1,
        }
    }
}
