//! Carries the flags of each corrected block past the constrained decoder, which takes no flags.

use std::collections::VecDeque;

use super::block_queue::BlockQueue;
use super::inner::Inner;
use crate::blocks::axis::Axis;
use crate::blocks::bus::{Bus, Flag};
use crate::blocks::circuit::{Circuit, CircuitBuilder, series};
use crate::blocks::counter::Counter;
use crate::model::{Coder, ERROR, Stream};

impl Inner {
    /// Decodes whole blocks. The data gets the flags that its block came with, and also the error
    /// flag where the constrained decoder raises it.
    pub fn decoder_model(&self) -> Box<dyn Coder> {
        let (decoder, takes, gives) = (self.block_decoder_model(), self.bits(), self.source_bits());
        Box::new(FlagKeeper { decoder, takes, gives, taken: 0, given: 0, flags: VecDeque::new() })
    }

    /// The circuit of [`Self::decoder_model`], for a corrector that gives these `status` fields.
    pub fn decoder_rtl(&self, status: &[Flag]) -> Circuit {
        let purpose = format!(
            "runs the constrained decoder on corrected blocks of {} bits, and puts the flags of \
             each block on the {} bits of data that come from it.",
            self.bits(),
            self.source_bits()
        );
        let hw = CircuitBuilder::new("flag_keeper", &purpose);
        let flagged = |width| Bus::decoded(width).with(status.iter().copied());
        let flag_bits = flagged(1).flag_bits();
        let input = Axis::input(&hw, &flagged(1));
        let output = Axis::output(&hw, &flagged(self.shape.data_width));
        input.data.doc("One corrected channel bit");
        output.data.doc("Source bits");

        hw.section(
            "A block's flags join the queue with its first bit, and leave with its last beat.",
        );
        let doc = "The flags of each block that is in the decoder";
        let queue = BlockQueue::new(&hw, doc, flag_bits, self.blocks_in_flight());
        let taken = Counter::up(
            &hw,
            "taken",
            "The bits of the present block that have come in",
            self.bits(),
        );
        let beats = self.source_bits() / self.shape.data_width;
        let given =
            Counter::up(&hw, "given", "The beats of the oldest block that have gone out", beats);
        let starts_block =
            hw.reg("starts_block", 1).doc("The bit on offer is the first of a block").reset_to(1);
        let waits = (starts_block & queue.is_full()).named("waits_for_room");
        hw.when(input.moves(), || {
            taken.step();
            starts_block.set(taken.at_end);
            hw.when(starts_block, || queue.push(input.user()));
        });
        hw.when(output.moves(), || {
            given.step();
            hw.when(given.at_end, || queue.pop());
        });

        hw.section(
            "The constrained decoder. Its own error flag is added to the flags of the block.",
        );
        let stages = self.block_decoder_rtl();
        let decoder = series(
            "inner_decoder",
            &format!("the decoder of the inner code, {}.", self.code),
            stages,
        );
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
        output.user().drive(queue.oldest() | own_error);
        hw.finish()
    }
}

struct FlagKeeper {
    decoder: Box<dyn Coder>,
    /// The length of a block at the input, and at the output.
    takes: usize,
    gives: usize,
    /// How much of the present block has come in, and how much of the oldest has gone out.
    taken: usize,
    given: usize,
    /// The flags of each block that has begun to come in and has not yet gone out.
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
