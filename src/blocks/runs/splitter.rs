//! From bits to runs.

use super::{Alphabet, OneAt, Run, run_bus, tag_of};
use crate::blocks::axis::Axis;
use crate::blocks::bus::{Bus, Flag};
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Sig, width_for};

/// A stage that takes a bit in every clock and cuts words of `word_bits` into runs. With `None` a
/// frame is one word. A run takes its `tag` from its last bit.
///
/// A run is bad if it lacks its one, is outside the limits, or ends a word that is cut short. It
/// then has the nearest excess that is allowed.
pub(crate) fn splitter(alphabet: Alphabet, word_bits: Option<usize>, tag: Option<Flag>) -> Circuit {
    let words = word_bits.map_or("each frame".to_owned(), |bits| format!("{bits}-bit words"));
    let purpose = format!(
        "cuts {words} into {} runs. A run outside those limits is flagged, and gets the nearest \
         length that is allowed.",
        alphabet.limits()
    );
    let hw = CircuitBuilder::new("splitter", &purpose);
    let bits = tag.map_or(Bus::plain(1), |tag| Bus::decoded(1).with([tag]));
    let input = Axis::input(&hw, &bits);
    let output = Axis::output(&hw, &run_bus(alphabet.width(), tag));

    hw.section("A bit moves in whenever the output register is free.");
    let output_free = output.is_free().named("output_free");
    input.ready.drive(output_free);
    let takes = (input.valid & output_free).named("takes");
    let (mut ends_word, mut is_cut_short) = (input.last, hw.zeros(1));
    if let Some(length) = word_bits {
        let place = Counter::up(&hw, "place", "The place of the bit on offer in its word", length);
        hw.when(takes & input.last, || place.restart()).else_when(takes, || place.step());
        ends_word = (place.at_end | input.last).named("ends_word");
        is_cut_short = (input.last & !place.at_end)
            .named("is_cut_short")
            .doc("tlast has come in the middle of a word");
    }
    let bit = Bit { input, takes, ends_word, is_cut_short };
    let (run, is_whole) = match alphabet.one_at {
        OneAt::Start => from_each_one(&hw, alphabet, &bit),
        OneAt::End => up_to_each_one(&hw, alphabet, &bit),
    };
    hw.when(output_free, || run.set(output, is_whole));
    hw.finish()
}

/// The bit on offer.
struct Bit<'m> {
    input: Axis<'m>,
    takes: Sig<'m>,
    ends_word: Sig<'m>,
    is_cut_short: Sig<'m>,
}

fn from_each_one<'m>(hw: &'m Builder, alphabet: Alphabet, bit: &Bit<'m>) -> (Run<'m>, Sig<'m>) {
    hw.section("A run lasts from a one until the next one, or the end of the word.");
    let input = bit.input;
    let is_open = hw.reg("is_open", 1).doc("A run has begun, and may go on").reset_to(0);
    let is_closed =
        hw.reg("is_closed", 1).doc("The word has ended, so its last run is complete").reset_to(0);
    let is_broken = hw.reg("is_broken", 1).doc("The run lacks its one, or its word is cut short");
    let ends_frame = hw.reg("ends_frame", 1).doc("The run's latest bit came with tlast");
    let starts = (input.data | !is_open).named("starts_run");
    let (excess, is_outside) = count_zeros(hw, alphabet, bit.takes, starts);
    let tag = tag_of(input).map(|tag| (hw.reg("tag", tag.width()), tag));
    hw.when(input.ready, || is_closed.set(input.valid & bit.ends_word));
    hw.when(bit.takes, || {
        is_open.set(!bit.ends_word);
        is_broken.set(bit.is_cut_short | starts.mux(!input.data, is_broken));
        ends_frame.set(input.last);
        tag.into_iter().for_each(|(held, tag)| held.set(tag));
    });
    let (is_bad, tag) = (is_broken | is_outside, tag.map(|(held, _)| held));
    let is_whole = is_closed | (is_open & input.valid & input.data);
    (Run { excess, is_bad, ends_word: is_closed, ends_frame, tag }, is_whole)
}

fn up_to_each_one<'m>(hw: &'m Builder, alphabet: Alphabet, bit: &Bit<'m>) -> (Run<'m>, Sig<'m>) {
    hw.section("A run ends with a one, or with the word.");
    let input = bit.input;
    let ends = (input.data | bit.ends_word).named("ends_run");
    let (excess, is_outside) = count_zeros(hw, alphabet, bit.takes, ends);
    let is_bad = is_outside | !input.data | bit.is_cut_short;
    let run = Run {
        excess,
        is_bad,
        ends_word: bit.ends_word,
        ends_frame: input.last,
        tag: tag_of(input),
    };
    (run, input.valid & ends)
}

/// The excess of the zeros since the last restart, and whether they are outside the limits.
fn count_zeros<'m>(
    hw: &'m Builder,
    alphabet: Alphabet,
    takes: Sig<'m>,
    restarts: Sig<'m>,
) -> (Sig<'m>, Sig<'m>) {
    let d = alphabet.d;
    let most = hw.constant("MOST_EXCESS", alphabet.most_excess(), alphabet.width()).doc("k - d");
    let owed = (d > 0).then(|| {
        hw.reg("zeros_owed", width_for(d))
            .doc("The zeros that the run still needs to reach d")
            .reset_to(d)
    });
    let is_short = owed.map_or(hw.zeros(1), Sig::any);
    let excess =
        hw.reg("excess", alphabet.width()).doc("The run's zeros beyond d so far").reset_to(0);
    let is_long = hw.reg("is_long", 1).doc("The run has more than k zeros").reset_to(0);
    hw.when(takes, || {
        hw.when(restarts, || {
            owed.into_iter().for_each(|owed| owed.set(d));
            excess.set(0);
            is_long.set(0);
        })
        .else_when(is_short, || owed.into_iter().for_each(|owed| owed.set(owed - 1)))
        .else_when(excess.eq(most), || is_long.set(1))
        .otherwise(|| excess.set(excess + 1));
    });
    (excess, is_short | is_long)
}
