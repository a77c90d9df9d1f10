//! The choices of each state. States count from 0 here, and from 1 in the standard.

use super::LIMITS;
use super::words::{MAIN, SUBSTITUTES};
use crate::model::Swing;

pub(super) const WORD_BITS: usize = 16;
pub(super) const STATES: usize = 4;
/// The bytes below this have a substitute.
pub(super) const SUBSTITUTED: usize = SUBSTITUTES.len();
/// The first and the thirteenth bit of a word. Both are 0 in state 2, and never both in state 3.
pub(super) const TELLING_BITS: [usize; 2] = [15, 3];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Edge {
    pub word: u32,
    pub next: usize,
}

impl Edge {
    pub fn main(state: usize, byte: usize) -> Self {
        Self::of(MAIN[byte][state])
    }

    pub fn substitute(state: usize, byte: usize) -> Option<Self> {
        SUBSTITUTES.get(byte).map(|row| Self::of(row[state]))
    }

    /// What may be sent in place of the main word after a word that ends in `zeros` zeros.
    pub fn alternative(state: usize, byte: usize, zeros: usize) -> Option<Self> {
        Self::substitute(state, byte).or_else(|| {
            let swapped = Self::main(STATES - 1 - state, byte);
            let run = zeros + WORD_BITS - 1 - swapped.word.ilog2() as usize;
            let fits = run >= LIMITS.d && LIMITS.k.is_some_and(|k| run <= k);
            (Self::may_swap(state) && fits).then_some(swapped)
        })
    }

    /// Whether the word of the opposite state may stand in for that of `state`.
    pub fn may_swap(state: usize) -> bool {
        matches!(state, 0 | 3)
    }

    /// Every entry of both tables, with its byte.
    pub fn all() -> impl Iterator<Item = (u8, Self)> {
        let rows = (0..=255).zip(&MAIN).chain((0..=255).zip(&SUBSTITUTES));
        rows.flat_map(|(byte, row)| row.map(|entry| (byte, Self::of(entry))))
    }

    pub fn swing(self) -> Swing {
        Swing::of(self.word, WORD_BITS)
    }

    pub fn trailing_zeros(self) -> usize {
        self.word.trailing_zeros() as usize
    }

    /// Whether it can come before a word with a telling bit set, or before one with none.
    pub fn may_precede(self, is_telling: bool) -> bool {
        self.next != if is_telling { 1 } else { 2 }
    }

    fn of(entry: u32) -> Self {
        Self { word: entry >> 4, next: (entry & 0xf) as usize - 1 }
    }
}
