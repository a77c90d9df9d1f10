//! `symbols=S`: a table code at S words a clock.
//!
//! The stream is that of one word a clock, but a frame is padded to a whole beat, and a tail of one
//! word grows to a whole beat.

use super::{Parameter, Shape};
use crate::bits::Bits;
use crate::error::Result;
use crate::model::{Chain, Coder, extended, shared_flags, shortened, whole_beats};
use crate::spec::Params;

/// The words in a beat.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Symbols(usize);

/// The sizes of a code's own words, and the source word that follows each frame, if one does.
#[derive(Clone, Copy)]
pub(crate) struct Words {
    pub source_bits: usize,
    pub channel_bits: usize,
    pub tail: Option<u32>,
}

impl Symbols {
    pub const ONE: Self = Self(1);
    pub const MAX: usize = 32;
    pub const PARAMETER: Parameter =
        Parameter { name: "symbols", summary: "words a clock, 1 to 32; default: 1" };

    pub fn read(params: &Params) -> Result<Self> {
        Ok(params.number("symbols", 1..=Self::MAX)?.map_or(Self::ONE, Self))
    }

    pub fn count(self) -> usize {
        self.0
    }

    pub fn setting(self) -> (&'static str, String) {
        ("symbols", self.0.to_string())
    }

    /// `factor` times as many words in a beat, for [`Design::widened`](super::Design::widened).
    /// A code with a tail gives `None`, since a wider beat would lengthen the tail.
    pub fn times(self, factor: usize, words: Words) -> Option<Self> {
        (factor * self.0 <= Self::MAX && words.tail.is_none()).then_some(Self(factor * self.0))
    }

    /// The shape of a gapless code with these words, whose frames join within the constraint.
    pub fn shape(self, words: Words) -> Shape {
        let (m, n) = (self.0 * words.source_bits, self.0 * words.channel_bits);
        let tail_words = words.tail.is_some().into();
        Shape {
            parallel_words: self.0,
            tail_words,
            frames_join: true,
            ..Shape::gapless(m, n, m, n)
        }
    }

    /// The model of the wide encoder, made from `model`, which takes one word a clock.
    pub fn encoder(self, words: Words, model: Box<dyn Coder>) -> Box<dyn Coder> {
        if self == Self::ONE {
            return model;
        }
        let mut more_tail = Bits::new();
        for filler in (1..self.0).filter_map(|_| words.tail) {
            more_tail.push_value(filler.into(), words.source_bits);
        }
        Box::new(Chain(vec![
            whole_beats(self.0 * words.source_bits),
            extended(move |_| more_tail.clone()),
            model,
            shared_flags(self.0 * words.channel_bits),
        ]))
    }

    /// The model of the wide decoder, made from `model`, which takes one word a clock.
    pub fn decoder(self, words: Words, model: Box<dyn Coder>) -> Box<dyn Coder> {
        if self == Self::ONE {
            return model;
        }
        let mut stages = vec![whole_beats(self.0 * words.channel_bits), model];
        stages.extend(words.tail.map(|_| shortened((self.0 - 1) * words.source_bits)));
        Box::new(Chain(stages))
    }
}
