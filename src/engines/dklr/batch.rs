//! The model's fast path: many words in lockstep, on machine words that the compiler vectorises.
//!
//! A word is cut into stretches within which the remainder and every weight fit one fixed window of
//! 31 bits. The plain model stays the reference, and takes over for words that have errors.

use std::ops::Range;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::design::Dklr;
use crate::bits::Bits;
use crate::constraint::RunLimits;

/// The words that go through together.
pub(super) const WORDS: usize = 16;
const WINDOW_BITS: usize = 31;

/// One value for each word of a batch.
type PerWord = [i32; WORDS];

struct Stretch {
    /// The place of its first channel bit in the word.
    start: usize,
    /// The weights of its bits, in units of the window's lowest bit.
    weights: Vec<i32>,
    /// The source bits that enter the window before it.
    source: Range<usize>,
}

pub(super) struct Batch {
    stretches: Vec<Stretch>,
    d: usize,
    m: usize,
    n: usize,
}

impl Batch {
    /// `None` if the weights are too precise for the window, or the runs too long.
    pub fn new(code: &Dklr) -> Option<Self> {
        let (d, k) = (code.merging.limits.d, code.merging.limits.k);
        if d >= WINDOW_BITS / 2 || k.is_some_and(|k| k >= 48) {
            return None;
        }
        let mut bound: BigUint = code.weights.iter().sum::<BigUint>() + 1_u8;
        let (mut stretches, mut start, mut exponent) = (Vec::new(), 0, code.m);
        while start < code.weights.len() {
            let floor = (bound.bits() as usize)
                .saturating_sub(WINDOW_BITS)
                .max(exponent.saturating_sub(WINDOW_BITS));
            let lowest_one =
                |weight: &BigUint| weight.trailing_zeros().map_or(code.m, |zeros| zeros as usize);
            let fitting = code.weights[start..]
                .iter()
                .take(WINDOW_BITS - d)
                .take_while(|weight| lowest_one(weight) >= floor);
            let weights: Vec<&BigUint> = fitting.collect();
            let lower = weights.iter().map(|weight| lowest_one(weight)).min()?.min(exponent);
            let scaled =
                weights.iter().map(|&weight| (weight >> lower).to_i32()).collect::<Option<_>>()?;
            stretches.push(Stretch {
                start,
                weights: scaled,
                source: code.m - exponent..code.m - lower,
            });
            bound -= weights.iter().copied().sum::<BigUint>();
            (start, exponent) = (start + weights.len(), lower);
        }
        Some(Self { stretches, d, m: code.m, n: code.n })
    }

    /// Appends the codewords of the source words from bit `start` on, with zeros for merging bits.
    pub fn unrank(&self, source: &Bits, start: usize, out: &mut Bits) {
        let recent = (1 << self.d) - 1;
        let (mut remainders, mut sent): (PerWord, PerWord) = Default::default();
        let mut pieces = Vec::with_capacity(self.stretches.len());
        for stretch in &self.stretches {
            for (word, remainder) in remainders.iter_mut().enumerate() {
                let new = source
                    .value(start + word * self.m + stretch.source.start, stretch.source.len());
                *remainder = *remainder << stretch.source.len() | new as i32;
            }
            for &weight in &stretch.weights {
                for (remainder, sent) in remainders.iter_mut().zip(&mut sent) {
                    let (may_be_one, is_below) =
                        (mask(*sent & recent == 0), mask(*remainder < weight));
                    *remainder -= weight & may_be_one & !is_below;
                    *sent = (*sent << 1).wrapping_sub(may_be_one & is_below);
                }
            }
            pieces.push(sent);
        }
        let merging_bits = self.n - self.length();
        for word in 0..WORDS {
            for (stretch, piece) in self.stretches.iter().zip(&pieces) {
                out.push_value(piece[word] as u64, stretch.weights.len());
            }
            out.push_value(0, merging_bits);
        }
    }

    /// Appends the ranks of `words`, whose merging bits do not matter, if all of them are
    /// codewords.
    pub fn rank(&self, words: &Bits, out: &mut Bits) -> bool {
        let (mut sums, mut faults): (PerWord, PerWord) = Default::default();
        let mut pieces = Vec::with_capacity(self.stretches.len());
        for stretch in self.stretches.iter().rev() {
            let (earlier, length) = (stretch.start.min(self.d), stretch.weights.len());
            let mut ones: PerWord = std::array::from_fn(|word| {
                words.value(word * self.n + stretch.start - earlier, earlier + length) as i32
            });
            let mut counted =
                ones.map(|ones| (1..=self.d).fold(0, |forced, distance| forced | ones >> distance));
            for word in 0..WORDS {
                faults[word] |= ones[word] & counted[word];
                counted[word] = !(ones[word] | counted[word]);
            }
            for &weight in stretch.weights.iter().rev() {
                for word in 0..WORDS {
                    faults[word] |= ones[word] & 1 & mask(sums[word] >= weight);
                    sums[word] += weight & mask(counted[word] & 1 == 1);
                    ones[word] >>= 1;
                    counted[word] >>= 1;
                }
            }
            pieces.push(sums);
            sums = sums.map(|sum| sum >> stretch.source.len());
        }
        if faults != [0; WORDS] || sums != [0; WORDS] {
            return false;
        }
        for word in 0..WORDS {
            for (stretch, piece) in self.stretches.iter().zip(pieces.iter().rev()) {
                out.push_value(piece[word] as u64, stretch.source.len());
            }
        }
        true
    }

    fn length(&self) -> usize {
        self.stretches.last().map_or(0, |last| last.start + last.weights.len())
    }
}

/// Whether `bits` keep d and k. It checks pieces of 64 bits that overlap by the longest run.
pub(super) fn keeps_limits(bits: &Bits, limits: RunLimits) -> bool {
    let reach = limits.k.unwrap_or(limits.d);
    (0..bits.len()).step_by(64 - reach).all(|start| {
        let width = (bits.len() - start).min(64);
        let ones = bits.value(start, width);
        let mut runs = (!ones & u64::MAX >> (64 - width), 1);
        while runs.1 <= reach {
            let step = runs.1.min(reach + 1 - runs.1);
            runs = (runs.0 & runs.0 >> step, runs.1 + step);
        }
        (1..=limits.d).all(|distance| ones & ones >> distance == 0)
            && (limits.k.is_none() || runs.0 == 0)
    })
}

/// All ones or all zeros, which keeps the loops free of branches.
fn mask(condition: bool) -> i32 {
    -i32::from(condition)
}
