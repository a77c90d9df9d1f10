//! Between source bits and the numbers that enumerative coders work on.

use super::{decoded_flags, tag_of};
use crate::blocks::axis::Axis;
use crate::blocks::bus::{Bus, Flag};
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;

/// A stage that gathers `bits` source bits into each number, and sends it in a beat of `width`
/// bits. A word is `numbers` numbers, and zeros complete the last word of a frame.
pub(crate) fn deserialiser(bits: usize, numbers: usize, width: usize) -> Circuit {
    let hw = CircuitBuilder::new(
        "deserialiser",
        &format!("gathers source bits into {bits}-bit numbers, {numbers} to a word."),
    );
    let (input, output) = (Axis::input(&hw, &Bus::plain(1)), Axis::output(&hw, &Bus::plain(width)));

    output.data.doc("A number; its first source bit is the most significant");
    hw.section("After tlast, zeros complete the word.");
    let number = hw.reg("number", bits);
    let bit_place = Counter::up(&hw, "bit_place", "The place of the next bit in its number", bits);
    let number_place =
        Counter::up(&hw, "number_place", "The place of this number in its word", numbers);
    let padding = hw.reg("padding", 1).doc("tlast has come, and zeros are shifted in").reset_to(0);
    let output_free = output.is_free().named("output_free");
    let shifts = (output_free & (input.valid | padding)).named("shifts");
    let ending =
        (input.last | padding).named("ending").doc("This bit has tlast, or is padding after it");
    input.ready.drive(output_free & !padding);
    output.data.drive(number.resize(width));
    hw.when(output_free, || output.valid.reset_to(0).set(shifts & bit_place.at_end));
    hw.when(shifts, || {
        number.set(number.shifted_in(input.data & !padding));
        bit_place.step();
        hw.when(bit_place.at_end, || number_place.step());
        padding.set(ending & !(bit_place.at_end & number_place.at_end));
        output.last.set(ending & number_place.at_end);
    });
    hw.finish()
}

/// A stage that takes numbers in beats of `width` and sends `bits` of each, with a decoder's flags.
/// One that is bad or does not fit goes out as zeros with the error flag.
pub(crate) fn serialiser(width: usize, bits: usize, status: Option<Flag>) -> Circuit {
    let hw = CircuitBuilder::new(
        "serialiser",
        &format!(
            "sends each number as {bits} source bits. A bad number, or one that does not fit, \
             goes out as flagged zeros."
        ),
    );
    let input = Axis::input(&hw, &Bus::decoded(width).with(status));
    let output = Axis::output(&hw, &Bus::decoded(1).with(status));

    input.data.doc("A number; its most significant source bit leaves first");
    hw.section("The next number comes in as the last bit of this one leaves.");
    let number = hw.reg("number", bits);
    let ends_frame = hw.reg("ends_frame", 1).doc("This number came with tlast");
    let place = Counter::up(&hw, "place", "The place of the bit on offer in its number", bits);
    let is_large = if width > bits { input.data.high(width - bits).any() } else { hw.zeros(1) };
    input.ready.drive(!output.valid | (output.ready & place.at_end));
    hw.when(output.moves(), || place.step());
    hw.when(input.ready, || {
        output.valid.reset_to(0).set(input.valid);
        output.user().set(decoded_flags(input.user().low(1) | is_large, tag_of(input)));
        number.set(input.data.low(bits));
        ends_frame.set(input.last);
    })
    .else_when(output.ready, || number.set(number.shifted_in(hw.zeros(1))));
    output.data.drive(number.high(1) & !output.user().low(1));
    output.last.drive(ends_frame & place.at_end);
    hw.finish()
}
