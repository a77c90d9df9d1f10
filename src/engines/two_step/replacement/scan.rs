//! The one pass over a block that the encoder and the decoder both make.
//!
//! The first symbol of a block is kept in a register and not written to the buffer. That leaves the
//! buffer's write port free for one clock in each block. That clock is used for the one entry of
//! the block before that was not known until its end.

use super::Replacement;
use crate::blocks::axis::Axis;
use crate::engines::two_step::buffer::{BlockBuffer, Write};
use crate::engines::two_step::intake::Intake;
use crate::rtl::{Builder, Sig, concat};

pub(super) struct Scan<'m> {
    hw: &'m Builder,
    code: Replacement,
    buffer: BlockBuffer<'m>,
    pub symbol: Intake<'m>,
    /// The next symbol is the first of a block. A write in this clock closes the block before.
    pub is_first: Sig<'m>,
    closing: Sig<'m>,
    ended_frame: Sig<'m>,
}

impl<'m> Scan<'m> {
    /// With `pads`, a frame may end inside a block.
    pub fn new(hw: &'m Builder, code: Replacement, input: Axis<'m>, pads: bool) -> Self {
        hw.section(
            "Take one symbol a clock. The first symbol of a block is kept in a register, \
             which frees the buffer in that clock for the write that completes the block \
             before.",
        );
        let buffer = BlockBuffer::new(hw, code.length);
        let symbol = Intake::new(hw, input, code.length, buffer.has_room, pads);
        let is_first =
            hw.reg("is_first", 1).doc("The next symbol is the first of a block").reset_to(1);
        let closing =
            hw.reg("closing", 1).doc("A whole block is in, and one write remains").reset_to(0);
        let ended_frame =
            hw.reg("ended_frame", 1).doc("The latest symbol belongs to the last block of a frame");
        hw.when(symbol.steps, || {
            is_first.set(symbol.place.at_end);
            ended_frame.set(symbol.ends_frame);
        });
        hw.when(buffer.has_room, || closing.set(symbol.valid & symbol.place.at_end));
        Self { hw, code, buffer, symbol, is_first, closing, ended_frame }
    }

    /// A register that holds w times the place, plus `offset`.
    pub fn multiple_of_w(&self, name: &str, doc: &str, offset: usize) -> Sig<'m> {
        let multiple = self.hw.reg(name, self.code.q).doc(doc).reset_to(offset);
        let next = self.symbol.place.at_end.mux(offset, multiple + self.code.w);
        self.hw.when(self.symbol.steps, || multiple.set(next));
        multiple
    }

    /// The pointer for the present symbol, if that is barred: w times its place, plus its value.
    pub fn pointer(&self) -> Sig<'m> {
        let Replacement { q, w, .. } = self.code;
        let place = self.symbol.place.value;
        let barred = (w > 1).then(|| self.symbol.value.low(crate::rtl::index_width(w)));
        match barred {
            Some(barred) if !w.is_power_of_two() => {
                self.multiple_of_w("base", &format!("{w} times place"), 0) + barred.resize(q)
            }
            _ => concat([place].into_iter().chain(barred)).resize(q),
        }
    }

    /// Writes `entry` at `place` for each symbol but the first, and once more after the last.
    pub fn write(self, place: Sig<'m>, entry: Sig<'m>, is_bad: Option<Sig<'m>>, output: Axis<'m>) {
        let write = Write {
            valid: self.is_first.mux(self.closing, self.symbol.valid),
            place,
            entry,
            closes: self.closing,
            ends_frame: self.ended_frame,
            is_bad,
        };
        self.buffer.send(write, output);
    }
}
