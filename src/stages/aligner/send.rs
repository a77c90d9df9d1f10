//! The last part of the circuit: makes beats of the words that were picked out.

use super::Aligner;
use super::words::Words;
use crate::blocks::axis::Axis;
use crate::rtl::{Builder, Sig, concat, index_width};

/// Drives `output`, and gives whether the next shift may come in this clock.
pub(super) fn build<'m>(
    hw: &'m Builder,
    aligner: &Aligner,
    words: Words<'m>,
    shifts: Sig<'m>,
    output: Axis<'m>,
) -> Sig<'m> {
    let (n, slots) = (aligner.word_bits(), aligner.words);
    hw.section(
        "Hold the words of two beats, since an output beat may reach from one into the next.",
    );
    let bits = hw.delay_line("words", shifts, words.bits, 2).doc("The older beat is on the left");
    let continues = hw.delay_line("continues", shifts, words.is_whole & !words.opens_record, 2);
    continues
        .doc("This word is whole, and belongs to the same record as the one before")
        .reset_to(0);
    let opens = hw.held("opens_beat", shifts, words.is_whole & words.opens_beat);
    opens.doc("In the newer beat: this word is the first of an output beat").reset_to(0);

    hw.section(if slots == 1 {
        "Send the older word. It ends its record unless the newer one continues that."
    } else {
        "Send each beat that opens among the older words. Two can, after a slip: the input then \
         waits for a clock."
    });
    let unsent = hw.reg("unsent", slots).doc("A beat that is still to be sent opens here");
    let is_earliest = |slot: usize| match slots - 1 - slot {
        0 => unsent.bit(slot),
        earlier => unsent.bit(slot) & !unsent.high(earlier).any(),
    };
    let later = match slots {
        1 => hw.zeros(1),
        _ => (unsent ^ concat((0..slots).rev().map(is_earliest))).named("later"),
    };
    let output_free = output.is_free().named("output_free");
    hw.when(output_free, || unsent.reset_to(0).set(shifts.mux(opens, later)));

    // The beat's words, and the flags of the words that follow each of them.
    let (mut beat, mut followers) =
        (bits.high(slots * n), continues.slice(slots - 1..2 * slots - 1));
    if slots > 1 {
        let first = (1..slots)
            .fold(hw.zeros(index_width(slots)), |later, slot| unsent.bit(slot).mux(slot, later));
        let first = first.named("first_slot").doc("Counted from the right");
        let choices = (0..slots).map(|slot| {
            let flags = continues.slice(slot..slot + slots);
            (slot as u64, concat([flags, bits.slice((slot + 1) * n..(slot + 1 + slots) * n)]))
        });
        let mut choices = Vec::from_iter(choices);
        let (_, default) = choices.remove(0);
        let chosen = hw.case("chosen", first, choices, default);
        (beat, followers) = (chosen.low(slots * n), chosen.high(slots));
    }
    let is_padding =
        (0..slots).map(|word| if word == 0 { hw.zeros(1) } else { !followers.high(word).all() });
    let is_padding = concat(is_padding).named("is_padding");
    let kept = beat.chunks(n).into_iter().zip(is_padding.chunks(1));
    let kept = concat(kept.map(|(word, is_padding)| is_padding.mux(0, word)));
    hw.when(output_free, || {
        output.data.set(kept);
        output.user.into_iter().for_each(|user| user.set(is_padding));
        output.last.set(!followers.all());
        output.valid.reset_to(0).set(unsent.any());
    });
    output_free & !later.any()
}
