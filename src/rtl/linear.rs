//! Networks of XOR gates.

use num_bigint::BigUint;

use super::{Sig, concat};

impl Sig<'_> {
    /// `map` of this named signal, in `width` bits. It must be linear over GF(2), and is asked only
    /// about values with a single one.
    pub fn linear<V: Into<BigUint>>(self, width: usize, map: impl Fn(u64) -> V) -> Self {
        let images: Vec<BigUint> = (0..self.width()).map(|place| map(1 << place).into()).collect();
        // The text is shorter with one term for each bit of the narrower side.
        if self.width() < width {
            let terms = images.into_iter().enumerate().rev();
            let terms = terms
                .map(|(place, image)| self.bit(place).mux(self.builder.literal(image, width), 0));
            return terms.fold(self.builder.zeros(width), |sum, term| sum ^ term);
        }
        concat((0..width as u64).rev().map(|bit| {
            let taps =
                images.iter().rev().fold(0, |taps, image| taps << 1 | u64::from(image.bit(bit)));
            match taps.is_power_of_two() {
                true => self.bit(taps.ilog2() as usize),
                false => (self & taps).parity(),
            }
        }))
    }
}
