//! What the three ways to restore a word share: the kept word that they read from the right, and the
//! buffer that they fill from the right.

use super::Seqrep;
use super::receiver::Backwards;
use crate::rtl::{Builder, Ram, Sig, concat, index_width};

pub(super) struct Work<'m> {
    pub advances: Sig<'m>,
    /// The survey's results are taken over in this clock.
    pub loads: Sig<'m>,
    pub running: Sig<'m>,
    /// Two rings, at {bank, place}.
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
    /// A bit joins the restored ones, on their left: a one, a bit of Z, or else a zero.
    pub emits: Sig<'m>,
    pub is_one: Sig<'m>,
    pub copies: Sig<'m>,
    /// The place of that bit of Z.
    pub z_place: Sig<'m>,
    /// The encoder never sends this word if the bit is a zero.
    pub expects_one: Option<Sig<'m>>,
    /// The encoder never sends this word.
    pub fault: Sig<'m>,
    pub finishes: Sig<'m>,
    /// A write in a clock that follows no emitted bit.
    pub moves: Option<Move<'m>>,
}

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
        hw.section("The word being restored.");
        let width = index_width(code.n - 1);
        let running = hw.reg("restoring", 1).reset_to(0);
        let (kept_bit, was_copied) = (hw.reg("kept_bit", 1), hw.reg("was_copied", 1));
        Self {
            advances,
            loads: (word.is_done & (!running | code.is_gapless())).named("loads"),
            running,
            buffer: hw.ram("restored_words", "", 1, 2 << width),
            bank: hw.reg("restore_bank", 1).reset_to(0),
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
        let (word_error, word_last) = (hw.reg("word_error", 1), hw.reg("word_last", 1));
        let (writes, was_one) = (hw.reg("was_emitted", 1).reset_to(0), hw.reg("was_one", 1));
        let completes = hw.reg("completes", 1).reset_to(0);
        let (was_fault, is_last) = (hw.reg("was_fault", 1).reset_to(0), hw.reg("restored_last", 1));
        let had_error = hw.reg("had_error", 1).reset_to(0);
        let bit = (was_one | self.copied_bit).named("restored_bit");
        let lacks_one = action.expects_one.map_or(hw.zeros(1), |expects_one| {
            let expected = hw.reg("expected_one", 1).reset_to(0);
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
