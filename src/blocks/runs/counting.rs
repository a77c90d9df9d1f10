//! How much information words of whole runs can hold.

use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;

use super::{Alphabet, Outline};

impl Alphabet {
    /// The base 2 logarithm of the number of words of `length` bits.
    pub fn information_in_length(self, length: usize) -> f64 {
        // Entry n is the number of words that are shorter than n bits.
        let mut shorter = vec![BigUint::ZERO, BigUint::from(1_u8)];
        let mut words = BigUint::ZERO;
        for bits in 1..=length {
            words =
                &shorter[bits.saturating_sub(self.d)] - &shorter[bits.saturating_sub(self.k + 1)];
            shorter.push(&shorter[bits] + &words);
        }
        log2(&words)
    }

    /// The base 2 logarithm of the number of words with this outline.
    pub fn information_in_outline(self, Outline { runs, excess }: Outline) -> f64 {
        // Inclusion and exclusion: term j counts the ways to share the excess out so that j chosen
        // runs are too long. Each term follows from the one before by small factors.
        let too_long = self.most_excess() + 1;
        let mut term =
            (1..=excess).fold(BigInt::from(1), |ways, left| ways * (left + runs - 1) / left);
        let mut words = term.clone();
        for chosen in 1..=runs.min(excess / too_long) {
            let before = excess - (chosen - 1) * too_long;
            for left in (before - too_long + 1..=before).rev() {
                term = term * left / (left + runs - 1);
            }
            term = -term * (runs - chosen + 1) / chosen;
            words += &term;
        }
        log2(words.magnitude())
    }
}

fn log2(number: &BigUint) -> f64 {
    let dropped = number.bits().saturating_sub(64);
    (number >> dropped).to_f64().expect("64 bits fit").log2() + dropped as f64
}

#[cfg(test)]
mod tests {
    use super::super::OneAt;
    use super::*;
    use crate::bits::Bits;

    #[test]
    fn the_counts_equal_those_of_trying_every_word() {
        const LENGTH: usize = 12;
        for (d, k) in [(0, 1), (0, 3), (1, 3), (2, 7)] {
            let alphabet = Alphabet { d, k, one_at: OneAt::Start };
            let word = |value: u32| (0..LENGTH).map(|bit| value >> bit & 1 == 1).collect::<Bits>();
            let words: Vec<_> =
                (0..1 << LENGTH).filter_map(|value| alphabet.split(&word(value))).collect();
            assert_eq!(alphabet.information_in_length(LENGTH), (words.len() as f64).log2());
            for outline in alphabet.outlines(LENGTH) {
                let count = words.iter().filter(|runs| runs.len() == outline.runs).count();
                assert_eq!(alphabet.information_in_outline(outline), (count as f64).log2());
            }
        }
    }
}
