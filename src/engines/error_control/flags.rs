//! Takes the flags of each corrected block round the constrained decoder that follows.

use std::collections::VecDeque;

use super::inner::Inner;
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::counter::Counter;
use crate::blocks::series::series;
use crate::model::{Coder, ERROR, Stream};
use crate::rtl::{Builder, Module};

/// The blocks whose flags may wait for the decoder, which holds at most three words.
const FLAG_QUEUE: usize = 4;

impl Inner {
    /// Decodes whole blocks, and passes the flags of each on beside its own error flag.
    pub fn decoder_model(&self) -> Box<dyn Coder> {
        let (decoder, takes, gives) = (self.bare_decoder_model(), self.bits(), self.source_bits());
        Box::new(FlagKeeper { decoder, takes, gives, taken: 0, given: 0, flags: VecDeque::new() })
    }

    /// The circuit of [`Self::decoder_model`], for this many bits of flags.
    pub fn decoder_rtl(&self, flag_bits: usize) -> Module {
        let m =
            Builder::new("flag_keeper", "takes each block's flags round the constrained decoder.");
        let flagged = |width| Bus { width, flags: 0..flag_bits, lanes: 1 };
        let input = Axis::input(&m, &flagged(1));
        let output = Axis::output(&m, &flagged(self.shape.data_width));

        m.section(
            "A block's flags join the queue with its first bit, and leave with its last beat.",
        );
        let places = FLAG_QUEUE.ilog2() as usize;
        let queue = m.ram("queue", "", flag_bits, FLAG_QUEUE);
        let [head, tail] = ["head", "tail"].map(|name| m.reg(name, places + 1).reset_to(0));
        let taken = Counter::up(&m, "taken", "Bits of the block", self.bits());
        let beats = self.source_bits() / self.shape.data_width;
        let given = Counter::up(&m, "given", "Beats of the block", beats);
        let starts_block = m.reg("starts_block", 1).reset_to(1);
        let waits = (starts_block & (head ^ tail).eq(FLAG_QUEUE)).named("waits");
        m.when(input.moves(), || {
            taken.step();
            starts_block.set(taken.at_end);
            m.when(starts_block, || {
                queue.write(tail.low(places), input.user());
                tail.set(tail + 1);
            });
        });
        m.when(output.moves(), || {
            given.step();
            m.when(given.at_end, || head.set(head + 1));
        });

        m.section("The constrained decoder.");
        let stages = self.bare_decoder_rtl();
        let decoder = series("inner_decoder", "the constrained decoder.", stages);
        let decoder = m.instance("decoder", decoder);
        decoder
            .connect("s_axis_tdata", input.data)
            .connect("s_axis_tvalid", input.valid & !waits)
            .connect("s_axis_tlast", input.last)
            .connect("m_axis_tready", output.ready);
        input.ready.drive(decoder.output("s_axis_tready") & !waits);
        output.data.drive(decoder.output("m_axis_tdata"));
        output.valid.drive(decoder.output("m_axis_tvalid"));
        output.last.drive(decoder.output("m_axis_tlast"));
        let own_flags = decoder.output("m_axis_tuser");
        let lanes = own_flags.chunks(own_flags.width() / self.decoded().lanes);
        let own_error = m.any(lanes.into_iter().map(|flags| flags.low(1))).resize(flag_bits);
        output.user().drive(queue.read(head.low(places)) | own_error);
        m.finish()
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
