//! How a short stretch of channel bits stands for a Reed-Solomon symbol.

use super::reed_solomon::Received;
use crate::bits::Bits;
use crate::constraint::RunLimits;
use crate::gf::Symbol;
use crate::rtl::{Builder, Sig};

/// A one-to-one map between symbols and tuples of bits. The symbol is a sum of weights.
#[derive(Clone, Debug)]
pub(crate) struct Labels {
    /// Every tuple that is sent keeps these limits, so one that arrives and breaks them is erased.
    pub limits: RunLimits,
    /// If so, the symbol is the number of larger tuples that keep the limits. If not, it is the
    /// tuple's own bits.
    pub is_ranked: bool,
    /// The weight of each bit of a tuple, first bit first. A shorter tuple uses the last ones.
    pub weights: Vec<usize>,
    symbol_bits: usize,
}

impl Labels {
    /// Each symbol is its own bits.
    pub fn plain(symbol_bits: usize, limits: RunLimits) -> Self {
        let weights = (0..symbol_bits).rev().map(|place| 1 << place).collect();
        Self { limits, is_ranked: false, weights, symbol_bits }
    }

    /// Tuples as long as they can be while each that keeps the limits still has a symbol of its own.
    pub fn compressing(symbol_bits: usize, limits: RunLimits) -> Self {
        let count = |length: usize| {
            let has_zero_word = limits.k.is_none_or(|k| length <= k);
            count_words(limits, limits.k, length) + usize::from(has_zero_word)
        };
        let too_long = (1..).find(|&length| count(length) > 1 << symbol_bits);
        Self::ranked(symbol_bits, limits, limits.k, too_long.expect("k exceeds d") - 1)
    }

    /// Words just long enough for each symbol to have one with at most k - d zeros at each end.
    pub fn expanding(symbol_bits: usize, limits: RunLimits) -> Self {
        let edge = limits.k.map(|k| k - limits.d);
        let length = (1..).find(|&length| count_words(limits, edge, length) >= 1 << symbol_bits);
        Self::ranked(symbol_bits, limits, edge, length.expect("k exceeds d"))
    }

    fn ranked(symbol_bits: usize, limits: RunLimits, edge: Option<usize>, length: usize) -> Self {
        // All weights above the largest symbol act alike, so they are capped to keep the ROM narrow.
        let weights = weights(limits, edge, length).into_iter().rev();
        let weights = weights.map(|weight| weight.min(1 << symbol_bits)).collect();
        Self { limits, is_ranked: true, weights, symbol_bits }
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// The weights of a tuple of `length` bits.
    pub fn weights_of(&self, length: usize) -> &[usize] {
        &self.weights[self.len() - length..]
    }

    /// The number of zeros after a one that add no weight, because d leaves no choice there.
    pub fn forced_zeros(&self) -> usize {
        if self.is_ranked { self.limits.d } else { 0 }
    }

    pub fn symbol(&self, tuple: &Bits) -> Received {
        let (mut sum, mut zeros, mut seen_one, mut is_broken) = (0, 0, false, false);
        for (is_one, weight) in tuple.iter().zip(self.weights_of(tuple.len())) {
            let is_too_soon = seen_one && zeros < self.limits.d;
            if if self.is_ranked { !is_one && !is_too_soon } else { is_one } {
                sum += weight;
            }
            zeros = if is_one { 0 } else { zeros + 1 };
            seen_one |= is_one;
            is_broken |= (is_one && is_too_soon) || self.limits.k.is_some_and(|k| zeros > k);
        }
        let value = sum % (1 << self.symbol_bits);
        Received { value: value as Symbol, is_erased: is_broken || value != sum }
    }

    /// The tuple of `length` bits for a symbol. After a wrong correction the symbol may have none,
    /// and the result is then whatever the same subtractions give.
    pub fn tuple(&self, symbol: Symbol, length: usize) -> Bits {
        let (mut rest, mut forced) = (usize::from(symbol), 0);
        let next_bit = |&weight: &usize| {
            if forced > 0 {
                forced -= 1;
                return false;
            }
            let adds = rest >= weight;
            rest -= if adds { weight } else { 0 };
            forced = if adds { 0 } else { self.forced_zeros() };
            adds != self.is_ranked
        };
        self.weights_of(length).iter().map(next_bit).collect()
    }

    /// The circuit of [`Self::tuple`]. Gives the present bit of the tuple for `symbol`, which must
    /// be there at the tuple's first bit.
    pub fn spell<'m>(&self, hw: &'m Builder, symbol: Sig<'m>, at: Spelling<'m>) -> Sig<'m> {
        let bits = self.symbol_bits;
        let is_fresh =
            hw.reg("starts_symbol", 1).doc("The present bit is the first of its tuple").reset_to(1);
        let rest = hw.reg("rest", bits).doc("The symbol, less the weights subtracted so far");
        let value = is_fresh.mux(symbol, rest).named("value");
        let difference = (value.resize(bits + 1) - at.weight.resize(bits + 1)).named("difference");
        let is_below = difference.high(1).named("is_below").doc("The weight does not fit");
        let recent = History::new(
            hw,
            "spelled_bits",
            "The last bits of the tuple; a one forces a zero",
            self.forced_zeros(),
        );
        let is_free = (!recent.any()).named("bit_is_free").doc("d does not force a zero here");
        let bit = (is_free & (is_below ^ !self.is_ranked)).named("spelled_bit");
        hw.when(at.steps, || {
            is_fresh.set(at.ends_symbol);
            rest.set((is_free & !is_below).mux(difference.low(bits), value));
            recent.step(bit, at.ends_symbol);
        });
        bit
    }
}

/// What [`Labels::spell`] needs to know of the present bit. With ranked tuples a weight of 0 always
/// gives a zero, which is how the bits of a joint are sent.
pub(crate) struct Spelling<'m> {
    pub steps: Sig<'m>,
    pub weight: Sig<'m>,
    pub ends_symbol: Sig<'m>,
}

/// A register with the last few bits of a stream. With a length of 0 there is no register.
#[derive(Clone, Copy)]
pub(crate) struct History<'m>(&'m Builder, Option<Sig<'m>>);

impl<'m> History<'m> {
    pub fn new(hw: &'m Builder, name: &str, doc: &str, length: usize) -> Self {
        Self(hw, (length > 0).then(|| hw.reg(name, length).doc(doc).reset_to(0)))
    }

    pub fn any(self) -> Sig<'m> {
        self.0.any(self.1.map(Sig::any))
    }

    pub fn step(self, bit: Sig<'m>, clears: Sig<'m>) {
        if let Some(bits) = self.1 {
            bits.set(clears.mux(0, bits.shifted_in(bit)));
        }
    }
}

/// For each length from 1 up, the number of words that keep the limits, start with a one and end in
/// at most `edge` zeros.
fn weights(limits: RunLimits, edge: Option<usize>, longest: usize) -> Vec<usize> {
    let mut weights: Vec<usize> = Vec::new();
    for length in 1..=longest {
        let runs = limits.k.map_or(length, |k| k + 1 - limits.d);
        let longer: usize = weights.iter().rev().skip(limits.d).take(runs).sum();
        weights.push(longer + usize::from(edge.is_none_or(|edge| length <= edge + 1)));
    }
    weights
}

/// The number of words that keep the limits, hold a one and have at most `edge` zeros at each end.
fn count_words(limits: RunLimits, edge: Option<usize>, length: usize) -> usize {
    weights(limits, edge, length).iter().rev().take(edge.map_or(length, |edge| edge + 1)).sum()
}
