//! The golden model: the papers' algorithms on big integers.

use std::sync::Arc;

use num_bigint::BigUint;

use super::design::Dklr;
use super::merging::Construction;
use crate::bits::Bits;
use crate::model::{ERROR, Stream, Word, WordCoder};

impl Dklr {
    /// The word with this inverse rank: rank 0 is the lexicographically largest word.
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
    /// The word before, with zeros for its merging bits until the next word settles them.
    held: Option<Bits>,
}

impl Encoder {
    pub fn new(code: Arc<Dklr>) -> Self {
        Self { code, held: None }
    }

    fn merge(&self, before: &mut Bits, after: &mut Bits) {
        let merging = self.code.merging;
        let (d, length) = (merging.limits.d, after.len());
        let trailing = before.iter().take(length).rev().take_while(|bit| !bit).count();
        let leading = after.iter().take_while(|bit| !bit).count();
        if merging.construction == Construction::Break
            && merging.limits.k.is_some_and(|k| trailing + d + leading > k)
        {
            before.set(length + d.saturating_sub(trailing), true);
        }
        if let (Some((from_last, _)), 0, 0) = (merging.pivot_distances(), trailing, leading) {
            before.set(length - 1, false);
            before.set(length - 1 + from_last, true);
            after.set(0, false);
        }
    }
}

impl WordCoder for Encoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let mut codeword = self.code.unrank(word.bits.to_integer());
        if let Some(mut before) = self.held.take() {
            self.merge(&mut before, &mut codeword);
            out.push(&before, 0);
        }
        codeword.resize(self.code.n);
        self.held = Some(codeword);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        out.push(&self.held.take().unwrap_or_default(), 0);
    }
}

pub(super) struct Decoder {
    code: Arc<Dklr>,
    /// The zeros since the last one, or since the frame began.
    zeros: usize,
    seen_one: bool,
    after_pivot: bool,
}

impl Decoder {
    pub fn new(code: Arc<Dklr>) -> Self {
        Self { code, zeros: 0, seen_one: false, after_pivot: false }
    }

    fn breaks_run_limits(&mut self, received: &Bits) -> bool {
        let limits = self.code.merging.limits;
        let mut broken = false;
        for is_one in received.iter() {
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

    /// The word as it was before merging.
    fn unmerge(&mut self, received: &Bits) -> Bits {
        let length = self.code.weights.len();
        let mut word = received.slice(0..length);
        if let Some((from_last, _)) = self.code.merging.pivot_distances() {
            if self.after_pivot {
                word.set(0, true);
            }
            self.after_pivot = received.bit(length - 1 + from_last);
            if self.after_pivot {
                word.set(length - 1, true);
            }
        }
        word
    }
}

impl WordCoder for Decoder {
    fn word(&mut self, received: &Word, out: &mut Stream) {
        let broken = self.breaks_run_limits(&received.bits);
        let word = self.unmerge(&received.bits);
        let rank = self.code.rank(&word);
        let source = Bits::from_integer(&rank, self.code.m);
        let is_codeword = rank.bits() as usize <= self.code.m && self.code.unrank(rank) == word;
        out.push(&source, if is_codeword && !broken && !received.padded { 0 } else { ERROR });
    }

    fn end_frame(&mut self, _: &mut Stream) {
        *self = Self::new(self.code.clone());
    }
}
