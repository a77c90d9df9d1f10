//! The middle of the decoder circuit, which adds up each word from its last bit to its first.

use super::Entries;
use crate::blocks::lanes::Lanes;
use crate::blocks::sequencer::{Field, Program};
use crate::engines::dklr::design::Dklr;
use crate::engines::dklr::schedule::Decoding;
use crate::rtl::{Builder, Sig};

/// Where the adder reads its words.
#[derive(Clone, Copy)]
pub(super) struct Backwards<'m> {
    pub available: Sig<'m>,
    /// The adder drives it. The entries come a clock later, one for each lane.
    pub reads: Sig<'m>,
    pub entries: Entries<'m>,
    pub ends_frame: Sig<'m>,
}

/// The adder's results, for all lanes.
pub(super) struct Ranks<'m> {
    pub advances: Sig<'m>,
    /// `low_bits` leave the windows in this clock, least significant first.
    pub gives_low_bits: Sig<'m>,
    pub low_bits: Sig<'m>,
    /// The words are done; the fields below hold while the output is busy.
    pub is_complete: Sig<'m>,
    pub high_bits: Sig<'m>,
    pub is_bad: Sig<'m>,
    pub ends_frame: Sig<'m>,
}

fn program(code: &Dklr, schedule: &Decoding) -> Program {
    let merging_bits = code.merging.bits();
    let mut fields = vec![
        Field::new("is_word_bit", (0..code.n).map(|step| step >= merging_bits)),
        Field::new("ends_word", (0..code.n).map(|step| step == code.n - 1)),
        Field::new("shifts", schedule.steps.iter().map(|step| step.shifts)),
        Field::new("weight", schedule.steps.iter().map(|step| step.mantissa.clone())),
    ];
    if code.merging.pivot_distances().is_some() {
        fields.insert(0, Field::new("is_last_bit", (0..code.n).map(|step| step == merging_bits)));
    }
    Program::new(
        "decode_weights",
        "One step for each channel bit, from the last of the word to the first.",
        &fields,
    )
}

pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Dklr,
    schedule: &Decoding,
    words: Backwards<'m>,
    output_busy: Sig<'m>,
) -> Ranks<'m> {
    hw.section("Read each buffered word backwards, in step with its weights.");
    let is_complete = hw.reg("is_complete", 1).doc("The sum is that of a whole word").reset_to(0);
    let advances = (!(is_complete & output_busy)).named("advances");
    words.reads.drive(advances & words.available);
    let fetched = program(code, schedule).play(hw, words.reads, hw.zeros(1));
    let flag = |name: &str, value: Sig<'m>| hw.held(name, advances, value).reset_to(0);
    let was_read = flag("was_read", words.available);
    let bound = hw
        .held("bound", advances, fetched.field("weight"))
        .doc("What the sum must stay below at a one");
    let shifts = flag("step_shifts", was_read & fetched.field("shifts"));
    let ends_word = flag("step_ends_word", was_read & fetched.field("ends_word"));
    let ends_frame = flag("step_ends_frame", was_read & words.ends_frame);
    let is_last_word = hw.reg("is_last_word", 1).reset_to(0);
    hw.when(advances, || {
        is_complete.set(ends_word);
        is_last_word.set(ends_frame | (!is_complete & is_last_word));
    });

    let is_last_bit =
        code.merging.pivot_distances().map_or(hw.zeros(1), |_| fetched.field("is_last_bit"));
    let shared = [
        ("advances", advances),
        ("was_read", was_read),
        ("weight", fetched.field("weight")),
        ("is_word_bit", fetched.field("is_word_bit")),
        ("is_last_bit", is_last_bit),
        ("bound", bound),
        ("shifts", shifts),
        ("is_complete", is_complete),
    ];
    let Entries { breaks_limit, may_be_one, is_one } = words.entries;
    let own = [("breaks_limit", breaks_limit), ("may_be_one", may_be_one), ("is_one", is_one)];
    let lanes = Lanes { count: code.lanes, name: "lane", purpose: "the arithmetic for one word." };
    let [low_bits, high_bits, is_bad] =
        lanes.build(hw, shared, own, |hw, shared, own| lane(hw, code, schedule, shared, own));
    // The step that waits behind a complete word is a first step, which never shifts.
    Ranks {
        advances,
        gives_low_bits: shifts,
        low_bits,
        is_complete,
        high_bits,
        is_bad,
        ends_frame: is_last_word,
    }
}

fn lane<'m>(
    hw: &'m Builder,
    code: &Dklr,
    schedule: &Decoding,
    [advances, was_read, weight, is_word_bit, is_last_bit, bound, shifts, is_complete]: [Sig<'m>;
        8],
    [mut is_broken, may_be_one, mut is_one]: [Sig<'m>; 3],
) -> [(&'static str, Sig<'m>); 3] {
    hw.section("Prepare one step. A zero adds its weight if it could have been a one.");
    if let Some((from_last, _)) = code.merging.pivot_distances() {
        let later_bits =
            hw.reg("later_bits", from_last).doc("Reaches from the word's last bit to the pivot");
        hw.when(advances & was_read, || later_bits.set(later_bits.shifted_in(is_one)));
        is_one = (is_one | (is_last_bit & later_bits.high(1))).named("restored_is_one");
        is_broken = is_broken | (is_one & !may_be_one & is_word_bit);
    }
    let addend =
        hw.held("addend", advances, (was_read & may_be_one & !is_one).mux(weight, 0)).reset_to(0);
    let checks = hw.held("step_checks", advances, was_read & is_one & is_word_bit).reset_to(0);
    let breaks = hw.held("step_breaks_limit", advances, was_read & is_broken).reset_to(0);

    hw.section("Add through the window. The step after a word's last also starts the next sum.");
    let width = schedule.width;
    let sum = hw.reg("sum", width).reset_to(0);
    let has_fault = hw.reg("has_fault", 1).reset_to(0);
    let total = (sum + addend.resize(width)).named("total");
    let too_large = (checks & sum.ge(bound.resize(width))).named("too_large");
    // The first step's weight is 0 for a merging bit, or else 1.
    let first_sum = (addend.low(1) & (code.merging.bits() == 0)).resize(width);
    hw.when(advances, || {
        sum.set(is_complete.mux(first_sum, shifts.mux(total.resize(width + 1).high(width), total)));
        has_fault.set(breaks | (!is_complete & (has_fault | too_large)));
    });
    let high_bits = code.m - schedule.low_bits;
    let out_of_range =
        if width > high_bits { sum.high(width - high_bits).any() } else { hw.zeros(1) };
    [
        ("low_bit", total.low(1)),
        ("high_bits", sum.low(high_bits)),
        ("is_bad", has_fault | out_of_range),
    ]
}
