//! The nibbles that may be sent.

use std::collections::BTreeMap;
use std::ops::Range;

use super::hardware;
use crate::blocks::circuit::Circuit;
use crate::engines::two_step::{Alphabet, longest_zero_run};

/// Which nibbles are barred.
#[derive(Clone)]
pub(super) enum Barred {
    /// The nibbles below this value.
    Lowest(usize),
    /// The nibbles that could make a run of more than k zeros, alone or beside another.
    LongRuns { k: usize },
    /// The nibbles of this list, which is in rising order.
    Listed(Vec<u64>),
}

impl Barred {
    /// The most zeros that may start and end a nibble.
    pub fn edges(k: usize) -> (usize, usize) {
        (k / 2, k.div_ceil(2))
    }

    /// Whether this nibble of `q` bits is barred.
    pub fn holds(&self, q: usize, nibble: u64) -> bool {
        match self {
            Self::Lowest(w) => nibble < *w as u64,
            Self::Listed(nibbles) => nibbles.binary_search(&nibble).is_ok(),
            &Self::LongRuns { k } => {
                let (leading, trailing) = Self::edges(k);
                let zeros = |low: usize, count: usize| nibble >> low & ((1 << count) - 1) == 0;
                zeros(q.saturating_sub(leading + 1), q)
                    || zeros(0, trailing + 1)
                    || (0..q.saturating_sub(k)).any(|low| zeros(low, k + 1))
            }
        }
    }

    pub fn nibbles(&self, q: usize) -> impl Iterator<Item = u64> {
        (0..1 << q).filter(move |&nibble| self.holds(q, nibble))
    }
}

/// The alphabet of a code that bars w nibbles. The replacement step sends only the symbols from w
/// up. Each of these that is a barred nibble is sent as one of the allowed nibbles below w, paired
/// in rising order. Every other symbol is sent as it is.
pub(super) struct Nibbles {
    pub q: usize,
    pub w: usize,
    pub barred: Barred,
    /// Each barred symbol, and the nibble that is sent for it.
    pub swaps: BTreeMap<u64, u64>,
    unswaps: BTreeMap<u64, u64>,
}

impl Nibbles {
    pub fn new(q: usize, barred: Barred) -> Self {
        let w = barred.nibbles(q).count();
        let stand_ins = (0..w as u64).filter(|&nibble| !barred.holds(q, nibble));
        let swaps: BTreeMap<u64, u64> =
            barred.nibbles(q).filter(|&nibble| nibble >= w as u64).zip(stand_ins).collect();
        let unswaps = swaps.iter().map(|(&symbol, &nibble)| (nibble, symbol)).collect();
        Self { q, w, barred, swaps, unswaps }
    }

    /// The most zeros in a row, or `None` if the all-zero nibble is allowed.
    pub fn k(&self) -> Option<usize> {
        let allowed =
            (0..1 << self.q).filter(|&nibble: &u32| !self.barred.holds(self.q, nibble.into()));
        longest_zero_run(allowed, self.q)
    }
}

impl Alphabet for Nibbles {
    fn symbols(&self) -> Range<u64> {
        self.w as u64..1 << self.q
    }

    fn word_bits(&self) -> usize {
        self.q
    }

    fn word(&self, symbol: u64) -> u64 {
        self.swaps.get(&symbol).copied().unwrap_or(symbol)
    }

    /// A barred nibble stands for itself, so that a bit error in it stays one bit error.
    fn symbol(&self, nibble: u64) -> Result<u64, u64> {
        if self.barred.holds(self.q, nibble) {
            return Err(nibble);
        }
        Ok(self.unswaps.get(&nibble).copied().unwrap_or(nibble))
    }

    fn encoder_stage(&self) -> Option<Circuit> {
        (!self.swaps.is_empty()).then(|| hardware::encoder(self))
    }

    fn decoder_stage(&self) -> Circuit {
        hardware::decoder(self)
    }

    fn corner_symbols(&self) -> Vec<u64> {
        self.swaps.keys().copied().chain([self.w as u64, (1 << self.q) - 1]).collect()
    }

    fn corner_words(&self) -> Vec<u64> {
        self.barred.nibbles(self.q).take(4096).collect()
    }
}
