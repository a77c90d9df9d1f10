//! A parity check that every block of a code meets.

use crate::gf::Polynomial;

/// A block's checked bits, the first as the highest power, are a multiple of the polynomial.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ParityCheck {
    pub polynomial: Polynomial,
    /// The NRZ form: the checked bits are the line levels, from level 0 at the start of a frame.
    /// Otherwise they are the transitions.
    pub on_levels: bool,
}

/// The syndrome of the bits of a block so far, and the line level after them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    pub syndrome: u32,
    pub level: bool,
}

impl ParityCheck {
    /// The syndrome of a block's checked bits. That of a damaged block is that of its errors.
    pub fn syndrome(self, checked: impl IntoIterator<Item = bool>) -> u32 {
        checked.into_iter().fold(0, |syndrome, bit| self.polynomial.shifted(syndrome, bit))
    }

    /// The progress after the `bits` channel bits of `word` have been added.
    pub(crate) fn after(self, before: Progress, word: u64, bits: usize) -> Progress {
        (0..bits).rev().map(|place| word >> place & 1 == 1).fold(before, |before, bit| {
            let level = before.level != bit;
            let checked = if self.on_levels { level } else { bit };
            Progress { syndrome: self.polynomial.shifted(before.syndrome, checked), level }
        })
    }

    /// What the ones of a word add to the syndrome of a block that it ends.
    pub(crate) fn share(self, word: u64, bits: usize) -> u32 {
        self.after(Progress::default(), word, bits).syndrome
    }
}
