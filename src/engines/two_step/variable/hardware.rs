//! The circuits of the variable-to-fixed code. Both move a symbol on every clock. A short word
//! carries one bit less than a beat, so the source side sometimes rests for a clock.

use super::VariableToFixed;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::rtl::{concat, index_width, width_for};

pub(super) fn encoder(code: VariableToFixed) -> Circuit {
    let q = code.q;
    let hw = CircuitBuilder::new(
        "parse",
        &format!(
            "cuts the source into words of {q} and {} bits, and gives the symbol of each. If \
             the next {q} bits are below {}, they are a long word and their own symbol. \
             Otherwise all but the last are a short word, whose symbol is {} more.",
            q - 1,
            code.long_words,
            code.short_offset()
        ),
    );
    let (input, output) = (Axis::input(&hw, &Bus::plain(q)), Axis::output(&hw, &Bus::plain(q)));

    hw.section(
        "Each short word leaves one more bit of the input unused. When these spare bits \
         amount to a whole beat, the next word is cut from them and the input rests.",
    );
    let previous = hw.reg("previous", q).doc("The latest beat");
    let spare =
        hw.reg("spare", width_for(q)).doc("How many of its bits are still to be sent").reset_to(0);
    let ending = hw.reg("ending", 1).doc("tlast has come, and zeros follow").reset_to(0);
    let has_enough = spare.eq(q).named("has_enough");
    let wants_beat = (!has_enough & !ending).named("wants_beat");
    let both = concat([previous, ending.mux(0, input.data)]).named("both_beats");
    let next = both.window(spare, q).named("next_bits");
    let is_short = next.high(q - 1).ge(code.short_offset()).named("is_short");
    let kept = has_enough.mux(0, spare).named("kept");
    let ends_frame = (ending | (wants_beat & input.last)).named("ends_frame");
    let uses_all = (kept.eq(0) & !is_short).named("uses_all");
    let is_last = (ends_frame & (uses_all | (ending & !has_enough))).named("is_last");
    let can_step = (input.valid | !wants_beat).named("can_step");
    let advances = output.is_free().named("advances");
    input.ready.drive(advances & wants_beat);
    hw.when(advances & can_step, || {
        hw.when(wants_beat, || previous.set(input.data));
        spare.set((ending & !has_enough).mux(0, is_short.mux(kept + 1, kept)));
        ending.set(ends_frame & !is_last);
    });

    hw.section("Register the word, and then turn it into its symbol.");
    let (word, was_short) = (
        hw.reg("word", q).doc("The word; a short one is followed by a bit of the next"),
        hw.reg("was_short", 1).doc("It is a short word"),
    );
    let (has_word, was_last) = (
        hw.reg("has_word", 1).doc("word is valid").reset_to(0),
        hw.reg("was_last", 1).doc("It ends a frame"),
    );
    hw.when(advances, || {
        word.set(next);
        was_short.set(is_short);
        has_word.set(can_step);
        was_last.set(is_last);
        output.data.set(was_short.mux(word.high(q - 1).resize(q) + code.short_offset(), word));
        output.valid.reset_to(0).set(has_word);
        output.last.set(was_last);
    });
    hw.finish()
}

pub(super) fn decoder(code: VariableToFixed) -> Circuit {
    let q = code.q;
    let hw = CircuitBuilder::new(
        "unparse",
        &format!(
            "joins the source words of its symbols. A symbol below {} is a word of {q} bits. \
             Any other, less {}, is a word of {} bits.",
            code.long_words,
            code.short_offset(),
            q - 1
        ),
    );
    let (input, output) = (Axis::input(&hw, &Bus::checked(q)), Axis::output(&hw, &Bus::decoded(q)));

    hw.section(
        "Each word completes an output beat, unless it is short and no bits are left over \
         from earlier words.",
    );
    let held = hw.reg("held", 2 * q - 1).doc("The latest source bits");
    let spare =
        hw.reg("spare", index_width(q)).doc("How many of them wait for the next beat").reset_to(0);
    let flushing = hw.reg("flushing", 1).doc("Zeros complete the frame's last beat").reset_to(0);
    let was_bad = hw.reg("was_bad", 1).doc("The word before was flagged");
    let is_short = (!flushing & input.data.ge(code.long_words)).named("is_short");
    let short_word = (input.data.low(q - 1) - code.short_offset()).named("short_word");
    let long_word = flushing.mux(0, input.data).named("long_word");
    let none_spare = spare.eq(0).named("none_spare");
    let left = is_short.mux(none_spare.mux(q - 1, spare - 1), spare).named("left");
    let advances = output.is_free().named("advances");
    let can_step = (input.valid | flushing).named("can_step");
    input.ready.drive(advances & !flushing);
    let offset = hw.reg("offset", spare.width()).doc("Where the beat lies in held");
    let (has_beat, is_last) = (
        hw.reg("has_beat", 1).doc("held has a beat for the output register").reset_to(0),
        hw.reg("is_last", 1).doc("That beat ends a frame"),
    );
    let is_bad = hw.reg("is_bad", 1).doc("That beat has bits of a flagged word");
    hw.when(advances & can_step, || {
        held.set(is_short.mux(held.shifted_in(short_word), held.shifted_in(long_word)));
        spare.set(flushing.mux(0, left));
        offset.set(left);
        flushing.set(!flushing & input.last & left.ne(0));
        was_bad.set(input.user());
        is_last.set(flushing | (input.last & left.eq(0)));
        is_bad.set((!flushing & input.user()) | (!none_spare & was_bad));
    });
    hw.when(advances, || {
        has_beat.set(can_step & !(is_short & none_spare));
        output.data.set(held.window(offset, q));
        output.valid.reset_to(0).set(has_beat);
        output.last.set(is_last);
        output.user().set(is_bad.resize(2));
    });
    hw.finish()
}
