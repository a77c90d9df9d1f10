//! The weights W(i): how many words of i bits start with a one.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::merging::Merging;

/// A table of the weights for each length, which is extended as longer words are asked for.
pub(super) struct Weights {
    merging: Merging,
    /// The mantissa bits; `None` is exact.
    precision: Option<usize>,
    /// `sums[i]` is W(1) + ... + W(i).
    sums: Vec<BigUint>,
}

impl Weights {
    pub fn new(merging: Merging, precision: Option<usize>) -> Self {
        Self { merging, precision, sums: vec![BigUint::ZERO] }
    }

    /// The number of codewords of `length` bits.
    pub fn codewords(&mut self, length: usize) -> BigUint {
        let first = self.first_weight(length);
        match self.merging.most_leading() {
            Some(leading) => first + self.sum(length.saturating_sub(leading), length - 1),
            // Without k the word of all zeros is one too.
            None => first + &self.sums[length - 1] + 1_u8,
        }
    }

    /// The weight of each bit of a word of `length` bits, first bit first.
    pub fn of_word(&mut self, length: usize) -> Vec<BigUint> {
        let first = self.first_weight(length);
        std::iter::once(first).chain((1..length).rev().map(|i| self.sum(i, i))).collect()
    }

    /// W(length) for the first bit of a word, whose one a pivot may move.
    fn first_weight(&mut self, length: usize) -> BigUint {
        while self.sums.len() < length {
            let i = self.sums.len();
            self.sums.push(self.weight(i, 0) + &self.sums[i - 1]);
        }
        self.weight(length, self.merging.pivot_distances().map_or(0, |(_, to_next)| to_next))
    }

    /// W(i), with the run after the leading one kept `margin` short of k.
    ///
    /// Truncating here, inside the recursion, keeps each weight at most the sum that it stands for.
    /// Truncating a finished exact table would not, and some ranks would then have no word.
    fn weight(&self, i: usize, margin: usize) -> BigUint {
        let limits = self.merging.limits;
        let mut shortest_rest = limits.k.map_or(1, |k| i.saturating_sub(k - margin + 1));
        if let (Some(k), Some((from_last, _))) = (limits.k, self.merging.pivot_distances())
            && i > k - from_last + 2
        {
            // A pivot may move a one in the last place, and so lengthen the run before it.
            shortest_rest = shortest_rest.max(2);
        }
        let ends_in_zeros = self.merging.most_trailing().is_none_or(|trailing| i <= trailing + 1);
        let exact =
            self.sum(shortest_rest, i.saturating_sub(limits.d + 1)) + u8::from(ends_in_zeros);
        let dropped = self.precision.map_or(0, |bits| (exact.bits() as usize).saturating_sub(bits));
        exact >> dropped << dropped
    }

    /// W(from) + ... + W(to).
    fn sum(&self, from: usize, to: usize) -> BigUint {
        let before = from.saturating_sub(1);
        if before < to { &self.sums[to] - &self.sums[before] } else { BigUint::ZERO }
    }
}

pub(super) fn log2(value: &BigUint) -> f64 {
    let dropped = value.bits().saturating_sub(53);
    (value >> dropped).to_f64().unwrap_or(f64::NAN).log2() + dropped as f64
}
