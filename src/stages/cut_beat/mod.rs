//! A decoder of several words a clock, for records that may end inside a beat.
//!
//! The aligner completes such a beat with zeros. The decoder makes something of those too, so
//! their number is taken round it, and what it made of them is replaced by marked padding.

mod circuit;

use super::{Decoding, PaddingMark};
use crate::bits::Bits;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::Circuit;
use crate::design::Stage;
use crate::model::{Coder, PADDING, Stream};

pub(crate) struct CutBeatDecoding {
    pub decoding: Decoding,
    /// The aligner's output.
    pub input: Bus,
    pub output: Bus,
}

impl Stage for CutBeatDecoding {
    fn description(&self) -> String {
        format!(
            "{} Zeros complete a beat in which a record ends.{}",
            self.decoding.description(),
            PaddingMark::on(&self.output).sentence()
        )
    }

    fn model(&self) -> Box<dyn Coder> {
        Box::new(Model {
            decoder: self.decoding.model(),
            mark: PaddingMark::on(&self.output),
            channel_width: self.input.width,
            data_width: self.output.width,
            channel_padding: 0,
            last_beat: Stream::default(),
        })
    }

    fn circuit(&self) -> Circuit {
        circuit::build(self)
    }
}

struct Model {
    decoder: Box<dyn Coder>,
    mark: PaddingMark,
    channel_width: usize,
    data_width: usize,
    /// The bits that the aligner has added to this record.
    channel_padding: usize,
    last_beat: Stream,
}

impl Coder for Model {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        self.channel_padding += input.spans(PADDING).map(|span| span.len()).sum::<usize>();
        self.decoder.feed(&input.bits.clone().into(), &mut self.last_beat);
        self.last_beat.release_all_but(self.data_width, out);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        self.decoder.end_frame(&mut self.last_beat);
        let padding =
            std::mem::take(&mut self.channel_padding) * self.data_width / self.channel_width;
        self.last_beat.release_all_but(padding, out);
        if self.last_beat.is_empty() {
            return;
        }
        // The circuit cannot tell which word of a lane raised a flag, so the flags all stay.
        let zeros = self.mark.zeros(self.data_width - padding, padding);
        for bit in 0..padding {
            out.push(
                &Bits::zeros(1),
                zeros.flags(bit..bit + 1) | self.last_beat.flags(bit..bit + 1),
            );
        }
        self.last_beat.clear();
    }
}
