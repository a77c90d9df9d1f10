//! Drops the stray bits that follow the last whole word of a record, for a code whose words take
//! several beats.
//!
//! The decoder would complete them to a word of garbage, and hold the channel up while it did.
//! A longer piece is more likely a word that lost some bits, so that is passed on to be flagged.

mod circuit;

use crate::blocks::circuit::Circuit;
use crate::design::{Shape, Stage};
use crate::model::{Coder, Stream};

/// All lengths are in beats.
#[derive(Clone, Copy)]
pub(crate) struct CutWords {
    width: usize,
    word: usize,
    /// A record is whole words and a short tail, so it starts as if this far into a word.
    first_place: usize,
    /// The shortest piece of a word that is passed on.
    least_kept: usize,
}

impl CutWords {
    /// None if no piece could be short enough. Fill of up to `port_width` bits is always dropped.
    pub fn new(shape: &Shape, port_width: usize) -> Option<Self> {
        let (width, (_, own_word)) = (shape.channel_width, shape.own_word());
        let word = shape.channel_bits / width;
        let least_kept = own_word.div_ceil(2).max(port_width).div_ceil(width).min(word);
        let first_place = (word - shape.short_tail / width) % word;
        (least_kept > 1).then_some(Self { width, word, first_place, least_kept })
    }
}

impl Stage for CutWords {
    fn description(&self) -> String {
        format!(
            "Fewer than {} bits after a record's last whole word are dropped. More are decoded as \
             a word that was cut short.",
            self.least_kept * self.width
        )
    }

    fn model(&self) -> Box<dyn Coder> {
        Box::new(Model { stage: *self, bits: 0, held: Stream::default() })
    }

    fn circuit(&self) -> Circuit {
        circuit::build(*self)
    }
}

struct Model {
    stage: CutWords,
    /// The length of the record so far.
    bits: usize,
    /// What would be dropped if the record ended here.
    held: Stream,
}

impl Coder for Model {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        let CutWords { width, word, first_place, least_kept } = self.stage;
        self.bits += input.len();
        self.held.append(input);
        let piece = (first_place * width + self.bits) % (word * width);
        self.held.release_all_but(if piece < least_kept * width { piece } else { 0 }, out);
    }

    fn end_frame(&mut self, _: &mut Stream) {
        self.bits = 0;
        self.held.clear();
    }
}
