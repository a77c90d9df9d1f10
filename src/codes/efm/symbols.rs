//! The symbols that stand between merging bits, and the sizes of a Compact Disc's frame.

use std::ops::Range;

use super::words::WORDS;
use crate::bits::Bits;
use crate::model::Swing;

pub(super) const WORD_BITS: usize = 14;
pub(super) const MERGING_BITS: usize = 3;
/// A word with the merging bits after it.
pub(super) const SLOT_BITS: usize = WORD_BITS + MERGING_BITS;
/// The four choices of merging bits. The earlier wins a tie, so 000 is last: a transition helps the
/// reader to recover its clock.
pub(super) const MERGINGS: [u32; 4] = [0b001, 0b010, 0b100, 0b000];
/// The most zeros in a row. Two such runs in a row make a frame sync.
pub(super) const LONG_RUN: usize = 10;

pub(super) const SYNC: u32 = 0b1000_0000_0001_0000_0000_0010;
pub(super) const SYNC_BITS: usize = 24;
pub(super) const FRAME_SYMBOLS: usize = 33;
pub(super) const FRAME_BITS: usize = SYNC_BITS + MERGING_BITS + FRAME_SYMBOLS * SLOT_BITS;
/// S0 and S1, which the control bytes 0 and 1 stand for.
pub(super) const SUBCODE_SYNCS: [u32; 2] = [0b00_1000_0000_0001, 0b00_0000_0001_0010];

/// Whether a sync starts at any of these places. It tries many places at once.
pub(super) fn has_sync(bits: &Bits, starts: Range<usize>) -> bool {
    const PLACES: usize = 64 - SYNC_BITS;
    starts.clone().step_by(PLACES).any(|start| {
        let seen = bits.value(start, 64);
        let agrees = |age| if SYNC >> (SYNC_BITS - 1 - age) & 1 == 1 { seen } else { !seen } << age;
        let matches = (0..SYNC_BITS).map(agrees).fold(u64::MAX, |all, places| all & places);
        matches >> (64 - PLACES.min(starts.end - start)) != 0
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    Data(u8),
    /// S0 or S1.
    Subcode(u8),
    Sync,
    /// The end of a stream. It has no bits, but the merging bits before it allow a sync to follow.
    End,
}

impl Symbol {
    /// The symbols that a source byte can stand for: the 256 of data, and S0 and S1.
    pub fn of_bytes() -> impl Iterator<Item = Self> {
        (0..=255).map(Self::Data).chain([0, 1].map(Self::Subcode))
    }

    /// The symbol's channel bits, and their number. The end of a stream counts as a sync here.
    pub fn pattern(self) -> (u32, usize) {
        match self {
            Self::Data(byte) => (WORDS[usize::from(byte)].into(), WORD_BITS),
            Self::Subcode(which) => (SUBCODE_SYNCS[usize::from(which)], WORD_BITS),
            Self::Sync | Self::End => (SYNC, SYNC_BITS),
        }
    }

    pub fn swing(self) -> Swing {
        let (bits, width) = if self == Self::End { (0, 0) } else { self.pattern() };
        Swing::of(bits, width)
    }
}
