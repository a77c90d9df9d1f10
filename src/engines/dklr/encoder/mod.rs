//! The encoder circuit: one comparison and subtraction for each channel bit.

mod datapath;
mod merger;

use super::design::Dklr;
use super::merging::Construction;
use super::schedule::Encoding;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder, series};
use crate::blocks::lanes::between_corner_turns;
use crate::blocks::sequencer::{Field, Program};
use crate::rtl::{Builder, Sig};
use merger::Unmerged;

/// The present step of the program.
struct Step<'m> {
    weight: Sig<'m>,
    takes_bit: Sig<'m>,
    starts_source_word: Sig<'m>,
    ends_word: Sig<'m>,
}

pub(super) fn build(code: &Dklr) -> Circuit {
    if code.lanes == 1 {
        return coder(code);
    }
    let mut stages = between_corner_turns(coder(code), code.lanes, [code.m, code.n]);
    stages.extend(merger::stage(code));
    series("code", "an enumerative encoder in lanes.", stages)
}

/// A single lane merges its own words; several leave that until they are one stream again.
fn coder(code: &Dklr) -> Circuit {
    let hw = CircuitBuilder::new("coder", "an enumerative encoder.");
    let (input, output) =
        (Axis::input(&hw, &Bus::plain(code.lanes)), Axis::output(&hw, &Bus::plain(code.lanes)));
    let schedule = Encoding::new(code);

    hw.section(
        "Each clock with `advances` does one step of the program, and makes one channel bit.",
    );
    let advances = hw.wire("advances", 1);
    let started = hw
        .reg("started", 3)
        .doc("The address, the fetched word and the step are valid")
        .reset_to(0);
    let running = started.high(1).named("running");
    let ends_frame = hw.wire("ends_frame", 1);
    // A frame that began and then paused would hold up the end of the last in the merger's lines.
    let drains = code.lanes == 1 && code.merging.construction != Construction::Zeros;
    let draining = drains.then(|| hw.reg("draining", 1).doc("The merger holds the end of a frame"));
    if let Some(draining) = draining {
        draining.reset_to(0).set(ends_frame | (draining & !(output.valid & output.last)));
    }
    started.set(ends_frame.mux(0, started.shifted_in(!hw.any(draining))));
    let step = fetch(&hw, code, &schedule, advances, !started.low(1));

    hw.section(
        "Frames. The program starts near the end of a word, where the top of the next source word \
         comes in, and sends nothing until that word begins. After tlast it takes zeros.",
    );
    let sending = hw.reg("sending", 1).doc("The present word is a real one").reset_to(0);
    let padding = hw.reg("padding", 1).doc("tlast has come");
    let none_follows = hw.reg("none_follows", 1).doc("It came before the next source word began");
    let output_free = output.is_free().named("output_free");
    let wants_bit = (step.takes_bit & !padding).named("wants_bit");
    let steps = (running & output_free & (input.valid | !wants_bit)).named("steps");
    let starts_at_end = schedule.first_take == code.n - 1;
    let is_last =
        (step.ends_word & if starts_at_end { padding } else { none_follows }).named("is_last");
    advances.drive(steps | !running);
    ends_frame.drive(steps & is_last);
    input.ready.drive(running & output_free & wants_bit);
    hw.when(advances, || {
        padding.set(running & (padding | (wants_bit & input.last)));
        none_follows.set(step.starts_source_word.mux(padding, none_follows));
        sending.set(running & step.ends_word.mux(!is_last, sending));
    });

    let source = input.data & !padding.repeat(code.lanes);
    let bits = datapath::build(&hw, code, schedule.width, &step, advances, running, source);
    let unmerged =
        Unmerged { bits, valid: sending, word_ends: step.ends_word, is_last, steps, output_free };
    if code.lanes == 1 {
        unmerged.merge(&hw, code, output)
    } else {
        unmerged.pass(&hw, output)
    }
    hw.finish()
}

fn fetch<'m>(
    hw: &'m Builder,
    code: &Dklr,
    schedule: &Encoding,
    advances: Sig<'m>,
    restarts: Sig<'m>,
) -> Step<'m> {
    let order = || (0..code.n).map(|index| (schedule.first_take + index) % code.n);
    let fields = [
        Field::new("ends_word", order().map(|place| place == code.n - 1)),
        Field::new("starts_source_word", order().map(|place| place == schedule.first_take)),
        Field::new("takes_bit", order().map(|place| schedule.steps[place].shifts)),
        Field::new("weight", order().map(|place| schedule.steps[place].mantissa.clone())),
    ];
    let doc = format!(
        "One step for each channel bit, starting at bit {} of the word.",
        schedule.first_take
    );

    hw.section("The program. A second register keeps the slow ROM output off the critical path.");
    let fetched = Program::new("encode_weights", &doc, &fields).play(hw, advances, restarts);
    let [ends_word, starts_source_word, takes_bit, weight] =
        fields.map(|field| hw.held(field.name, advances, fetched.field(field.name)));
    Step { weight, takes_bit, starts_source_word, ends_word }
}
