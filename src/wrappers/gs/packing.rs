//! The circuits between beats of data and the inner words of a block. In each clock either a beat
//! moves or a word does, never both.

use super::design::Guided;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::rtl::width_for;

/// The clocks that either circuit takes for a block.
pub(super) fn clocks(code: &Guided) -> usize {
    code.words + code.source_bits() / code.data_width()
}

pub(super) fn packer(code: &Guided) -> Circuit {
    let hw = CircuitBuilder::new(
        "packer",
        &format!(
            "cuts data into blocks of {} words. Each block starts with {} zeros, in the place of its guide bits.",
            code.words,
            code.guide_bits()
        ),
    );
    let (p, width, word_bits) = (code.guide_bits(), code.data_width(), code.machine.source_bits);
    let (input, output) =
        (Axis::input(&hw, &Bus::plain(width)), Axis::output(&hw, &Bus::plain(word_bits)));
    let capacity = (word_bits + width - 1).max(p);
    let held = hw
        .reg("held", capacity)
        .doc("The bits that have come in, the newest on the right")
        .reset_to(0);
    let count = hw
        .reg("count", width_for(capacity))
        .doc("How many bits of `held` are still to be sent")
        .reset_to(p);
    let padding =
        hw.reg("padding", 1).doc("tlast has come, and zeros complete the block").reset_to(0);
    let place = Counter::up(&hw, "place", "Which word of its block comes next", code.words);
    let has_word = count.ge(word_bits).named("has_word");
    let behind = (count - word_bits).named("behind");
    input.ready.drive(!has_word & !padding);
    output.valid.drive(has_word);
    output.data.drive(held.window(behind, word_bits));
    output.last.drive(padding & place.at_end);
    hw.when(output.moves(), || {
        place.step();
        count.set(place.at_end.mux(p, behind));
        hw.when(place.at_end, || [held, padding].into_iter().for_each(|register| register.set(0)));
    })
    .else_when(!has_word & (input.valid | padding), || {
        held.set(held.shifted_in(padding.mux(0, input.data)));
        count.set(count + width);
        padding.set(padding | input.last);
    });
    hw.finish()
}

pub(super) fn descrambler(code: &Guided) -> Circuit {
    let hw = CircuitBuilder::new(
        "descrambler",
        &format!(
            "undoes the scrambling by {}, and drops the {} guide bits that start each block of {} words.",
            code.scrambler,
            code.guide_bits(),
            code.words
        ),
    );
    let (p, width, word_bits) = (code.guide_bits(), code.data_width(), code.machine.source_bits);
    let (input, output) =
        (Axis::input(&hw, &Bus::decoded(word_bits)), Axis::output(&hw, &Bus::decoded(width)));

    hw.section("Handshakes. After tlast, flagged words of zeros complete the block.");
    let capacity = word_bits + width - 1;
    let count = hw
        .reg("count", width_for(capacity + p))
        .doc("The bits of `held` still to be sent, plus the number of guide bits")
        .reset_to(0);
    let ending = hw.reg("ending", 1).doc("tlast has come").reset_to(0);
    let place = Counter::up(&hw, "place", "Which word of its block comes next", code.words);
    let is_whole = hw.reg("is_whole", 1).doc("The last word taken ended a block").reset_to(1);
    let flagged = hw
        .reg("flagged", code.words_behind_a_beat())
        .doc("The latest words' error flags")
        .reset_to(0);
    let has_beat = count.ge(width + p).named("has_beat");
    let takes = (!has_beat & (input.valid | ending)).named("takes");
    input.ready.drive(!has_beat & !ending);
    output.valid.drive(has_beat);
    output.last.drive(ending & is_whole & count.eq(width + p));
    output.user().drive(flagged.any().resize(2));
    hw.when(output.moves(), || {
        count.set(count - width);
        hw.when(output.last, || [ending, flagged].into_iter().for_each(|register| register.set(0)));
    })
    .else_when(takes, || {
        place.step();
        is_whole.set(place.at_end);
        count.set(is_whole.mux(word_bits, count + word_bits));
        ending.set(ending | input.last);
        flagged.set(flagged.shifted_in(ending | input.user().low(1)));
    });

    hw.section(&format!("Multiplying by {} undoes the scrambler's division.", code.scrambler));
    let register = hw.reg("earlier", p).doc("The last scrambled bits");
    let scrambled = crate::rtl::concat([register, ending.mux(0, input.data)]).named("scrambled");
    let taps = code.scrambler.powers().map(|power| scrambled.slice(power..power + word_bits));
    let plain = taps.reduce(|sum, tap| sum ^ tap).expect("it has a constant term").named("plain");
    let held = hw.reg("held", capacity).doc("The descrambled bits, the newest on the right");
    hw.when(takes, || {
        register.set(scrambled.low(p));
        held.set(held.shifted_in(plain));
    });
    output.data.drive(held.window((count - (width + p)).named("behind"), width));
    hw.finish()
}
