//! The golden model of a table code.

use std::sync::Arc;

use super::{Machine, Window};
use crate::model::{ERROR, Stream, Word, WordCoder};

/// The newest words of a frame, the earliest most significant.
#[derive(Default)]
struct Recent {
    words: u32,
    count: usize,
}

impl Recent {
    /// Takes a word in, and gives the last `length` words once there are that many.
    fn push(&mut self, word: u32, word_bits: usize, length: usize) -> Option<u32> {
        self.words = (self.words << word_bits | word) & (u32::MAX >> (32 - length * word_bits));
        self.count = length.min(self.count + 1);
        (self.count == length).then_some(self.words)
    }
}

pub(super) struct Encoder {
    machine: Arc<Machine>,
    state: usize,
    recent: Recent,
}

impl Encoder {
    pub fn new(machine: Arc<Machine>) -> Self {
        Self { machine, state: 0, recent: Recent::default() }
    }

    fn take(&mut self, word: u32, out: &mut Stream) {
        let machine = &self.machine;
        if let Some(view) = self.recent.push(word, machine.source_bits, machine.lookahead + 1) {
            let edge = machine.edges[self.state][view as usize];
            out.push_value(edge.word.into(), machine.channel_bits, 0);
            self.state = edge.next;
        }
    }
}

impl WordCoder for Encoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        self.take(word.bits.value(0, word.bits.len()) as u32, out);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        for _ in 0..self.machine.lookahead + self.machine.tail {
            self.take(self.machine.filler, out);
        }
        if self.machine.restarts() {
            *self = Self::new(self.machine.clone());
        }
    }
}

pub(super) struct Decoder {
    window: Arc<Window>,
    history: u32,
    ahead: Recent,
}

impl Decoder {
    pub fn new(window: Arc<Window>) -> Self {
        Self { history: window.history, window, ahead: Recent::default() }
    }

    fn take(&mut self, word: u32, out: &mut Stream) {
        let window = &self.window;
        let n = window.channel_bits;
        if let Some(ahead) = self.ahead.push(word, n, window.anticipation + 1) {
            let seen = self.history << ((window.anticipation + 1) * n) | ahead;
            let flags = if window.is_valid[seen as usize] { 0 } else { ERROR };
            out.push_value(window.data[seen as usize].into(), window.source_bits, flags);
            self.history = seen >> (window.anticipation * n) & ((1 << (window.memory * n)) - 1);
        }
    }
}

impl WordCoder for Decoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        self.take(word.bits.value(0, word.bits.len()) as u32, out);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        for _ in self.window.tail..self.window.anticipation {
            self.take(self.window.filler, out);
        }
        self.ahead = Recent::default();
        if self.window.restarts {
            self.history = self.window.history;
        }
    }
}
