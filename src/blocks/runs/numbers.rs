//! Between source bits and the numbers that enumerative coders work on.

use super::{decoded_flags, tag_of, tagged};
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Module};

/// A stage that gathers numbers of `bits`, and sends each in a beat of `width`. Zeros complete a
/// frame to a whole word of `numbers`.
pub(crate) fn deserialiser(bits: usize, numbers: usize, width: usize) -> Module {
    let m = Builder::new("deserialiser", "gathers source bits into numbers.");
    let (input, output) = (Axis::input(&m, &Bus::plain(1)), Axis::output(&m, &Bus::plain(width)));

    m.section("After tlast, zeros complete the word.");
    let number = m.reg("number", bits);
    let bit_place = Counter::up(&m, "bit_place", "In the number", bits);
    let number_place = Counter::up(&m, "number_place", "In the word", numbers);
    let padding = m.reg("padding", 1).reset_to(0);
    let output_free = output.is_free().named("output_free");
    let shifts = (output_free & (input.valid | padding)).named("shifts");
    let ending = (input.last | padding).named("ending");
    input.ready.drive(output_free & !padding);
    output.data.drive(number.resize(width));
    m.when(output_free, || output.valid.reset_to(0).set(shifts & bit_place.at_end));
    m.when(shifts, || {
        number.set(number.shifted_in(input.data & !padding));
        bit_place.step();
        m.when(bit_place.at_end, || number_place.step());
        padding.set(ending & !(bit_place.at_end & number_place.at_end));
        output.last.set(ending & number_place.at_end);
    });
    m.finish()
}

/// A stage that takes numbers in beats of `width` and sends `bits` of each, with a decoder's flags.
/// One that is bad or does not fit goes out as zeros with the error flag.
pub(crate) fn serialiser(width: usize, bits: usize, status_width: usize) -> Module {
    let m = Builder::new("serialiser", "sends numbers as source bits, and bad ones as zeros.");
    let input = Axis::input(&m, &tagged(width, status_width));
    let output = Axis::output(&m, &tagged(1, status_width));

    m.section("The next number comes in as the last bit of this one leaves.");
    let number = m.reg("number", bits);
    let ends_frame = m.reg("ends_frame", 1);
    let place = Counter::up(&m, "place", "Of the bit on offer", bits);
    let is_large = if width > bits { input.data.high(width - bits).any() } else { m.zeros(1) };
    input.ready.drive(!output.valid | (output.ready & place.at_end));
    m.when(output.moves(), || place.step());
    m.when(input.ready, || {
        output.valid.reset_to(0).set(input.valid);
        output.user().set(decoded_flags(input.user().low(1) | is_large, tag_of(input)));
        number.set(input.data.low(bits));
        ends_frame.set(input.last);
    })
    .else_when(output.ready, || number.set(number.shifted_in(m.zeros(1))));
    output.data.drive(number.high(1) & !output.user().low(1));
    output.last.drive(ends_frame & place.at_end);
    m.finish()
}
