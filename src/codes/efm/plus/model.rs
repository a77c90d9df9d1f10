//! The golden model.

use std::collections::{HashMap, HashSet};

use super::table::{Edge, TELLING_BITS, WORD_BITS};
use crate::codes::efm::SUM_BITS;
use crate::model::{DigitalSum, ERROR, Stream, Word, WordCoder};

/// Starts in the first state, as if after a one.
#[derive(Clone, Copy, Default)]
pub(super) struct Encoder {
    state: usize,
    zeros: usize,
    sum: DigitalSum<SUM_BITS>,
}

impl Encoder {
    /// Takes the word that leaves the smaller sum, or else the main one.
    fn step(&mut self, byte: usize) -> Edge {
        let main = Edge::main(self.state, byte);
        let cost = |edge: &Edge| self.sum.after(edge.swing()).magnitude();
        let alternative = Edge::alternative(self.state, byte, self.zeros);
        let edge = alternative.filter(|other| cost(other) < cost(&main)).unwrap_or(main);
        let sum = self.sum.after(edge.swing()).wrapped();
        *self = Self { state: edge.next, zeros: edge.trailing_zeros(), sum };
        edge
    }
}

impl WordCoder for Encoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        out.push_value(self.step(word.bits.value(0, 8) as usize).word.into(), WORD_BITS, 0);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        out.push_value(self.step(0).word.into(), WORD_BITS, 0);
    }
}

/// Bytes that take a new encoder through the entries of its tables. It takes the first byte that
/// gives a new entry, and wanders on through the bytes while there is none.
pub(super) fn tour() -> Stream {
    const PATIENCE: usize = 300;
    let (mut encoder, mut frame, mut idle) = (Encoder::default(), Stream::default(), 0);
    let mut seen = HashSet::new();
    while idle < PATIENCE {
        let mut is_new =
            |&byte: &usize| seen.insert((encoder.state, byte, { encoder }.step(byte).word));
        let new = (0..256).find(&mut is_new);
        idle = if new.is_some() { 0 } else { idle + 1 };
        let byte = new.unwrap_or(frame.len() / 8 * 37 % 256);
        encoder.step(byte);
        frame.push_value(byte as u64, 8, 0);
    }
    frame
}

pub(super) struct Decoder {
    /// By word, and by whether the word after it has a telling bit set.
    bytes: HashMap<(u32, bool), u8>,
    previous: Option<u32>,
}

impl Decoder {
    pub fn new() -> Self {
        let mut bytes = HashMap::new();
        for is_telling in [false, true] {
            let edges = Edge::all().filter(|(_, edge)| edge.may_precede(is_telling));
            bytes.extend(edges.map(|(byte, edge)| ((edge.word, is_telling), byte)));
        }
        Self { bytes, previous: None }
    }
}

impl WordCoder for Decoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let next = word.bits.value(0, WORD_BITS) as u32;
        let Some(word) = self.previous.replace(next) else { return };
        let is_telling = TELLING_BITS.iter().any(|bit| next >> bit & 1 == 1);
        match self.bytes.get(&(word, is_telling)) {
            Some(&byte) => out.push_value(byte.into(), 8, 0),
            None => out.push_value(0, 8, ERROR),
        }
    }

    fn end_frame(&mut self, _: &mut Stream) {
        self.previous = None;
    }
}
