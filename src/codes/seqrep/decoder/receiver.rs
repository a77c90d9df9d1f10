//! Takes in a word, checks its runs, and plays it back from the right.

use super::Seqrep;
use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Ram, Sig, concat, index_width, width_for};

/// A word, one bit in each clock with `flows`, the last bit first.
pub(super) struct Backwards<'m> {
    pub flows: Sig<'m>,
    pub bit: Sig<'m>,
    /// `bit` is the first to be played.
    pub begins: Sig<'m>,
    /// The last bit was played in the clock before.
    pub closes: Sig<'m>,
    /// The clock after `closes`. The word goes on to be restored, and the two flags below are
    /// valid.
    pub is_done: Sig<'m>,
    pub is_error: Sig<'m>,
    pub is_last: Sig<'m>,
    /// All but the last bit of each of two words, at {bank, place}.
    pub kept: Ram<'m>,
    /// The bank of `kept` that holds the word that is being restored.
    pub done_bank: Sig<'m>,
}

/// What the receiver leaves when a word is complete.
struct Received<'m> {
    completes: Sig<'m>,
    words: Ram<'m>,
    bank: Sig<'m>,
    final_bit: Sig<'m>,
    is_error: Sig<'m>,
    is_last: Sig<'m>,
}

pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    input: Axis<'m>,
    flows: Sig<'m>,
) -> Backwards<'m> {
    play_back(hw, code, &receive(hw, code, input, flows), flows)
}

fn receive<'m>(hw: &'m Builder, code: &Seqrep, input: Axis<'m>, flows: Sig<'m>) -> Received<'m> {
    hw.section("Receiver: stores a word, with zeros after tlast, and checks its runs of zeros.");
    let width = index_width(code.n - 1);
    let words = hw.ram(
        "received_words",
        "Two words without their last bits, at {bank, place}",
        1,
        2 << width,
    );
    let place = Counter::up(hw, "channel_place", "The place of the next bit in its word", code.n);
    let bank = hw.reg("receive_bank", 1).doc("The bank that is being written").reset_to(0);
    let padding = hw.reg("padding", 1).doc("tlast came early: zeros complete the word").reset_to(0);
    let zeros_before = code.k - code.most_leading();
    let run = hw
        .reg("run", width_for(code.k))
        .doc("The zeros in a row that count toward k")
        .reset_to(zeros_before);
    let had_long_run =
        hw.reg("had_long_run", 1).doc("This word has had too many zeros in a row").reset_to(0);
    let final_bit = hw.reg("final_bit", 1).doc("The last bit of the latest whole word");
    let (is_error, is_last) = (
        hw.reg("received_error", 1).doc("That word has too long a run, or was cut short"),
        hw.reg("received_last", 1).doc("That word ends a frame"),
    );

    let bit = (input.data & !padding).named("channel_bit");
    let has_bit = (input.valid | padding).named("has_bit");
    let has_long_run = (had_long_run | (!bit & run.eq(code.k))).named("has_long_run");
    input.ready.drive(flows & !padding);
    hw.when(flows & has_bit, || {
        place.step();
        padding.set(!place.at_end & (padding | input.last));
        had_long_run.set(!place.at_end & has_long_run);
        run.set(place.at_end.mux(zeros_before, bit.mux(0, run + 1)));
        hw.when(place.at_end, || {
            bank.set(!bank);
            final_bit.set(bit);
            is_error.set(has_long_run | padding);
            is_last.set(padding | input.last);
        })
        .otherwise(|| words.write(concat([bank, place.value.low(width)]), bit));
    });
    Received { completes: has_bit & place.at_end, words, bank, final_bit, is_error, is_last }
}

fn play_back<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    word: &Received<'m>,
    flows: Sig<'m>,
) -> Backwards<'m> {
    hw.section("Playback: the word goes to the survey from the right, and is kept for restoring.");
    let width = index_width(code.n - 1);
    let kept = hw.ram(
        "kept_words",
        "A copy of two words for the restoring stage, at {bank, place}",
        1,
        2 << width,
    );
    let place = Counter::down(hw, "play_place", "The place of the next bit to read", code.n);
    let playing = hw.reg("playing", 1).doc("A word is being read from the right").reset_to(0);
    let begun = hw
        .reg("begun", 2)
        .doc("Delays the start of a word. Bit 1: played_bit is the first played")
        .reset_to(0);
    let ended = hw
        .reg("ended", 3)
        .doc("Delays the end of a word. Bit 0: played_bit is the last played")
        .reset_to(0);
    let keeps = hw.reg("keeps", 1).doc("stored_bit is written to kept_words").reset_to(0);
    let (stored_bit, keep_address) = (
        hw.reg("stored_bit", 1).doc("The bit that was last read from received_words"),
        hw.reg("keep_address", width + 1).doc("The address of that bit"),
    );
    let (is_error, is_last) = (
        hw.reg("played_error", 1).doc("received_error of the word that was played last"),
        hw.reg("played_last", 1).doc("received_last of that word"),
    );
    let done_bank =
        hw.reg("done_bank", 1).doc("The bank of the word that is being restored").reset_to(1);

    let address = concat([!word.bank, place.value.low(width)]).named("play_address");
    let begins = begun.high(1).named("survey_begins");
    let (closes, is_done) =
        (ended.bit(1).named("survey_closes"), ended.bit(2).named("survey_done"));
    hw.when(flows, || {
        playing.set(word.completes | (playing & !place.at_end));
        begun.set(begun.shifted_in(word.completes));
        ended.set(ended.shifted_in(place.at_end));
        keeps.set(playing & !begun.low(1));
        stored_bit.set(word.words.read(address));
        keep_address.set(address);
        done_bank.set(done_bank ^ is_done);
        hw.when(playing, || place.step());
        hw.when(keeps, || kept.write(keep_address, stored_bit));
        hw.when(place.at_end, || {
            is_error.set(word.is_error);
            is_last.set(word.is_last);
        });
    });
    let bit = begins.mux(word.final_bit, stored_bit).named("played_bit");
    Backwards { flows, bit, begins, closes, is_done, is_error, is_last, kept, done_bank }
}
