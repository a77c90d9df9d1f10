//! Completes the last block of a frame, in the model and in hardware.

use crate::bits::Bits;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::model::{Coder, ERROR, Stream};

/// Applies a function to each block of a stream. Unlike a word, a block keeps the flags of each bit.
pub(crate) struct Blockwise<F> {
    bits: usize,
    block: Stream,
    function: F,
}

impl<F: FnMut(&Stream, &mut Stream) + 'static> Blockwise<F> {
    /// Zeros with the error flag complete a block that is cut short.
    pub fn boxed(bits: usize, function: F) -> Box<dyn Coder> {
        Box::new(Self { bits, block: Stream::default(), function })
    }
}

impl<F: FnMut(&Stream, &mut Stream)> Coder for Blockwise<F> {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        let mut start = 0;
        while start < input.len() {
            let end = input.len().min(start + self.bits - self.block.len());
            self.block.append_range(input, start..end);
            if self.block.len() == self.bits {
                (self.function)(&self.block, out);
                self.block.clear();
            }
            start = end;
        }
    }

    fn end_frame(&mut self, out: &mut Stream) {
        if !self.block.is_empty() {
            let mut padding = Stream::default();
            padding.push(&Bits::zeros(self.bits - self.block.len()), ERROR);
            self.feed(&padding, out);
        }
    }
}

/// A stage that adds zeros to a frame up to a multiple of `beats`. If `to` has an error flag, the
/// zeros carry it, so that a corrector treats them as erased.
pub(crate) fn whole_blocks(from: &Bus, to: &Bus, beats: usize) -> Circuit {
    let flagged = if to.flags.is_empty() { "" } else { " The zeros carry the error flag." };
    let purpose = format!(
        "adds zeros after tlast until the frame is whole blocks of {}.{flagged}",
        crate::text::counted(beats, if from.width == 1 { "bit" } else { "beat" })
    );
    let hw = CircuitBuilder::new("padder", &purpose);
    let (input, output) = (Axis::input(&hw, from), Axis::output(&hw, to));
    let place = Counter::up(&hw, "place", "Which beat of its block is on offer", beats);
    let padding = hw.reg("padding", 1).doc("tlast has come, and zeros are being sent").reset_to(0);
    let ending = (input.last | padding).named("ending");
    input.ready.drive(output.ready & !padding);
    output.data.drive(padding.mux(0, input.data));
    output.valid.drive(input.valid | padding);
    output.last.drive(ending & place.at_end);
    if let Some(is_erased) = output.user {
        is_erased.drive(input.user.map_or(padding, |flag| flag | padding));
    }
    hw.when(output.moves(), || {
        place.step();
        padding.set(ending & !place.at_end);
    });
    hw.finish()
}
