//! The encoder circuit: one comparison and subtraction for each channel bit.

use super::design::{Arch, Dklr};
use super::merger::{self, Unmerged};
use super::merging::Construction;
use super::schedule::Encoding;
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::sequencer::{Field, Program};
use crate::rtl::{Builder, Module, Sig};

/// The present step of the program.
struct Step<'m> {
    weight: Sig<'m>,
    takes_bit: Sig<'m>,
    starts_source_word: Sig<'m>,
    is_merging_bit: Sig<'m>,
    ends_word: Sig<'m>,
}

pub(super) fn build(code: &Dklr) -> Module {
    let m = Builder::new("code", "an enumerative encoder.");
    let (input, output) = (Axis::input(&m, &Bus::plain(1)), Axis::output(&m, &Bus::plain(1)));
    let schedule = Encoding::new(code);

    m.section(
        "Each clock with `advances` does one step of the program, and makes one channel bit.",
    );
    let advances = m.wire("advances", 1);
    let started =
        m.reg("started", 3).doc("The address, the fetched word and the step are valid").reset_to(0);
    let running = started.high(1).named("running");
    let ends_frame = m.wire("ends_frame", 1);
    started.set(ends_frame.mux(0, started.shifted_in(m.ones(1))));
    let step = fetch(&m, code, &schedule, advances, !started.low(1));

    m.section(
        "Frames. The program starts near the end of a word, where the top of the next source word \
         comes in, and sends nothing until that word begins. After tlast it takes zeros.",
    );
    let sending = m.reg("sending", 1).doc("The present word is a real one").reset_to(0);
    let padding = m.reg("padding", 1).doc("tlast has come");
    let none_follows = m.reg("none_follows", 1).doc("It came before the next source word began");
    let output_free = output.is_free().named("output_free");
    let wants_bit = (step.takes_bit & !padding).named("wants_bit");
    let steps = (running & output_free & (input.valid | !wants_bit)).named("steps");
    let starts_at_end = schedule.first_take == code.n - 1;
    let is_last =
        (step.ends_word & if starts_at_end { padding } else { none_follows }).named("is_last");
    advances.drive(steps | !running);
    ends_frame.drive(steps & is_last);
    input.ready.drive(running & output_free & wants_bit);
    m.when(advances, || {
        padding.set(running & (padding | (wants_bit & input.last)));
        none_follows.set(step.starts_source_word.mux(padding, none_follows));
        sending.set(running & step.ends_word.mux(!is_last, sending));
    });

    let source_bit = input.data & !padding;
    let bit = datapath(&m, code, &schedule, &step, Control { advances, running, source_bit });
    let unmerged = Unmerged {
        bit,
        valid: sending,
        is_merging_bit: step.is_merging_bit,
        ends_word: step.ends_word,
        is_last,
    };
    merger::build(&m, code, unmerged, steps, output_free, output);
    m.finish()
}

fn fetch<'m>(
    m: &'m Builder,
    code: &Dklr,
    schedule: &Encoding,
    advances: Sig<'m>,
    restarts: Sig<'m>,
) -> Step<'m> {
    let order = || (0..code.n).map(|index| (schedule.first_take + index) % code.n);
    let marks_merging_bits =
        code.merging.construction == Construction::Break && code.merging.bits() > 1;
    let merging_bits =
        Field::new("is_merging_bit", order().map(|place| place >= code.weights.len()));
    let fields: Vec<Field> = marks_merging_bits
        .then_some(merging_bits)
        .into_iter()
        .chain([
            Field::new("ends_word", order().map(|place| place == code.n - 1)),
            Field::new("starts_source_word", order().map(|place| place == schedule.first_take)),
            Field::new("takes_bit", order().map(|place| schedule.steps[place].shifts)),
            Field::new("weight", order().map(|place| schedule.steps[place].mantissa.clone())),
        ])
        .collect();
    let doc = format!(
        "One step for each channel bit, starting at bit {} of the word.",
        schedule.first_take
    );

    m.section("The program. A second register keeps the slow ROM output off the critical path.");
    let fetched = Program::new("encode_weights", &doc, &fields).play(m, advances, restarts);
    let held: Vec<(&str, Sig)> =
        fields.iter().map(|field| (field.name, m.reg(field.name, field.width()))).collect();
    m.when(advances, || held.iter().for_each(|(name, register)| register.set(fetched.field(name))));
    let field =
        |wanted: &str| held.iter().find(|(name, _)| *name == wanted).map(|(_, register)| *register);
    let required = |name| field(name).expect("listed above");
    Step {
        weight: required("weight"),
        takes_bit: required("takes_bit"),
        starts_source_word: required("starts_source_word"),
        is_merging_bit: field("is_merging_bit").unwrap_or(required("ends_word")),
        ends_word: required("ends_word"),
    }
}

struct Control<'m> {
    advances: Sig<'m>,
    running: Sig<'m>,
    source_bit: Sig<'m>,
}

/// Gives the channel bit of the present step.
fn datapath<'m>(
    m: &'m Builder,
    code: &Dklr,
    schedule: &Encoding,
    step: &Step<'m>,
    control: Control<'m>,
) -> Sig<'m> {
    m.section(
        "Send a one if the remainder is below the weight; otherwise subtract the weight and send a \
         zero. The remainder is held inverted, so that one adder both compares and subtracts.",
    );
    let width = step.weight.width().max(schedule.width);
    let remainder = m.reg("remainder_n", width);
    let d = code.merging.limits.d;
    let recent = (d > 0).then(|| m.reg("recent_bits", d).doc("A one among these forces a zero"));
    let may_be_one = recent.map_or(m.ones(1), |recent| (!recent.any()).named("may_be_one"));
    let difference =
        (remainder.resize(width + 1) + step.weight.resize(width + 1)).named("difference_n");
    let is_below = difference.high(1).named("is_below");
    let bit = (may_be_one & is_below).named("word_bit");
    let left = (may_be_one & !is_below).mux(difference.low(width), remainder).named("left_n");

    let next = match code.arch {
        Arch::Window => step.takes_bit.mux(left.shifted_in(!control.source_bit), left),
        Arch::Wide => {
            let incoming = m.reg("incoming", code.m).doc("The next source word");
            let filled = incoming.shifted_in(control.source_bit).named("incoming_next");
            m.when(control.advances & step.takes_bit, || incoming.set(filled));
            step.ends_word.mux(!filled.resize(width), left)
        }
    };
    m.when(control.advances, || {
        remainder.set(control.running.mux(next, m.ones(width)));
        if let Some(recent) = recent {
            let starts_afresh = !control.running | (step.ends_word & (code.merging.bits() < d));
            recent.set(starts_afresh.mux(0, recent.shifted_in(bit)));
        }
    });
    bit
}
