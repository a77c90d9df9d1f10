//! Models that work on whole words.

use super::{Coder, Stream};
use crate::bits::Bits;

/// One input word of a [`WordCoder`].
#[derive(Default)]
pub(crate) struct Word {
    pub bits: Bits,
    /// The OR of the flags of its bits.
    pub flags: u32,
    /// The frame ended inside this word, and zeros complete it.
    pub padded: bool,
}

/// A model that takes one word at a time. [`Wordwise`] makes a [`Coder`] of it.
pub(crate) trait WordCoder {
    fn word(&mut self, word: &Word, out: &mut Stream);

    /// Called after the last word of a frame that has any.
    fn end_frame(&mut self, _out: &mut Stream) {}
}

/// Cuts a stream into words for a [`WordCoder`].
pub(crate) struct Wordwise<C> {
    coder: C,
    word_bits: usize,
    word: Word,
    in_frame: bool,
}

impl<C: WordCoder + 'static> Wordwise<C> {
    pub fn boxed(word_bits: usize, coder: C) -> Box<dyn Coder> {
        Box::new(Self { coder, word_bits, word: Word::default(), in_frame: false })
    }
}

impl<C: WordCoder> Wordwise<C> {
    fn send(&mut self, out: &mut Stream) {
        self.word.padded = self.word.bits.len() < self.word_bits;
        self.word.bits.resize(self.word_bits);
        self.coder.word(&self.word, out);
        self.word.bits.resize(0);
        self.word.flags = 0;
        self.in_frame = true;
    }
}

impl<C: WordCoder> Coder for Wordwise<C> {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        let mut start = 0;
        while start < input.len() {
            let end = input.len().min(start + self.word_bits - self.word.bits.len());
            self.word.bits.append_range(&input.bits, start..end);
            self.word.flags |= input.flags(start..end);
            if self.word.bits.len() == self.word_bits {
                self.send(out);
            }
            start = end;
        }
    }

    fn end_frame(&mut self, out: &mut Stream) {
        if !self.word.bits.is_empty() {
            self.send(out);
        }
        if std::mem::take(&mut self.in_frame) {
            self.coder.end_frame(out);
        }
    }
}
