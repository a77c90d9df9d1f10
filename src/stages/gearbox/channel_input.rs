//! The gearbox from the decoder's channel port.

use super::sentence;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::Circuit;
use crate::blocks::gearbox::{Ending, gearbox};
use crate::design::Stage;
use crate::model::{Chain, Coder, Stream, whole_beats};

pub(crate) struct ChannelInput {
    pub from: Bus,
    pub to: Bus,
    pub last_beat: LastBeat,
}

/// What becomes of the end of a frame.
#[derive(Clone, Copy)]
pub(crate) enum LastBeat {
    /// Zeros complete the last beat.
    Zeros,
    /// The encoder's fill is dropped. A frame has words of `word` bits, and `tail` bits more.
    WithoutFill { word: usize, tail: usize },
    /// Zeros complete the last beat, and `tuser` shows an aligner which parts of it they are.
    Marked,
}

impl Stage for ChannelInput {
    fn description(&self) -> String {
        let text = sentence(&self.from, &self.to);
        match self.last_beat {
            LastBeat::WithoutFill { .. } => {
                format!("{text} It drops the fill after a frame's last word.")
            }
            LastBeat::Zeros | LastBeat::Marked => text,
        }
    }

    fn model(&self) -> Box<dyn Coder> {
        Box::new(Chain(match self.last_beat {
            LastBeat::Zeros => vec![whole_beats(self.to.width)],
            LastBeat::WithoutFill { word, tail } => {
                let (width, held) = (self.from.width, Stream::default());
                let trim = Trim { word, width, tail, held, passed_a_word: false };
                vec![Box::new(trim), whole_beats(self.to.width)]
            }
            // The aligner ignores the marked zeros, so the model leaves them out.
            LastBeat::Marked => Vec::new(),
        }))
    }

    fn circuit(&self) -> Circuit {
        let (from, to) = (&self.from, &self.to);
        let ending = match self.last_beat {
            LastBeat::Zeros => Ending::Zeros,
            LastBeat::WithoutFill { word, tail } => {
                Ending::WholeWords { beats: word / to.width, tail: tail / to.width }
            }
            LastBeat::Marked => Ending::MarkedZeros(&|is_padding, _| is_padding),
        };
        gearbox("channel_gearbox", from, to, ending)
    }
}

/// Drops the fill: what follows the last whole word, if that word ends in the last beat.
struct Trim {
    word: usize,
    width: usize,
    /// The bits of a frame beyond its whole words. They come last, but counting them first puts
    /// the end of the frame on a word boundary.
    tail: usize,
    held: Stream,
    passed_a_word: bool,
}

impl Coder for Trim {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        self.held.append(input);
        let first = if self.passed_a_word { 0 } else { self.tail };
        let whole = self
            .held
            .len()
            .checked_sub(first)
            .map_or(0, |rest| first + rest / self.word * self.word);
        out.append_range(&self.held, 0..whole);
        self.held = self.held.slice(whole..self.held.len());
        self.passed_a_word |= whole > 0;
    }

    fn end_frame(&mut self, out: &mut Stream) {
        let is_fill = std::mem::take(&mut self.passed_a_word) && self.held.len() < self.width;
        if !is_fill {
            out.append(&self.held);
        }
        self.held.clear();
    }
}
