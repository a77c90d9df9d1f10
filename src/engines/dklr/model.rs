//! The golden model: the papers' algorithms on big integers.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigUint;
use num_integer::lcm;

use super::batch::{Batch, WORDS, keeps_limits};
use super::design::Dklr;
use super::merging::Construction;
use crate::bits::Bits;
use crate::model::{ERROR, Stream, Word, WordCoder};

impl Dklr {
    /// The fast path, if this code has one. It is not set up until there is `work` for it.
    fn batch(&self, work: usize) -> Option<&Batch> {
        (work > 0).then(|| self.batch.get_or_init(|| Batch::new(self)).as_ref())?
    }

    /// The word with this rank. Ranks count down: 0 is the lexicographically largest word.
    pub fn unrank(&self, mut rank: BigUint) -> Bits {
        let d = self.merging.limits.d;
        let mut zeros = d;
        let next_bit = |weight: &BigUint| {
            let is_one = zeros >= d && rank < *weight;
            if zeros >= d && !is_one {
                rank -= weight;
            }
            zeros = if is_one { 0 } else { zeros + 1 };
            is_one
        };
        self.weights.iter().map(next_bit).collect()
    }

    /// The sum of the weights of those zeros that could have been ones.
    pub fn rank(&self, word: &Bits) -> BigUint {
        let d = self.merging.limits.d;
        let mut zeros = d;
        let mut rank = BigUint::ZERO;
        for (is_one, weight) in word.iter().zip(&self.weights) {
            if zeros >= d && !is_one {
                rank += weight;
            }
            zeros = if is_one { 0 } else { zeros + 1 };
        }
        rank
    }
}

pub(super) struct Encoder {
    code: Arc<Dklr>,
    /// Whole words, with zeros for the last one's merging bits until the next word settles them.
    held: Bits,
}

impl Encoder {
    pub fn new(code: Arc<Dklr>) -> Self {
        Self { code, held: Bits::new() }
    }

    /// Merges each held word with the next, and sends all but the last.
    fn send(&mut self, out: &mut Stream) {
        let (n, last) = (self.code.n, self.held.len() - self.code.n);
        (n..=last).step_by(n).for_each(|start| self.merge(start));
        out.bits.append_range(&self.held, 0..last);
        let kept = self.held.slice(last..last + n);
        self.held.resize(0);
        self.held.append(&kept);
    }

    /// Settles the merging bits before the word at `start`.
    fn merge(&mut self, start: usize) {
        let (merging, held) = (self.code.merging, &mut self.held);
        let (d, first_merging_bit) = (merging.limits.d, start - merging.bits());
        if let (Construction::Break, Some(k)) = (merging.construction, merging.limits.k) {
            let trailing = held.zeros_before(first_merging_bit);
            if trailing + d + held.zeros_from(start) > k {
                held.set(first_merging_bit + d.saturating_sub(trailing), true);
            }
        }
        if let Some((_, to_next)) = merging.pivot_distances()
            && held.bit(first_merging_bit - 1)
            && held.bit(start)
        {
            held.set(first_merging_bit - 1, false);
            held.set(start - to_next, true);
            held.set(start, false);
        }
    }
}

impl WordCoder for Encoder {
    fn word(&mut self, block: &Word, out: &mut Stream) {
        for start in (0..block.bits.len()).step_by(self.code.m) {
            let mut codeword =
                self.code.unrank(block.bits.slice(start..start + self.code.m).to_integer());
            codeword.resize(self.code.n);
            self.held.append(&codeword);
        }
        self.send(out);
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        let code = self.code.clone();
        let length = range.len() - range.len() % (code.m * lcm(code.lanes, WORDS));
        let Some(batch) = code.batch(length) else { return 0 };
        for start in (range.start..range.start + length).step_by(code.m * WORDS) {
            batch.unrank(input, start, &mut self.held);
            self.send(out);
        }
        length
    }

    fn end_frame(&mut self, out: &mut Stream) {
        out.push(&std::mem::take(&mut self.held), 0);
    }
}

#[derive(Clone)]
pub(super) struct Decoder {
    code: Arc<Dklr>,
    /// The zeros since the last one, or since the frame began.
    zeros: usize,
    seen_one: bool,
    /// Merging moved the first one of the next word into the merging bits before it.
    after_pivot: bool,
}

impl Decoder {
    pub fn new(code: Arc<Dklr>) -> Self {
        Self { code, zeros: 0, seen_one: false, after_pivot: false }
    }

    fn breaks_run_limits(&mut self, received: impl Iterator<Item = bool>) -> bool {
        let limits = self.code.merging.limits;
        let mut broken = false;
        for is_one in received {
            broken |= if is_one {
                self.seen_one && self.zeros < limits.d
            } else {
                limits.k.is_some_and(|k| self.zeros >= k)
            };
            self.zeros = if is_one { 0 } else { self.zeros + 1 };
            self.seen_one |= is_one;
        }
        broken
    }

    /// Puts back the ones that merging took from the word at `start`.
    fn unmerge(&mut self, words: &mut Bits, start: usize) {
        if let Some((from_last, _)) = self.code.merging.pivot_distances() {
            let last = start + self.code.weights.len() - 1;
            if self.after_pivot {
                words.set(start, true);
            }
            self.after_pivot = words.bit(last + from_last);
            if self.after_pivot {
                words.set(last, true);
            }
        }
    }

    /// Decodes one batch, unless there is an error in it.
    fn sound_batch(&mut self, batch: &Batch, mut words: Bits, out: &mut Bits) -> bool {
        let limits = self.code.merging.limits;
        let reach = limits.k.unwrap_or(limits.d) + 1;
        if self.breaks_run_limits(words.iter().take(reach))
            || !keeps_limits(&words, limits)
            || words.count_ones() == 0
        {
            return false;
        }
        (self.zeros, self.seen_one) = (words.zeros_before(words.len()), true);
        (0..words.len()).step_by(self.code.n).for_each(|start| self.unmerge(&mut words, start));
        batch.rank(&words, out)
    }
}

impl WordCoder for Decoder {
    fn word(&mut self, block: &Word, out: &mut Stream) {
        let (m, n) = (self.code.m, self.code.n);
        for start in (0..block.bits.len()).step_by(n) {
            let mut word = block.bits.slice(start..start + n);
            let broken = self.breaks_run_limits(word.iter()) || start + n > block.received;
            self.unmerge(&mut word, 0);
            word.resize(self.code.weights.len());
            let rank = self.code.rank(&word);
            let source = Bits::from_integer(&rank, m);
            let is_codeword = rank.bits() as usize <= m && self.code.unrank(rank) == word;
            out.push(&source, if is_codeword && !broken { 0 } else { ERROR });
        }
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        let code = self.code.clone();
        let (batch_bits, step) = (code.n * WORDS, code.n * lcm(code.lanes, WORDS));
        let Some(batch) = code.batch(range.len() / step) else { return 0 };
        let mut taken = 0;
        while taken + step <= range.len() {
            let (before, sent) = (self.clone(), out.len());
            let mut starts = (range.start + taken..range.start + taken + step).step_by(batch_bits);
            if !starts.all(|start| {
                self.sound_batch(batch, input.slice(start..start + batch_bits), &mut out.bits)
            }) {
                *self = before;
                out.bits.resize(sent);
                break;
            }
            taken += step;
        }
        taken
    }

    fn end_frame(&mut self, _: &mut Stream) {
        *self = Self::new(self.code.clone());
    }
}
