//! How a decoder shows the zeros that complete the last beat of a record.
//!
//! Nothing else tells where a record ends within a beat, so unmarked zeros would pass for data.

use crate::bits::Bits;
use crate::blocks::bus::Bus;
use crate::design::Control;
use crate::model::{CONTROL, ERROR, PADDING, Stream};
use crate::rtl::{Sig, concat};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PaddingMark {
    /// A beat has at most a byte, so the zeros can only complete a byte that has begun.
    Unmarked,
    /// Each byte has flags of its own. One that is all padding has the error and the control flag.
    NullBytes,
    /// The beat has one set of flags, and the code no control symbols. So that flag is free to say
    /// that the beat ends in padding.
    ControlFlag,
}

impl PaddingMark {
    /// The mark for a decoder's output.
    pub fn on(bus: &Bus) -> Self {
        match bus.parts {
            _ if bus.width <= Control::BITS => Self::Unmarked,
            1 => Self::ControlFlag,
            _ => Self::NullBytes,
        }
    }

    /// What the data sheet says after it has named the zeros.
    pub fn sentence(self) -> &'static str {
        match self {
            Self::Unmarked => "",
            Self::NullBytes => {
                " A byte that holds only those has both the error and the control flag."
            }
            Self::ControlFlag => " Bit 1 of `tuser` marks such a beat.",
        }
    }

    /// The model's `count` bits of padding after a record of `length` bits.
    pub fn zeros(self, length: usize, count: usize) -> Stream {
        let (unmarked, flags) = match self {
            Self::Unmarked => (count, 0),
            Self::NullBytes => (length.next_multiple_of(Control::BITS) - length, ERROR | CONTROL),
            Self::ControlFlag => (0, CONTROL),
        };
        let mut zeros = Stream::default();
        zeros.push(&Bits::zeros(unmarked), PADDING);
        zeros.push(&Bits::zeros(count - unmarked), PADDING | flags);
        zeros
    }

    /// The circuit's `tuser` with the mark added. `is_padding` has a bit for each of the equal parts
    /// of the beat, and padding always comes last.
    pub fn added<'m>(self, bus: &Bus, is_padding: Sig<'m>, user: Sig<'m>) -> Sig<'m> {
        match self {
            Self::Unmarked => user,
            Self::ControlFlag => is_padding.low(1).mux(user | CONTROL, user),
            Self::NullBytes => {
                let parts = is_padding.width();
                let lanes = user.chunks(user.width() / bus.parts).into_iter().enumerate();
                concat(lanes.map(|(lane, flags)| {
                    let first_part = is_padding.bit(parts - 1 - lane * parts / bus.parts);
                    flags | first_part.repeat(2).resize(flags.width())
                }))
            }
        }
    }
}
