//! The golden model.

use std::sync::Arc;

use super::design::{Guided, SUM_BITS};
use crate::bits::Bits;
use crate::model::{DigitalSum, ERROR, Stream, Swing, Word, WordCoder};

/// What the words sent so far mean for the next one.
#[derive(Clone, Copy)]
struct Line {
    state: usize,
    sum: DigitalSum<SUM_BITS>,
    /// The latest channel bits.
    recent: u64,
}

/// How badly a candidate suits the channel. Penalties compare by their first field first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Penalty {
    /// The words in which a run passes its limit.
    overlong: usize,
    /// The distance of the digital sum from its aim, added up over the ends of the words.
    straying: i32,
}

impl Line {
    /// Sends a scrambled word, and gives the channel word.
    fn send(&mut self, code: &Guided, scrambled: u32) -> u32 {
        let (edge, n) =
            (code.machine.edges[self.state][scrambled as usize], code.machine.channel_bits);
        self.state = edge.next;
        self.sum = self.sum.after(Swing::of(edge.word, n)).wrapped();
        self.recent = self.recent << n | u64::from(edge.word);
        edge.word
    }

    fn penalty(mut self, code: &Guided, scrambled: impl Iterator<Item = u32>) -> Penalty {
        let mut penalty = Penalty::default();
        for word in scrambled {
            self.send(code, word);
            penalty.straying += self.sum.magnitude();
            penalty.overlong += usize::from(code.run.is_some_and(|run| {
                let near_a_one = (0..=run).fold(0, |near, places| near | self.recent >> places);
                (near_a_one.trailing_ones() as usize) < code.machine.channel_bits
            }));
        }
        penalty
    }
}

pub(super) struct Encoder {
    code: Arc<Guided>,
    line: Line,
    /// The scrambled block for each guide and no data. The scrambler is linear, so a candidate is
    /// the sum of one of these and the scrambled data.
    patterns: Vec<Vec<u32>>,
}

impl Encoder {
    pub fn new(code: Arc<Guided>) -> Self {
        let guides = 0..1 << code.guide_bits();
        let patterns =
            guides.map(|guide| scrambled(&code, guide, &Bits::zeros(code.source_bits()))).collect();
        Self { code, line: Line { state: 0, sum: DigitalSum::default(), recent: 1 }, patterns }
    }
}

fn scrambled(code: &Guided, guide: u64, data: &Bits) -> Vec<u32> {
    let mut block = Bits::from_value(guide, code.guide_bits());
    block.append(data);
    let m = code.machine.source_bits;
    let words = (0..code.words).scan(0, |register, index| {
        let word;
        (word, *register) = code.scramble(*register, block.value(index * m, m) as u32);
        Some(word)
    });
    words.collect()
}

impl WordCoder for Encoder {
    fn word(&mut self, block: &Word, out: &mut Stream) {
        let (code, data) = (&*self.code, scrambled(&self.code, 0, &block.bits));
        let candidates = self
            .patterns
            .iter()
            .map(|pattern| data.iter().zip(pattern).map(|(data, pattern)| data ^ pattern));
        let best = candidates.min_by_key(|words| self.line.penalty(code, words.clone()));
        for word in best.into_iter().flatten() {
            out.push_value(self.line.send(code, word).into(), code.machine.channel_bits, 0);
        }
    }

    fn end_frame(&mut self, out: &mut Stream) {
        let machine = &self.code.machine;
        for _ in 0..machine.tail {
            out.push_value(
                self.line.send(&self.code, machine.filler).into(),
                machine.channel_bits,
                0,
            );
        }
        if self.code.restarts() {
            self.line.state = 0;
        }
    }
}

/// Turns the inner decoder's words back into data.
pub(super) struct Descrambler {
    code: Arc<Guided>,
    register: u32,
    /// Which word of its block comes next.
    place: usize,
    /// Whether each of the latest words was flagged, the newest in bit 0.
    flagged: u32,
    beat: Bits,
}

impl Descrambler {
    pub fn new(code: Arc<Guided>) -> Self {
        Self { code, register: 0, place: 0, flagged: 0, beat: Bits::new() }
    }

    fn take(&mut self, word: &Bits, is_flagged: bool, out: &mut Stream) {
        let (code, width) = (&self.code, self.code.data_width());
        self.flagged =
            (self.flagged << 1 | u32::from(is_flagged)) % (1 << code.words_behind_a_beat());
        for (index, bit) in (self.place * word.len()..).zip(word.iter()) {
            if index >= code.guide_bits() {
                self.beat.push(bit != (code.feedback(self.register) == 1));
            }
            self.register = code.remember(self.register, bit.into());
            if self.beat.len() == width {
                out.push(&std::mem::take(&mut self.beat), if self.flagged > 0 { ERROR } else { 0 });
            }
        }
        self.place = (self.place + 1) % code.words;
    }
}

impl WordCoder for Descrambler {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        self.take(&word.bits, word.flags & ERROR != 0, out);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        while self.place > 0 {
            self.take(&Bits::zeros(self.code.machine.source_bits), true, out);
        }
        self.flagged = 0;
    }
}

impl Guided {
    /// The most inner words that one beat of data depends on.
    pub(super) fn words_behind_a_beat(&self) -> usize {
        (self.data_width() + self.guide_bits() - 1).div_ceil(self.machine.source_bits) + 1
    }
}
