//! The golden model of the aligner, around the decoder that it feeds.

use crate::bits::Bits;
use crate::blocks::aligner::SyncPattern;
use crate::model::{Chain, Coder, FRAME_END, Stream};

pub(super) struct Aligned {
    sync: SyncPattern,
    beat: usize,
    decoder: Chain,
    /// The input from the first bit that may still be needed.
    bits: Bits,
    /// Every place in `bits` before this one has been tried as the start of a word.
    tried: usize,
    /// Once locked, the first bit in `bits` that the decoder has not had.
    unsent: Option<usize>,
    /// Output, of which the last bit waits to learn whether it ends a frame.
    decoded: Stream,
}

impl Aligned {
    pub fn new(sync: SyncPattern, beat: usize, decoder: Chain) -> Self {
        Self {
            tried: sync.offset,
            sync,
            beat,
            decoder,
            bits: Bits::new(),
            unsent: None,
            decoded: Stream::default(),
        }
    }

    fn starts_word(&self, place: usize) -> bool {
        let first = place - self.sync.offset;
        self.sync.bits.iter().enumerate().all(|(index, bit)| self.bits.bit(first + index) == bit)
    }

    /// Gives the decoder the whole beats before `end`.
    fn send(&mut self, end: usize) {
        if let Some(start) = self.unsent {
            let whole = start + (end - start) / self.beat * self.beat;
            self.decoder.feed(&self.bits.slice(start..whole).into(), &mut self.decoded);
            self.unsent = Some(whole);
        }
    }

    fn close(&mut self, end: usize, out: &mut Stream) {
        self.send(end);
        self.decoder.end_frame(&mut self.decoded);
        self.release(out);
        out.push(&self.decoded.bits, self.decoded.flags(0..1) | FRAME_END);
        self.decoded.clear();
    }

    fn release(&mut self, out: &mut Stream) {
        let (sure, length) = (self.decoded.len().saturating_sub(1), self.decoded.len());
        out.append_range(&self.decoded, 0..sure);
        self.decoded = self.decoded.slice(sure..length);
    }
}

impl Coder for Aligned {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        self.bits.append(&input.bits);
        while self.tried + self.sync.reach() <= self.bits.len() {
            if self.starts_word(self.tried) {
                self.close(self.tried, out);
                self.unsent = Some(self.tried);
            }
            self.tried += 1;
        }
        self.send(self.tried);
        self.release(out);
        let done = (self.tried - self.sync.offset).min(self.unsent.unwrap_or(usize::MAX));
        self.bits = self.bits.slice(done..self.bits.len());
        self.tried -= done;
        self.unsent = self.unsent.map(|start| start - done);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        self.close(self.bits.len(), out);
        (self.bits, self.tried, self.unsent) = (Bits::new(), self.sync.offset, None);
    }
}
