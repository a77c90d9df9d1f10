//! Coders that make frames of whole beats.

use super::{Coder, PADDING, Stream};
use crate::bits::Bits;

/// Appends to each frame the bits that `ending` gives for its length. An empty frame stays empty.
pub(crate) fn extended<S: Into<Stream>>(ending: impl Fn(usize) -> S + 'static) -> Box<dyn Coder> {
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
    Box::new(SharedFlags { width, held: Stream::default() })
}

struct Extended<F> {
    ending: F,
    bits: usize,
}

impl<S: Into<Stream>, F: Fn(usize) -> S> Coder for Extended<F> {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        self.bits += input.len();
        out.append(input);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        let bits = std::mem::take(&mut self.bits);
        if bits > 0 {
            out.append(&(self.ending)(bits).into());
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
        self.held.release_all_but(self.bits, out);
    }

    fn end_frame(&mut self, _: &mut Stream) {
        self.held.clear();
    }
}

struct SharedFlags {
    width: usize,
    held: Stream,
}

impl SharedFlags {
    fn send(&mut self, bits: usize, out: &mut Stream) {
        let mut done = 0;
        while done < bits {
            let flagged = self.held.next_flagged(done).min(bits);
            let start = if flagged == bits { bits } else { flagged - flagged % self.width };
            let beat = self.held.slice(start..bits.min(start + self.width));
            let shared = beat.flags(0..beat.len()) & !PADDING;
            out.bits.append_range(&self.held.bits, done..start);
            out.append(&beat.map_flags(|own| own | shared));
            done = start + beat.len();
        }
        self.held = self.held.slice(bits..self.held.len());
    }
}

impl Coder for SharedFlags {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        self.held.append(input);
        self.send(self.held.len() / self.width * self.width, out);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        self.send(self.held.len(), out);
    }
}
