//! Shortened cyclic codes in systematic form: Reed-Solomon, and over GF(2) also CRC and Hamming.

use num_bigint::BigUint;

use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::gf::{Field, Symbol};
use crate::rtl::{Builder, Sig};

/// A block is the message and then its check symbols. Its first symbol has the highest degree.
#[derive(Clone, Debug)]
pub(crate) struct Cyclic {
    pub field: Field,
    /// Highest coefficient first, without the leading 1.
    pub generator: Vec<Symbol>,
    /// Symbols in the message.
    pub message: usize,
}

impl Cyclic {
    pub fn checks(&self) -> usize {
        self.generator.len()
    }

    pub fn length(&self) -> usize {
        self.message + self.checks()
    }

    /// The remainder of the message, moved up by [`Self::checks`] places, over the generator.
    pub fn check_symbols(&self, message: &[Symbol]) -> Vec<Symbol> {
        let mut dividend = message.to_vec();
        dividend.resize(message.len() + self.checks(), 0);
        for place in 0..message.len() {
            let quotient = dividend[place];
            for (term, &coefficient) in dividend[place + 1..].iter_mut().zip(&self.generator) {
                *term ^= self.field.product(quotient, coefficient);
            }
        }
        dividend.split_off(message.len())
    }

    /// The next value of a register that divides by the generator.
    pub fn divided<'m>(&self, hw: &'m Builder, remainder: Sig<'m>, feedback: Sig<'m>) -> Sig<'m> {
        let bits = self.field.bits;
        let multiple = |factor: u64| {
            self.generator.iter().fold(BigUint::ZERO, |high, &coefficient| {
                (high << bits) + self.field.product(coefficient, factor as Symbol)
            })
        };
        remainder.shifted_in(hw.zeros(bits)) ^ feedback.linear(remainder.width(), multiple)
    }

    /// A stage that takes whole messages, a symbol a beat, and adds the check symbols.
    pub fn encoder_rtl(&self) -> Circuit {
        let hw = CircuitBuilder::new("check_encoder", "appends the check symbols to each message.");
        let bus = Bus::plain(self.field.bits);
        let (input, output) = (Axis::input(&hw, &bus), Axis::output(&hw, &bus));

        hw.section("The message passes through; then the source waits for the check symbols.");
        let place = Counter::up(&hw, "place", "Of the symbol in its block", self.length());
        let in_message = hw.reg("in_message", 1).reset_to(1);
        let is_last_block = hw.reg("is_last_block", 1);
        let output_free = output.is_free().named("output_free");
        let has_symbol = (input.valid | !in_message).named("has_symbol");
        let steps = (output_free & has_symbol).named("steps");
        input.ready.drive(output_free & in_message);
        hw.when(output_free, || output.valid.reset_to(0).set(has_symbol));
        hw.when(steps, || {
            place.step();
            in_message.set(in_message.mux(place.value.ne(self.message - 1), place.at_end));
            is_last_block.set(in_message.mux(input.last, is_last_block));
            output.last.set(place.at_end & is_last_block);
        });

        hw.section("Divide by the generator. Sending the remainder clears it for the next block.");
        let remainder = hw.reg("remainder", self.checks() * bus.width).reset_to(0);
        let top = remainder.high(bus.width);
        let feedback = in_message.mux(input.data ^ top, 0).named("feedback");
        hw.when(steps, || {
            remainder.set(self.divided(&hw, remainder, feedback));
            output.data.set(in_message.mux(input.data, top));
        });
        hw.finish()
    }
}
