//! The variable-to-fixed code: each symbol stands for q source bits, or for one fewer.

mod hardware;

use super::steps::{Conversion, verdict};
use crate::bits::Bits;
use crate::blocks::circuit::Circuit;
use crate::design::{Framing, Shape};
use crate::model::{Coder, Stream, Word, WordCoder, Wordwise};
use crate::rtl::index_width;

/// The conversion for an alphabet whose size is no power of two. The lowest symbols stand for the
/// long source words, of q bits, and the others for the short ones.
#[derive(Clone, Copy)]
pub(super) struct VariableToFixed {
    q: usize,
    /// How many source words have q bits; an even number.
    long_words: u64,
}

impl VariableToFixed {
    pub fn new(size: usize) -> Self {
        let q = index_width(size);
        Self { q, long_words: 2 * size as u64 - (1 << q) }
    }

    /// The lowest short source word, which is also what must be added to a short word to get its
    /// symbol.
    fn short_offset(self) -> u64 {
        self.long_words / 2
    }

    /// The source word of a symbol, and its length.
    fn source_word(self, symbol: u64) -> (u64, usize) {
        if symbol < self.long_words {
            (symbol, self.q)
        } else {
            (symbol - self.short_offset(), self.q - 1)
        }
    }

    /// The source bits that a symbol carries on average, for random data.
    fn mean_source_bits(self) -> f64 {
        (self.q - 1) as f64 + self.long_words as f64 / (self.q as f64).exp2()
    }
}

impl Conversion for VariableToFixed {
    fn shape(&self, word_bits: usize) -> Shape {
        let mean_channel_bits = (word_bits * self.q) as f64 / self.mean_source_bits();
        Shape {
            framing: Framing::Variable { mean_channel_bits },
            ..Shape::gapless(self.q, word_bits, self.q, word_bits)
        }
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let (q, mean) = (self.q, self.mean_source_bits());
        vec![(
            "Method",
            format!("a word carries {} or {q} source bits, {mean:.4} on average", q - 1),
        )]
    }

    fn error_flag(&self) -> String {
        "on each beat with bits of a word that is not in the alphabet; a wrong word can \
                    shift the rest of the frame by one bit"
            .to_owned()
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(self.q, Parser { code: *self, held: Bits::new() })
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(self.q, Joiner { code: *self, held: Stream::default() })
    }

    fn encoder_stages(&self) -> Vec<Circuit> {
        vec![hardware::encoder(*self)]
    }

    fn decoder_stages(&self) -> Vec<Circuit> {
        vec![hardware::decoder(*self)]
    }

    fn corner_sources(&self, symbols: &[u64]) -> Vec<Stream> {
        let mut every_symbol = Stream::default();
        for (word, length) in symbols.iter().map(|&symbol| self.source_word(symbol)) {
            every_symbol.push_value(word, length, 0);
        }
        // All ones gives only short words, so these frames end with every number of bits left over.
        let ones = (1..=self.q + 1).map(|beats| Bits::ones(beats * self.q).into());
        ones.chain([every_symbol]).collect()
    }
}

/// Cuts beats of q source bits into source words.
struct Parser {
    code: VariableToFixed,
    held: Bits,
}

impl Parser {
    fn send_word(&mut self, out: &mut Stream) {
        let (code, next) = (self.code, self.held.value(0, self.code.q));
        let symbol = if next < code.long_words { next } else { next / 2 + code.short_offset() };
        out.push_value(symbol, code.q, 0);
        let (_, length) = code.source_word(symbol);
        self.held = self.held.slice(length.min(self.held.len())..self.held.len());
    }
}

impl WordCoder for Parser {
    fn word(&mut self, beat: &Word, out: &mut Stream) {
        self.held.append(&beat.bits);
        while self.held.len() >= self.code.q {
            self.send_word(out);
        }
    }

    fn end_frame(&mut self, out: &mut Stream) {
        while !self.held.is_empty() {
            self.send_word(out);
        }
    }
}

/// Joins source words into beats of q bits, each flagged as a whole.
struct Joiner {
    code: VariableToFixed,
    held: Stream,
}

impl Joiner {
    fn send_beat(&mut self, out: &mut Stream) {
        let (q, length) = (self.code.q, self.held.len());
        out.push_value(self.held.bits.value(0, q), q, self.held.flags(0..q));
        self.held = self.held.slice(q.min(length)..length);
    }
}

impl WordCoder for Joiner {
    fn word(&mut self, symbol: &Word, out: &mut Stream) {
        let (word, length) = self.code.source_word(symbol.bits.value(0, self.code.q));
        self.held.push_value(word, length, verdict(symbol, true));
        if self.held.len() >= self.code.q {
            self.send_beat(out);
        }
    }

    fn end_frame(&mut self, out: &mut Stream) {
        if !self.held.is_empty() {
            self.send_beat(out);
        }
    }
}
