//! Takes the flags of each corrected block round the constrained decoder that follows.

use std::collections::VecDeque;

use super::inner::Inner;
use crate::blocks::axis::Axis;
use crate::blocks::bus::{Bus, Flag};
use crate::blocks::circuit::{Circuit, CircuitBuilder, series};
use crate::blocks::counter::Counter;
use crate::model::{Coder, ERROR, Stream};

/// The blocks whose flags may wait for the decoder, which holds at most three words.
const FLAG_QUEUE: usize = 4;

impl Inner {
    /// Decodes whole blocks, and passes the flags of each on beside its own error flag.
    pub fn decoder_model(&self) -> Box<dyn Coder> {
        let (decoder, takes, gives) = (self.bare_decoder_model(), self.bits(), self.source_bits());
        Box::new(FlagKeeper { decoder, takes, gives, taken: 0, given: 0, flags: VecDeque::new() })
    }

    /// The circuit of [`Self::decoder_model`], for a corrector that gives these `status` fields.
    pub fn decoder_rtl(&self, status: &[Flag]) -> Circuit {
        let hw = CircuitBuilder::new(
            "flag_keeper",
            "takes each block's flags round the constrained decoder.",
        );
        let flagged = |width| Bus::decoded(width).with(status.iter().copied());
        let flag_bits = flagged(1).flag_bits();
        let input = Axis::input(&hw, &flagged(1));
        let output = Axis::output(&hw, &flagged(self.shape.data_width));

        hw.section(
            "A block's flags join the queue with its first bit, and leave with its last beat.",
        );
        let places = FLAG_QUEUE.ilog2() as usize;
        let queue = hw.ram("queue", "", flag_bits, FLAG_QUEUE);
        let [head, tail] = ["head", "tail"].map(|name| hw.reg(name, places + 1).reset_to(0));
        let taken = Counter::up(&hw, "taken", "Bits of the block", self.bits());
        let beats = self.source_bits() / self.shape.data_width;
        let given = Counter::up(&hw, "given", "Beats of the block", beats);
        let starts_block = hw.reg("starts_block", 1).reset_to(1);
        let waits = (starts_block & (head ^ tail).eq(FLAG_QUEUE)).named("waits");
        hw.when(input.moves(), || {
            taken.step();
            starts_block.set(taken.at_end);
            hw.when(starts_block, || {
                queue.write(tail.low(places), input.user());
                tail.set(tail + 1);
            });
        });
        hw.when(output.moves(), || {
            given.step();
            hw.when(given.at_end, || head.set(head + 1));
        });

        hw.section("The constrained decoder.");
        let stages = self.bare_decoder_rtl();
        let decoder = series("inner_decoder", "the constrained decoder.", stages);
        let own_bus = decoder.output().clone();
        let decoder = decoder.place(&hw, "decoder");
        let decoded = decoder
            .connect(Axis { valid: input.valid & !waits, user: None, ..input }, output.ready);
        input.ready.drive(decoder.is_ready() & !waits);
        output.data.drive(decoded.data);
        output.valid.drive(decoded.valid);
        output.last.drive(decoded.last);
        let own_flags = decoded.user().chunks(own_bus.flag_bits());
        let own_error = hw.any(own_flags.into_iter().map(|flags| flags.low(1))).resize(flag_bits);
        output.user().drive(queue.read(head.low(places)) | own_error);
        hw.finish()
    }
}

struct FlagKeeper {
    decoder: Box<dyn Coder>,
    /// The bits of a block on each side.
    takes: usize,
    gives: usize,
    /// The bits so far of the present block on each side.
    taken: usize,
    given: usize,
    flags: VecDeque<u32>,
}

impl FlagKeeper {
    fn pass_on(&mut self, decoded: &Stream, out: &mut Stream) {
        let mut start = 0;
        while start < decoded.len() {
            let piece = decoded.slice(start..decoded.len().min(start + self.gives - self.given));
            let (flags, mut done) = (self.flags[0], 0);
            for span in piece.spans(ERROR) {
                out.push(&piece.bits.slice(done..span.start), flags);
                done = span.end;
                out.push(&piece.bits.slice(span), flags | ERROR);
            }
            out.push(&piece.bits.slice(done..piece.len()), flags);
            start += piece.len();
            self.given = (self.given + piece.len()) % self.gives;
            if self.given == 0 {
                self.flags.pop_front();
            }
        }
    }
}

impl Coder for FlagKeeper {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        let starts = ((self.takes - self.taken) % self.takes..input.len()).step_by(self.takes);
        self.flags.extend(starts.map(|start| input.flags(start..start + 1)));
        self.taken = (self.taken + input.len()) % self.takes;
        let mut decoded = Stream::default();
        self.decoder.feed(&input.bits.clone().into(), &mut decoded);
        self.pass_on(&decoded, out);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        let mut decoded = Stream::default();
        self.decoder.end_frame(&mut decoded);
        self.pass_on(&decoded, out);
    }
}
