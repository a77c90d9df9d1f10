//! Radix conversion: a block is the source word written in the base of the alphabet's size.

mod hardware;

use num_bigint::BigUint;
use num_integer::Integer;

use super::steps::{Conversion, joined, split, verdict};
use crate::bits::Bits;
use crate::blocks::circuit::Circuit;
use crate::design::Shape;
use crate::model::{Coder, Stream, Word, WordCoder, Wordwise};
use crate::rtl::index_width;

/// Blocks of `length` digits, at least two, the most significant first.
#[derive(Clone, Copy)]
pub(super) struct Radix {
    base: usize,
    length: usize,
    source_bits: usize,
}

impl Radix {
    /// The circuits have a register and an adder for each digit, which limits the length.
    pub const MAX_LENGTH: usize = 256;

    pub fn new(base: usize, length: usize) -> Self {
        Self {
            base,
            length,
            source_bits: BigUint::from(base).pow(length as u32).bits() as usize - 1,
        }
    }

    /// The shortest block that carries more source bits than it would if the alphabet were cut down
    /// to a power of two.
    pub fn first_gain(base: usize) -> Option<usize> {
        (2..=Self::MAX_LENGTH)
            .find(|&length| Self::new(base, length).source_bits > length * base.ilog2() as usize)
    }

    fn digit_bits(self) -> usize {
        index_width(self.base)
    }

    fn number(self, digits: &[u64]) -> BigUint {
        digits.iter().fold(BigUint::ZERO, |number, &digit| number * self.base + digit)
    }
}

impl Conversion for Radix {
    fn shape(&self, word_bits: usize) -> Shape {
        let clocks = self.source_bits + self.length;
        Shape {
            encoder_clocks: clocks,
            decoder_clocks: clocks,
            ..Shape::gapless(self.source_bits, self.length * word_bits, 1, word_bits)
        }
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        vec![("Method", format!("the source word as {} digits in base {}", self.length, self.base))]
    }

    fn error_flag(&self) -> String {
        "on every bit of a block that has a word outside the alphabet, is too large a \
                    number, or is cut short"
            .to_owned()
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(self.source_bits, Encoder(*self))
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(self.length * self.digit_bits(), Decoder(*self))
    }

    fn encoder_stages(&self) -> Vec<Circuit> {
        vec![hardware::encoder(*self)]
    }

    fn decoder_stages(&self) -> Vec<Circuit> {
        vec![hardware::decoder(*self)]
    }

    fn corner_sources(&self, symbols: &[u64]) -> Vec<Stream> {
        // The last of these passes a carry through every digit of an odd base.
        let half = vec![self.base as u64 / 2; self.length - 1];
        let blocks = symbols.chunks(self.length - 1).map(|digits| self.number(digits));
        let mut frame = Stream::default();
        for number in blocks.chain([self.number(&half) * 2_u8 + 1_u8]) {
            frame.push(&Bits::from_integer(&number, self.source_bits), 0);
        }
        vec![frame]
    }
}

struct Encoder(Radix);

impl WordCoder for Encoder {
    fn word(&mut self, source: &Word, out: &mut Stream) {
        let (mut number, base) = (source.bits.to_integer(), BigUint::from(self.0.base));
        let mut digits = vec![0; self.0.length];
        for digit in digits.iter_mut().rev() {
            let (quotient, remainder) = number.div_rem(&base);
            *digit = remainder.iter_u64_digits().next().unwrap_or(0);
            number = quotient;
        }
        out.push(&joined(digits, self.0.digit_bits()), 0);
    }
}

struct Decoder(Radix);

impl WordCoder for Decoder {
    fn word(&mut self, block: &Word, out: &mut Stream) {
        let number = self.0.number(&split(&block.bits, self.0.digit_bits()));
        let fits = number.bits() as usize <= self.0.source_bits;
        out.push(&Bits::from_integer(&number, self.0.source_bits), verdict(block, fits));
    }
}
