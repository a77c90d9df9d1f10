//! The golden model of a table code.

use std::collections::VecDeque;
use std::ops::Range;

use super::TableCode;
use super::code::Tables;
use crate::bits::Bits;
use crate::design::Control;
use crate::model::{CONTROL, ERROR, Stream, Word, WordCoder};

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

/// Cuts a word into the ranges of `part_bits` bits that may each be a mark. A word that is cut
/// short ends with the last beat of `width` bits that came in.
fn parts(word: &Word, part_bits: usize, width: usize) -> impl Iterator<Item = Range<usize>> {
    let end = word.received.next_multiple_of(width);
    (0..end).step_by(part_bits).map(move |start| start..end.min(start + part_bits))
}

pub(super) struct Encoder {
    code: TableCode,
    state: usize,
    recent: Recent,
}

impl Encoder {
    pub fn new(code: TableCode) -> Self {
        Self { code, state: 0, recent: Recent::default() }
    }

    fn take(&mut self, word: u32, out: &mut Bits) {
        let machine = &self.code.tables.machine;
        if let Some(view) = self.recent.push(word, machine.source_bits, machine.lookahead + 1) {
            let edge = machine.edges[self.state][view as usize];
            out.push_value(edge.word.into(), machine.channel_bits);
            self.state = edge.next;
        }
    }
}

impl WordCoder for Encoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let m = self.code.tables.machine.source_bits;
        let part_bits =
            if self.code.tables.marks.is_empty() { word.bits.len() } else { Control::BITS };
        for part in parts(word, part_bits, self.code.data_width()) {
            let mut sent = Bits::new();
            part.clone()
                .step_by(m)
                .for_each(|start| self.take(word.bits.value(start, m) as u32, &mut sent));
            let flagged = word.flagged.slice(part.start..part.start + part_bits).count_ones();
            let asked = word.bits.slice(part);
            match self
                .code
                .tables
                .marks
                .iter()
                .find(|mark| flagged == Control::BITS && mark.source() == asked)
            {
                Some(mark) => {
                    out.push(&mark.channel, 0);
                    self.state = mark.next.unwrap_or(self.state);
                }
                None => out.push(&sent, if flagged > 0 { ERROR } else { 0 }),
            }
        }
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        let Tables { machine, bulk, .. } = &*self.code.tables;
        if self.recent.count < machine.lookahead {
            return 0;
        }
        let unit = self.code.beats_a_byte() * self.code.data_width();
        bulk.encode(
            machine,
            (&mut self.state, &mut self.recent.words),
            input,
            range,
            unit,
            &mut out.bits,
        )
    }

    fn end_frame(&mut self, out: &mut Stream) {
        let (lookahead, filler) =
            (self.code.tables.machine.lookahead, self.code.tables.machine.filler);
        for _ in 0..lookahead + self.code.tail() * self.code.symbols {
            self.take(filler, &mut out.bits);
        }
        if self.code.tables.window.restarts {
            *self = Self::new(self.code.clone());
        }
    }
}

pub(super) struct Decoder {
    code: TableCode,
    history: u32,
    ahead: Recent,
    /// Source words with their flags. They are held back until it is certain that they do not
    /// belong to the tail, which is dropped.
    held: VecDeque<(u32, u32)>,
}

impl Decoder {
    pub fn new(code: TableCode) -> Self {
        Self {
            history: code.tables.window.history,
            code,
            ahead: Recent::default(),
            held: VecDeque::new(),
        }
    }

    /// The words of the tail beyond those that the window drops by itself.
    fn extra_tail(&self) -> usize {
        self.code.tail() * self.code.symbols - self.code.tables.window.tail
    }

    fn take(&mut self, word: u32, out: &mut Stream) {
        let window = &self.code.tables.window;
        let n = window.channel_bits;
        if let Some(ahead) = self.ahead.push(word, n, window.anticipation + 1) {
            let seen = self.history << ((window.anticipation + 1) * n) | ahead;
            self.held.push_back((
                window.data[seen as usize],
                if window.is_valid[seen as usize] { 0 } else { ERROR },
            ));
            self.history = seen >> (window.anticipation * n) & ((1 << (window.memory * n)) - 1);
        }
        if self.held.len() > self.extra_tail()
            && let Some((data, flags)) = self.held.pop_front()
        {
            out.push_value(data.into(), window.source_bits, flags);
        }
    }
}

impl WordCoder for Decoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let n = self.code.tables.window.channel_bits;
        let part_bits =
            self.code.tables.marks.first().map_or(word.bits.len(), |mark| mark.channel.len());
        for part in parts(word, part_bits, self.code.channel_width()) {
            let mut decoded = Stream::default();
            part.clone()
                .step_by(n)
                .for_each(|start| self.take(word.bits.value(start, n) as u32, &mut decoded));
            let received = word.bits.slice(part.start..part.start + part_bits);
            match self.code.tables.marks.iter().find(|mark| mark.channel == received) {
                Some(mark) => out.push(&mark.source().slice(0..decoded.len()), CONTROL),
                None => out.append(&decoded),
            }
        }
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        let Tables { window, marks_raise_flags, bulk, .. } = &*self.code.tables;
        if self.ahead.count < window.anticipation || self.extra_tail() > 0 || !marks_raise_flags {
            return 0;
        }
        let ahead_bits = window.anticipation * window.channel_bits;
        let mut context = self.history << ahead_bits | self.ahead.words & ((1 << ahead_bits) - 1);
        let unit = self.code.beats_a_byte() * self.code.channel_width();
        let taken = bulk.decode(window, &mut context, input, range, unit, &mut out.bits);
        (self.history, self.ahead.words) = (context >> ahead_bits, context);
        taken
    }

    fn end_frame(&mut self, out: &mut Stream) {
        let window = &self.code.tables.window;
        let (fillers, filler, restarts) =
            (window.anticipation - window.tail, window.filler, window.restarts);
        (0..fillers).for_each(|_| self.take(filler, out));
        let history = self.history;
        *self = Self::new(self.code.clone());
        if !restarts {
            self.history = history;
        }
    }
}
