//! Radix conversion at one source bit a clock. The encoder doubles a number that is held as digits
//! and adds each bit to it. The decoder halves that number, and each remainder is a bit.

use super::Radix;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::engines::two_step::buffer::{BlockBuffer, Write};
use crate::engines::two_step::intake::Intake;
use crate::rtl::{Builder, Sig, concat};

pub(super) fn encoder(code: Radix) -> Circuit {
    let hw = CircuitBuilder::new(
        "to_digits",
        &format!(
            "writes each source word of {} bits as {} digits in base {}.",
            code.source_bits, code.length, code.base
        ),
    );
    let (input, output) =
        (Axis::input(&hw, &Bus::plain(1)), Axis::output(&hw, &Bus::plain(code.digit_bits())));

    hw.section(
        "A word is taken in bit by bit; then its digits are sent, and zeros take their place.",
    );
    output.data.doc("One digit; the most significant comes first");
    let sending =
        hw.reg("sending", 1).doc("The word is in, and its digits are being sent").reset_to(0);
    let bit = Intake::new(&hw, input, code.source_bits, !sending, true);
    let sent = Counter::up(&hw, "sent", "The digits of this word that have been sent", code.length);
    let ended_frame = hw.reg("ended_frame", 1).doc("This word is the last of a frame");
    let sends = output.moves().named("sends");
    hw.when(bit.steps, || {
        sending.set(bit.place.at_end);
        ended_frame.set(bit.ends_frame);
    })
    .else_when(sends, || {
        sending.set(!sent.at_end);
        sent.step();
    });
    output.valid.drive(sending);
    output.last.drive(ended_frame & sent.at_end);

    hw.section("Each bit doubles the number and is added to it. Digit 0 is the least significant.");
    let digits: Vec<Sig> =
        digit_registers(&hw, code).into_iter().map(|digit| digit.reset_to(0)).collect();
    let carries = doubling_carries(code, &digits, bit.value);
    let excess = hw.literal(code.base % (1 << code.digit_bits()), code.digit_bits());
    hw.when(bit.steps, || {
        for (place, digit) in digits.iter().enumerate() {
            let doubled = digit.shifted_in(carries[place]);
            digit.set(
                carries.get(place + 1).map_or(doubled, |carry| doubled - carry.mux(excess, 0)),
            );
        }
    })
    .else_when(sends, || shift_up(&digits, hw.zeros(code.digit_bits())));
    output.data.drive(digits[code.length - 1]);
    hw.finish()
}

/// The carry into each digit when the number is doubled and `bit` is added.
fn doubling_carries<'m>(code: Radix, digits: &[Sig<'m>], bit: Sig<'m>) -> Vec<Sig<'m>> {
    let lower = &digits[..code.length - 1];
    let reaching = |bound: usize| concat(lower.iter().rev().map(|digit| digit.ge(bound)));
    let makes = reaching(code.base.div_ceil(2)).named("makes_carry");
    let carries = if code.base.is_multiple_of(2) {
        concat([makes, bit])
    } else {
        // In an odd base, the middle digit value gives a carry only if it gets one. Carries ripple
        // in the same way through a binary adder, so the FPGA's fast carry chain can work them out.
        let passes = reaching(code.base / 2).named("passes_carry");
        let (makes, passes) = (makes.resize(code.length), passes.resize(code.length));
        ((makes + passes + bit.resize(code.length)) ^ makes ^ passes).named("carries")
    };
    (0..code.length).map(|place| carries.bit(place)).collect()
}

pub(super) fn decoder(code: Radix) -> Circuit {
    let hw = CircuitBuilder::new(
        "from_digits",
        &format!(
            "reads each block of {} digits as a number in base {}, and sends it as {} source \
             bits.",
            code.length, code.base, code.source_bits
        ),
    );
    let (input, output) =
        (Axis::input(&hw, &Bus::checked(code.digit_bits())), Axis::output(&hw, &Bus::decoded(1)));

    input.data.doc("One digit; the most significant comes first");
    let buffer = BlockBuffer::new(&hw, code.source_bits);
    hw.section("A block is taken in digit by digit; then its bits are written, the lowest first.");
    let halving =
        hw.reg("halving", 1).doc("The block is in, and its bits are being worked out").reset_to(0);
    let digit = Intake::new(&hw, input, code.length, !halving, true);
    let bit_place = Counter::down(
        &hw,
        "bit_place",
        "The place of the next bit in the source word",
        code.source_bits,
    );
    let (ended_frame, had_fault) = (
        hw.reg("ended_frame", 1).doc("This word is the last of a frame"),
        hw.reg("had_fault", 1).doc("A digit of this block was flagged or missing").reset_to(0),
    );
    let halves = (halving & buffer.has_room).named("halves");
    hw.when(digit.steps, || {
        halving.set(digit.place.at_end);
        ended_frame.set(digit.ends_frame);
        had_fault.set(had_fault | digit.is_bad);
    })
    .else_when(halves, || {
        halving.set(!bit_place.at_end);
        had_fault.set(had_fault & !bit_place.at_end);
        bit_place.step();
    });

    hw.section(
        "Halve the number, from the top digit down to digit 0. The remainder of each digit \
         adds the base to the digit below, and that of digit 0 is the next source bit.",
    );
    let digits = digit_registers(&hw, code);
    let width = code.digit_bits() + 1;
    let mut remainder = hw.zeros(1);
    let mut sums = Vec::new();
    for (place, digit) in digits.iter().enumerate().rev() {
        let sum = digit.resize(width) + remainder.mux(hw.literal(code.base, width), 0);
        sums.push((digit, sum.named(&format!("sum_{place}"))));
        let odd = if code.base.is_multiple_of(2) { digit.low(1) } else { digit.low(1) ^ remainder };
        remainder = odd.named(&format!("remainder_{place}"));
    }
    hw.when(digit.steps, || shift_up(&digits, digit.value))
        .else_when(halves, || sums.iter().for_each(|(digit, sum)| digit.set(sum.high(width - 1))));

    let number = concat(digits.iter().rev().copied());
    let too_large = number.high(number.width() - 1).any().named("is_above_one");
    let write = Write {
        valid: halving,
        place: bit_place.value,
        entry: remainder,
        closes: halving & bit_place.at_end,
        ends_frame: ended_frame,
        is_bad: Some(had_fault | too_large),
    };
    buffer.send(write, output);
    hw.finish()
}

fn digit_registers(hw: &Builder, code: Radix) -> Vec<Sig<'_>> {
    (0..code.length).map(|place| hw.reg(&format!("digit_{place}"), code.digit_bits())).collect()
}

fn shift_up<'m>(digits: &[Sig<'m>], lowest: Sig<'m>) {
    digits.iter().zip([lowest].iter().chain(digits)).for_each(|(digit, below)| digit.set(*below));
}
