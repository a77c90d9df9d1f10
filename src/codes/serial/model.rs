//! The golden model. Zeros complete the last beat of a frame.

use super::symbols::{Disparity, Symbol, WORD_BITS};
use crate::model::{CONTROL, ERROR, Stream, Word, WordCoder};

pub(super) fn flags(symbol: Symbol) -> u32 {
    if symbol.is_control { CONTROL } else { 0 }
}

pub(super) struct Encoder {
    lanes: usize,
    disparity: Disparity,
    /// The words of a beat share one error flag, so they wait for each other.
    beat: Vec<u16>,
    beat_flags: u32,
}

impl Encoder {
    pub fn new(lanes: usize) -> Self {
        Self { lanes, disparity: Disparity::Negative, beat: Vec::new(), beat_flags: 0 }
    }

    fn send(&mut self, symbol: Symbol, out: &mut Stream) {
        let (word, after) = symbol.encode(self.disparity);
        self.disparity = after;
        self.beat.push(word);
        if self.beat.len() == self.lanes {
            let flags = std::mem::take(&mut self.beat_flags);
            self.beat.drain(..).for_each(|word| out.push_value(word.into(), WORD_BITS, flags));
        }
    }
}

impl WordCoder for Encoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let byte = word.bits.value(0, 8) as u8;
        let asked = (word.flags & CONTROL != 0).then(|| Symbol::control(byte));
        if asked == Some(None) {
            self.beat_flags = ERROR;
        }
        self.send(asked.flatten().unwrap_or(Symbol::data(byte)), out);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        while !self.beat.is_empty() {
            self.send(Symbol::data(0), out);
        }
    }
}

pub(super) struct Decoder {
    lanes: usize,
    lane: usize,
    disparity: Disparity,
    /// By word: the symbol that has it, at each disparity.
    symbols: Vec<[Option<Symbol>; 2]>,
}

impl Decoder {
    pub fn new(lanes: usize) -> Self {
        let mut symbols = vec![[None; 2]; 1 << WORD_BITS];
        for disparity in Disparity::BOTH {
            for symbol in Symbol::all() {
                symbols[usize::from(symbol.encode(disparity).0)][disparity as usize] = Some(symbol);
            }
        }
        Self { lanes, lane: 0, disparity: Disparity::Negative, symbols }
    }

    fn take(&mut self, word: u16, out: &mut Stream) {
        let symbols = self.symbols[usize::from(word)];
        let error = if symbols[self.disparity as usize].is_some() { 0 } else { ERROR };
        let symbol = symbols[0].or(symbols[1]).unwrap_or(Symbol::data(0));
        out.push_value(symbol.byte.into(), 8, flags(symbol) | error);
        self.disparity = self.disparity.after(word);
        self.lane = (self.lane + 1) % self.lanes;
    }
}

impl WordCoder for Decoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        self.take(word.bits.value(0, WORD_BITS) as u16, out);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        while self.lane != 0 {
            self.take(0, out);
        }
    }
}
