//! The golden model of a whole core: the code's own, with a stage for each port option.

use super::aligned::Aligned;
use super::fill::Fill;
use super::{Core, Side};
use crate::bits::Bits;
use crate::model::{
    Chain, Coder, Stream, extended, shared_flags, to_levels, to_transitions, whole_beats,
};

impl Core {
    /// One side, as it is after reset.
    pub(crate) fn model(&self, side: Side) -> Box<dyn Coder> {
        let mut stages =
            side.pick(Self::encoder_stages as fn(&Self) -> _, Self::decoder_stages)(self);
        if stages.len() == 1 { stages.remove(0) } else { Box::new(Chain(stages)) }
    }

    fn encoder_stages(&self) -> Vec<Box<dyn Coder>> {
        let mut stages = Vec::from_iter(self.options.data_width.map(whole_beats));
        let (shape, width) = (self.shape.clone(), self.channel_width());
        if self.tops_up() {
            stages.push(extended(move |bits| {
                let words = bits.div_ceil(shape.source_bits);
                let sent = words * shape.channel_bits + shape.tail_bits();
                let more = (sent.next_multiple_of(width) - sent) / shape.channel_bits;
                Bits::zeros((words + more) * shape.source_bits - bits)
            }));
        }
        stages.push(self.design.encoder_model());
        if let Some(fill) = &self.fill {
            stages.push(Box::new(Filling { fill: fill.clone(), width, bits: 0, state: 0 }));
        }
        if self.options.nrzi {
            stages.push(Box::new(Nrzi { side: Side::Encoder, level: false }));
        }
        stages
    }

    fn decoder_stages(&self) -> Vec<Box<dyn Coder>> {
        let mut stages: Vec<Box<dyn Coder>> = Vec::new();
        if self.options.nrzi {
            stages.push(Box::new(Nrzi { side: Side::Decoder, level: false }));
        }
        if self.trims() {
            let (word, width) = (self.shape.channel_bits, self.channel_width());
            stages.push(Box::new(Trim {
                word,
                width,
                tail: self.shape.short_tail,
                held: Stream::default(),
                passed_a_word: false,
            }));
        }
        if self.options.channel_width.is_some() && self.channel_width() != self.shape.channel_width
        {
            stages.push(whole_beats(self.shape.channel_width));
        }
        let mut decoding = vec![self.design.decoder_model()];
        if let Some(width) = self.options.data_width {
            let (_, native) = self.native_buses(Side::Decoder);
            if native.lane_width() > 1 && width != native.width {
                decoding.push(shared_flags(native.lane_width()));
            }
            decoding.push(whole_beats(width));
        }
        match &self.sync {
            Some(sync) => stages.push(Box::new(Aligned::new(
                sync.clone(),
                self.shape.channel_width,
                Chain(decoding),
            ))),
            None => stages.extend(decoding),
        }
        stages
    }
}

/// Completes the last channel beat.
struct Filling {
    fill: Fill,
    width: usize,
    bits: usize,
    state: usize,
}

impl Coder for Filling {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        let recent = input.len().saturating_sub(self.fill.memory())..input.len();
        self.state =
            recent.fold(self.state, |state, at| self.fill.next_state(state, input.bits.bit(at)));
        self.bits += input.len();
        out.append(input);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        while !self.bits.is_multiple_of(self.width) {
            self.feed(&Bits::from_iter([self.fill.bit(self.state)]).into(), out);
        }
        (self.bits, self.state) = (0, 0);
    }
}

/// Drops the fill: what follows the last whole word, if that word ends in the last beat.
struct Trim {
    word: usize,
    width: usize,
    /// A frame is this much longer than its words, so this much counts as its first word.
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

struct Nrzi {
    side: Side,
    level: bool,
}

impl Coder for Nrzi {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        let convert = self.side.pick(to_levels as fn(&Bits, &mut bool) -> _, to_transitions);
        out.append(&input.with_bits(convert(&input.bits, &mut self.level)));
    }

    fn end_frame(&mut self, _: &mut Stream) {}
}
