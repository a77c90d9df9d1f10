//! Where the window lies at each bit of a word, and how wide it must be.
//!
//! The datapath holds only a window of the rank, which slides down it as the weights shrink. The
//! window's lowest bit stands for some 2^e, and that exponent is the same for all states at one
//! place. The bit lies no higher than the lowest 1 of any weight so far, and falls by at most one
//! place a clock. Over a block it falls by m, so it ends below the binary point. The bits there do
//! not affect the comparisons, so the top bits of the next block can already come in.

use num_bigint::BigUint;
use num_traits::One;

use super::Plan;

pub(super) struct Window {
    /// The window's exponent at each layer of the trellis.
    exponents: Vec<isize>,
    /// For each layer, a number that no remainder reaches.
    limits: Vec<BigUint>,
    /// The bits of the window, which are enough for every weight and every remainder.
    pub width: usize,
    /// How many of a block's top bits are already in the window when it starts.
    pub head_bits: usize,
    /// How many of a block's last bits are still in the decoder's window when it ends.
    pub low_bits: usize,
}

impl Window {
    pub fn new(plan: &Plan) -> Self {
        let (trellis, m) = (&plan.trellis, plan.m as isize);
        let block = trellis
            .block()
            .iter()
            .map(|layer| layer.most_words.clone().min(BigUint::one() << plan.m));
        let limits: Vec<BigUint> =
            block.chain(trellis.steering().iter().map(|_| BigUint::one())).collect();
        let weights = |place: usize| {
            let limit = &limits[place];
            trellis.layers[place].weights.iter().map(move |(_, weight)| weight.min(limit))
        };

        // With one block to a word, every block has steering bits, so the window can move in them.
        let moving = if plan.blocks == 1 { limits.len() } else { trellis.block_bits };
        let mut exponents: Vec<isize> = (0..moving)
            .scan(m - 1, |ceiling, place| {
                let lowest_ones = weights(place).filter_map(BigUint::trailing_zeros);
                *ceiling = lowest_ones.fold(*ceiling, |low, zeros| low.min(zeros as isize));
                Some(*ceiling)
            })
            .collect();
        let top = exponents.iter().zip(0..).map(|(ceiling, place)| ceiling + place).min();
        let bottom = top.expect("a word has bits") - m;
        exponents[moving - 1] = bottom;
        for place in (0..moving - 1).rev() {
            exponents[place] = exponents[place].min(exponents[place + 1] + 1);
        }
        exponents.resize(limits.len(), bottom);

        let span = |place: usize| {
            let remainder = (&limits[place] - 1_u8).bits();
            weights(place).map(BigUint::bits).fold(remainder, u64::max) as isize - exponents[place]
        };
        let width = (0..limits.len()).map(span).fold(1 - bottom, isize::max) as usize;
        let head_bits = bottom.unsigned_abs();
        Self { exponents, limits, width, head_bits, low_bits: plan.m.min(width - head_bits) }
    }

    /// A weight in units of the window's lowest bit. One above every remainder is cut down to the
    /// limit, which gives the same comparisons in fewer bits.
    pub fn scaled(&self, place: usize, weight: &BigUint) -> BigUint {
        let (weight, exponent) = (weight.min(&self.limits[place]), self.exponents[place]);
        if exponent >= 0 { weight >> exponent } else { weight << -exponent }
    }

    pub fn exponent(&self, place: usize) -> isize {
        self.exponents[place]
    }

    /// The window moves down after this place. It never does after the last of a block.
    pub fn shifts(&self, place: usize) -> bool {
        self.exponents.get(place + 1).is_some_and(|&next| next < self.exponents[place])
    }

    /// The place whose shift takes in the first bit of the next block.
    pub fn first_take(&self) -> usize {
        self.exponents.iter().rposition(|&exponent| exponent >= 0).expect("the top is not negative")
    }
}
