//! Stages that make frames of whole beats.

use std::ops::Range;

use super::{Coder, Stream, Word, WordCoder, Wordwise};
use crate::bits::Bits;

/// Adds to each frame that has any bits what `ending` makes of its length.
pub(crate) fn extended(ending: impl Fn(usize) -> Bits + 'static) -> Box<dyn Coder> {
    Box::new(Extended { ending, bits: 0 })
}

/// Completes the last beat of a frame with zeros.
pub(crate) fn whole_beats(width: usize) -> Box<dyn Coder> {
    extended(move |bits| Bits::zeros(bits.next_multiple_of(width) - bits))
}

/// Drops the last `bits` bits of each frame.
pub(crate) fn shortened(bits: usize) -> Box<dyn Coder> {
    Box::new(Shortened { bits, held: Stream::default() })
}

/// Gives each bit the flags of its whole beat, since a gearbox cannot tell them apart again.
pub(crate) fn shared_flags(width: usize) -> Box<dyn Coder> {
    Wordwise::boxed(width, SharedFlags)
}

struct Extended<F> {
    ending: F,
    bits: usize,
}

impl<F: Fn(usize) -> Bits> Coder for Extended<F> {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        self.bits += input.len();
        out.append(input);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        let bits = std::mem::take(&mut self.bits);
        if bits > 0 {
            out.push(&(self.ending)(bits), 0);
        }
    }
}

struct Shortened {
    bits: usize,
    held: Stream,
}

impl Coder for Shortened {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        self.held.append(input);
        let passed = self.held.len().saturating_sub(self.bits);
        out.append_range(&self.held, 0..passed);
        self.held = self.held.slice(passed..self.held.len());
    }

    fn end_frame(&mut self, _: &mut Stream) {
        self.held.clear();
    }
}

struct SharedFlags;

impl WordCoder for SharedFlags {
    fn word(&mut self, beat: &Word, out: &mut Stream) {
        out.push(&beat.bits.slice(0..beat.received), beat.flags);
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        out.bits.append_range(input, range.clone());
        range.len()
    }
}
