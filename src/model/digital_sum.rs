//! The running digital sum of a stream of transitions.

/// What a word of transitions does to a line that is at level +1 before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Swing {
    /// The sum of the line's levels, each +1 or -1, over the bits of the word.
    pub sum: i8,
    /// The word has an odd number of ones, so it leaves the line at the other level.
    pub turns: bool,
}

impl Swing {
    /// The swing of the word that is the low `width` bits of `word`.
    pub fn of(word: u32, width: usize) -> Self {
        let low_bits = [1, 2, 4, 8, 16].iter().fold(word, |low, shift| low ^ low >> shift);
        Self { sum: width as i8 - 2 * low_bits.count_ones() as i8, turns: low_bits & 1 == 1 }
    }
}

/// The sum of the levels so far, as an encoder with a `BITS`-bit register knows it.
///
/// A sum s is held as s while the line is high, and as -1 - s while it is low. So a word always
/// adds its [`Swing`], whatever the level before it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DigitalSum<const BITS: usize>(i32);

impl<const BITS: usize> DigitalSum<BITS> {
    /// The result may be too wide for the register until it is [`Self::wrapped`].
    pub fn after(self, swing: Swing) -> Self {
        Self((self.0 + i32::from(swing.sum)) ^ -i32::from(swing.turns))
    }

    pub fn wrapped(self) -> Self {
        Self(self.0 << (32 - BITS) >> (32 - BITS))
    }

    /// How far the sum is from 0 or -1. Steering to -1/2 makes a change of sign a plain inversion.
    pub fn magnitude(self) -> i32 {
        self.0 ^ self.0 >> 31
    }
}

impl From<i8> for DigitalSum<8> {
    fn from(register: i8) -> Self {
        Self(register.into())
    }
}

/// The value of an 8-bit register. A sum that is too wide for it wraps.
impl From<DigitalSum<8>> for i8 {
    fn from(sum: DigitalSum<8>) -> Self {
        sum.0 as i8
    }
}

/// The root mean square of the running digital sum of these transitions, taken bit by bit.
#[cfg(test)]
pub(crate) fn digital_sum_rms(channel: &crate::bits::Bits) -> f64 {
    let (mut level, mut sum, mut squares) = (1.0, 0.0, 0.0_f64);
    for bit in channel.iter() {
        level = if bit { -level } else { level };
        sum += level;
        squares += sum * sum;
    }
    (squares / channel.len() as f64).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_one_turns_the_level_of_its_own_bit() {
        assert_eq!(Swing::of(0b000, 3), Swing { sum: 3, turns: false });
        assert_eq!(Swing::of(0b100, 3), Swing { sum: -3, turns: true });
        assert_eq!(Swing::of(0b0100_1000, 8), Swing { sum: 2, turns: false });
    }
}
