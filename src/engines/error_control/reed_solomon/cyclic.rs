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
    /// The coefficients of the generator polynomial, highest first, without the leading 1.
    pub generator: Vec<Symbol>,
    /// The number of symbols in the message.
    pub message: usize,
}

impl Cyclic {
    pub fn checks(&self) -> usize {
        self.generator.len()
    }

    pub fn length(&self) -> usize {
        self.message + self.checks()
    }

    /// The remainder that the generator leaves of the message with [`Self::checks`] zeros after it.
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
        let term = |place: usize| {
            let (name, doc) = match place {
                0 => ("GENERATOR".to_owned(), "Coefficients, highest first, less the leading 1"),
                _ => (format!("GENERATOR_TIMES_ALPHA_{place}"), ""),
            };
            let constant = hw.pattern(&name, multiple(1 << place), remainder.width()).doc(doc);
            feedback.bit(place).mux(constant, 0)
        };
        let terms = Vec::from_iter((0..bits).map(term));
        let product =
            terms.into_iter().rev().fold(hw.zeros(remainder.width()), |sum, term| sum ^ term);
        remainder.shifted_in(hw.zeros(bits)) ^ product.named("generator_times_feedback")
    }

    /// A stage that takes whole messages, a symbol a beat, and adds the check symbols.
    /// `definition` says in its header which code this is.
    pub fn encoder_rtl(&self, definition: &str) -> Circuit {
        let purpose = format!("appends the check symbols to each message. {definition}");
        let hw = CircuitBuilder::new("check_encoder", &purpose);
        let bus = Bus::plain(self.field.bits);
        let (input, output) = (Axis::input(&hw, &bus), Axis::output(&hw, &bus));

        hw.section("The message passes through; then the source waits for the check symbols.");
        let place =
            Counter::up(&hw, "place", "Which symbol of its block is sent next", self.length());
        let in_message =
            hw.reg("in_message", 1).doc("That symbol is of the message, not a check").reset_to(1);
        let is_last_block = hw.reg("is_last_block", 1).doc("tlast came with this message");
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
        let remainder = hw
            .reg("remainder", self.checks() * bus.width)
            .doc("What the generator leaves of the message so far")
            .reset_to(0);
        let top = remainder.high(bus.width);
        let feedback = in_message.mux(input.data ^ top, 0).named("feedback");
        hw.when(steps, || {
            remainder.set(self.divided(&hw, remainder, feedback));
            output.data.set(in_message.mux(input.data, top));
        });
        hw.finish()
    }
}
