//! Where the window lies at each bit of a word, and how wide it must be.
//!
//! A rank has m bits, but a weight has only a few significant ones. So the datapath holds only a
//! window of the rank, which slides along it as the weights shrink.
//!
//! The window's lowest bit stands for some 2^e, and e is called its exponent. That bit may lie no
//! higher than the lowest 1 of any weight subtracted so far, and it moves by at most one place a
//! clock. So the bits below the window never take part in the arithmetic.

use num_bigint::BigUint;
use num_traits::One;

use super::design::{Arch, Dklr};

/// What a datapath does for one channel bit.
pub(super) struct WindowStep {
    /// The weight, in units of the window's lowest bit. It is zero for a merging bit.
    pub mantissa: BigUint,
    /// After the arithmetic, one source bit enters the encoder or leaves the decoder's window.
    pub shifts: bool,
}

/// The encoder's steps for one word, in the order of the channel bits.
///
/// The last weights of a word are whole numbers, so a fraction cannot change how they compare. The
/// window therefore slides on below the binary point and takes in the top of the next word, which
/// is in place just as the remainder reaches zero. No clock is spent loading a word.
pub(super) struct Encoding {
    pub steps: Vec<WindowStep>,
    /// The step that takes the first bit of the next word.
    pub first_take: usize,
    pub width: usize,
}

impl Encoding {
    pub fn new(code: &Dklr) -> Self {
        let weights: Vec<BigUint> =
            code.weights.iter().cloned().chain(vec![BigUint::ZERO; code.merging.bits()]).collect();
        if code.arch == Arch::Wide {
            let first_take = code.n - code.m;
            let steps = weights
                .into_iter()
                .enumerate()
                .map(|(index, mantissa)| WindowStep { mantissa, shifts: index >= first_take });
            return Self { steps: steps.collect(), first_take, width: code.m };
        }
        let ceilings = ceilings(&weights, code.m);
        let falling_to = |end: isize| {
            let mut exponents = rising(ceilings.iter().rev().copied(), end);
            exponents.reverse();
            exponents
        };
        // The window falls by exactly m places in a word, and by at most one in a step. The first
        // pass finds how high it may start, and the second makes it end m places below that.
        let top = falling_to(code.m as isize)[0];
        let exponents = falling_to(top - code.m as isize);
        let steps = steps(&weights, &exponents);
        let first_take = exponents
            .iter()
            .rposition(|&exponent| exponent >= 0)
            .expect("the top exponent is not negative");
        let span = |(bound, exponent): (usize, &isize)| (bound as isize - exponent) as usize;
        let width =
            remainder_bits(code, &weights).into_iter().zip(&exponents).map(span).max().unwrap_or(1);
        Self { steps, first_take, width }
    }
}

/// The decoder's steps for one word, from its last channel bit to its first.
pub(super) struct Decoding {
    pub steps: Vec<WindowStep>,
    /// The bits of the rank that leave the window before the word ends.
    pub low_bits: usize,
    /// The bits of the window. It can hold the sum of all weights, so no received word overflows
    /// it.
    pub width: usize,
}

impl Decoding {
    pub fn new(code: &Dklr) -> Self {
        let weights: Vec<BigUint> = vec![BigUint::ZERO; code.merging.bits()]
            .into_iter()
            .chain(code.weights.iter().rev().cloned())
            .collect();
        let mut exponents = vec![0; code.n + 1];
        if code.arch == Arch::Window && code.n > 2 {
            let falling: Vec<BigUint> = weights.iter().rev().cloned().collect();
            // The first step starts the sum and the last one ends it, so neither shifts.
            let ceilings = ceilings(&falling, code.m).into_iter().rev().skip(2);
            exponents.splice(1..code.n, rising(ceilings, 0));
            exponents[code.n] = exponents[code.n - 1];
        }
        let low_bits = exponents[code.n] as usize;
        let mut sum = BigUint::ZERO;
        let span = |(weight, &exponent): (&BigUint, &isize)| {
            sum += weight;
            (sum.bits() as usize).saturating_sub(exponent as usize)
        };
        let width = weights.iter().zip(&exponents).map(span).fold(code.m - low_bits, usize::max);
        Self { steps: steps(&weights, &exponents), low_bits, width }
    }
}

/// For each weight, the highest exponent at which it and all before it are whole numbers in
/// the window. The weights come largest first.
fn ceilings(weights: &[BigUint], m: usize) -> Vec<isize> {
    let mut ceiling = m as u64 - 1;
    let lowered = |weight: &BigUint| {
        ceiling = weight.trailing_zeros().map_or(ceiling, |zeros| zeros.min(ceiling));
        ceiling as isize
    };
    weights.iter().map(lowered).collect()
}

/// Exponents that begin with `start` and climb as fast as they may: by at most one a step, and
/// never above the ceiling of that step.
fn rising(ceilings: impl Iterator<Item = isize>, start: isize) -> Vec<isize> {
    let mut exponent = start;
    let later = ceilings.map(|ceiling| {
        exponent = ceiling.min(exponent + 1);
        exponent
    });
    std::iter::once(start).chain(later).collect()
}

/// `exponents` has one more entry than `weights`: where the window lies after the last step.
fn steps(weights: &[BigUint], exponents: &[isize]) -> Vec<WindowStep> {
    let step = |(weight, pair): (&BigUint, &[isize])| WindowStep {
        mantissa: if pair[0] >= 0 { weight >> pair[0] } else { weight << -pair[0] },
        shifts: pair[0] != pair[1],
    };
    weights.iter().zip(exponents.windows(2)).map(step).collect()
}

/// The bits of the largest remainder that the encoder can hold before each step.
fn remainder_bits(code: &Dklr, weights: &[BigUint]) -> Vec<usize> {
    let d = code.merging.limits.d;
    // `bounds[i]` is one more than the largest remainder with which i zeros are still forced.
    let mut bounds = vec![BigUint::ZERO; d + 1];
    bounds[0] = BigUint::one() << code.m;
    let before_step = |weight: &BigUint| {
        let largest = bounds
            .iter()
            .max()
            .filter(|bound| bound.bits() > 0)
            .map_or(0, |bound| (bound - 1_u8).bits() as usize);
        let free = bounds.remove(0);
        let after_one = weight.min(&free).clone();
        let after_zero = free - &after_one;
        bounds.push(after_one);
        bounds[0] = after_zero.max(std::mem::take(&mut bounds[0]));
        largest
    };
    weights.iter().map(before_step).collect()
}
