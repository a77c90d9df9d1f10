//! What the three ways to restore a word share: the kept word that they read from the right, and
//! the
//! buffer that they fill from the right.

use super::Seqrep;
use super::receiver::Backwards;
use crate::rtl::{Builder, Ram, Sig, concat, index_width};

pub(super) struct Work<'m> {
    pub advances: Sig<'m>,
    /// The survey's results are taken over in this clock.
    pub loads: Sig<'m>,
    pub running: Sig<'m>,
    /// Two restored words, at {bank, place}. Each bank is used as a ring.
    pub buffer: Ram<'m>,
    pub bank: Sig<'m>,
    /// The place of the leftmost restored bit, which is written a clock after it is emitted. The
    /// restoring stage sets it.
    pub front: Sig<'m>,
    /// The bit of Z that the clock before copied, or 0.
    pub copied_bit: Sig<'m>,
    kept_bit: Sig<'m>,
    was_copied: Sig<'m>,
    survey_error: Sig<'m>,
}

/// What the restoring stage does in this clock.
pub(super) struct Action<'m> {
    /// A bit is added on the left of those restored so far. It is a one with `is_one`, a bit of Z
    /// with `copies`, and otherwise a zero.
    pub emits: Sig<'m>,
    pub is_one: Sig<'m>,
    pub copies: Sig<'m>,
    /// The place in Z of the bit to copy.
    pub z_place: Sig<'m>,
    /// The emitted bit must be a one, or else the word is no codeword.
    pub expects_one: Option<Sig<'m>>,
    /// The word is found to be no codeword.
    pub fault: Sig<'m>,
    pub finishes: Sig<'m>,
    /// A second use of the buffer's write port, for clocks in which no emitted bit is written.
    pub moves: Option<Move<'m>>,
}

/// A restored bit that is written to another place.
pub(super) struct Move<'m> {
    pub writes: Sig<'m>,
    pub place: Sig<'m>,
    pub bit: Sig<'m>,
}

/// A word whose last bit is written in the clock with `completes`.
pub(super) struct Restored<'m> {
    pub completes: Sig<'m>,
    pub is_error: Sig<'m>,
    pub is_last: Sig<'m>,
}

impl<'m> Work<'m> {
    pub fn new(
        hw: &'m Builder,
        code: &Seqrep,
        word: &Backwards<'m>,
        survey_error: Sig<'m>,
        advances: Sig<'m>,
    ) -> Self {
        hw.section(
            "The buffer that the source word is restored into, from its last bit to its \
             first.",
        );
        let width = index_width(code.n - 1);
        let running = hw.reg("restoring", 1).doc("A word is being restored").reset_to(0);
        let (kept_bit, was_copied) = (
            hw.reg("kept_bit", 1).doc("The bit that was last read from kept_words"),
            hw.reg("was_copied", 1).doc("That bit belongs in the restored word"),
        );
        Self {
            advances,
            loads: (word.is_done & (!running | code.is_gapless())).named("loads"),
            running,
            buffer: hw.ram("restored_words", "Two source words, at {bank, place}", 1, 2 << width),
            bank: hw
                .reg("restore_bank", 1)
                .doc("The bank of the word that is being restored")
                .reset_to(0),
            front: hw.reg("front", width).doc("The place of the leftmost restored bit"),
            copied_bit: (was_copied & kept_bit).named("copied_bit"),
            kept_bit,
            was_copied,
            survey_error,
        }
    }

    pub fn carry_out(
        &self,
        hw: &'m Builder,
        word: &Backwards<'m>,
        action: &Action<'m>,
    ) -> Restored<'m> {
        hw.section("A clock later, when the bit of Z has been read, the restored bit is written.");
        let (word_error, word_last) = (
            hw.reg("word_error", 1).doc("The receiver or the survey found an error in this word"),
            hw.reg("word_last", 1).doc("This word ends a frame"),
        );
        let (writes, was_one) = (
            hw.reg("was_emitted", 1).doc("A restored bit is written in this clock").reset_to(0),
            hw.reg("was_one", 1).doc("That bit is the one that a cut had removed"),
        );
        let completes =
            hw.reg("completes", 1).doc("The restored word is complete in this clock").reset_to(0);
        let (was_fault, is_last) = (
            hw.reg("was_fault", 1).doc("The step before showed an error").reset_to(0),
            hw.reg("restored_last", 1).doc("word_last, a clock later"),
        );
        let had_error =
            hw.reg("had_error", 1).doc("An earlier step of this word showed an error").reset_to(0);
        let bit = (was_one | self.copied_bit).named("restored_bit");
        let lacks_one = action.expects_one.map_or(hw.zeros(1), |expects_one| {
            let expected = hw
                .reg("expected_one", 1)
                .doc("In a codeword, the bit that is written now is a one")
                .reset_to(0);
            hw.when(self.advances, || expected.set(expects_one));
            expected & !bit
        });
        let is_error = (had_error | was_fault | lacks_one).named("restored_error");
        let (mut write, mut place, mut value) = (writes, self.front, bit);
        if let Some(other) = &action.moves {
            write = write | other.writes;
            (place, value) = (writes.mux(place, other.place), writes.mux(value, other.bit));
        }
        hw.when(self.advances, || {
            self.running.set(self.loads | (self.running & !action.finishes));
            hw.when(self.loads, || {
                word_error.set(word.is_error | self.survey_error);
                word_last.set(word.is_last);
            });
            let address = concat([word.done_bank, action.z_place.low(self.front.width())]);
            self.kept_bit.set(word.kept.read(address));
            self.was_copied.set(action.copies);
            writes.set(action.emits);
            was_one.set(action.is_one);
            completes.set(action.finishes);
            was_fault.set(action.fault | (action.finishes & word_error));
            is_last.set(word_last);
            had_error.set(!completes & is_error);
            self.bank.set(self.bank ^ completes);
            hw.when(write, || self.buffer.write(concat([self.bank, place]), value));
        });
        Restored { completes, is_error, is_last }
    }
}
