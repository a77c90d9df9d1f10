//! Models that work on whole words.

use std::ops::Range;

use super::{Coder, Stream};
use crate::bits::Bits;

/// A fast path must first build its tables, so it is used only for input at least this long.
const LEAST_BULK_BITS: usize = 1024;

/// One input word of a [`WordCoder`].
#[derive(Default)]
pub(crate) struct Word {
    pub bits: Bits,
    /// The OR of the flags of its bits.
    pub flags: u32,
    /// A 1 for each of its bits that has a flag. It may end early, and the rest then have none.
    pub flagged: Bits,
    /// The frame ended inside this word, and zeros complete it.
    pub padded: bool,
    /// The number of its bits that came in, without those zeros.
    pub received: usize,
}

/// A model that takes one word at a time. [`Wordwise`] makes a [`Coder`] of it.
pub(crate) trait WordCoder {
    fn word(&mut self, word: &Word, out: &mut Stream);

    /// A faster way through whole words with no flags, which may stop at any word or take none.
    /// Gives the number of bits taken.
    fn bulk(&mut self, _input: &Bits, _range: Range<usize>, _out: &mut Stream) -> usize {
        0
    }

    /// Called after the last word of a frame, unless the frame is empty.
    fn end_frame(&mut self, _out: &mut Stream) {}
}

/// For a [`WordCoder::bulk`]: sends the `gives` bits that `step` makes of each word of `takes` bits,
/// until it makes none. Gives the number of bits taken.
#[inline]
pub(crate) fn map_words(
    (input, range): (&Bits, Range<usize>),
    (takes, gives): (usize, usize),
    out: &mut Bits,
    mut step: impl FnMut(usize) -> Option<u32>,
) -> usize {
    let (batch, words) = (64 / takes.max(gives), range.len() / takes);
    for first in (0..words).step_by(batch) {
        let count = batch.min(words - first);
        let (mut unread, mut results) = (input.value(range.start + first * takes, 64), 0);
        for done in 0..count {
            let Some(result) = step((unread >> (64 - takes)) as usize) else {
                out.push_value(results, done * gives);
                return (first + done) * takes;
            };
            (unread, results) = (unread << takes, results << gives | u64::from(result));
        }
        out.push_value(results, count * gives);
    }
    words * takes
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
        self.word.received = self.word.bits.len();
        self.word.bits.resize(self.word_bits);
        self.coder.word(&self.word, out);
        self.word.bits.resize(0);
        self.word.flagged.resize(0);
        self.word.flags = 0;
        self.in_frame = true;
    }
}

impl<C: WordCoder> Coder for Wordwise<C> {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        let mut start = 0;
        while start < input.len() {
            if self.word.bits.is_empty() && input.next_flagged(start) - start >= LEAST_BULK_BITS {
                let whole_words = (input.next_flagged(start) - start) / self.word_bits;
                let taken =
                    self.coder.bulk(&input.bits, start..start + whole_words * self.word_bits, out);
                self.in_frame |= taken > 0;
                start += taken;
            }
            let end = input.len().min(start + self.word_bits - self.word.bits.len());
            if input.next_flagged(start) < end {
                self.word.flags |= input.flags(start..end);
                self.word.flagged.resize(self.word.bits.len());
                self.word
                    .flagged
                    .extend((start..end).map(|index| input.flags(index..index + 1) != 0));
            }
            self.word.bits.append_range(&input.bits, start..end);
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
