//! A double buffer for words of any length, for stages that must see a word before they send it.

use super::Run;
use crate::blocks::axis::Axis;
use crate::rtl::{Builder, Ram, Sig, concat, index_width};

/// One word is written while the word before is read.
///
/// What the writer has learnt about a word follows it in two steps: [`Self::held`] keeps it while
/// the word is fetched, and [`Self::beside`] puts it beside each fetched run.
pub(crate) struct RunBuffer<'m> {
    hw: &'m Builder,
    banks: Ram<'m>,
    write_bank: Sig<'m>,
    has_word: Sig<'m>,
    stores_word: Sig<'m>,
    run: Run<'m>,
    /// Drive it: the run is taken in this clock. Only when there is room, or a word is freed.
    pub writes: Sig<'m>,
    pub has_room: Sig<'m>,
    /// The runs of this word that were kept before the one on offer.
    pub write_place: Sig<'m>,
    /// The place of the last run that is kept, should the word end here.
    pub last_place: Sig<'m>,
    /// The run at `read_place` is fetched in this clock.
    pub fetches: Sig<'m>,
    pub read_place: Sig<'m>,
    /// It is the last of its word.
    pub frees_word: Sig<'m>,
}

impl<'m> RunBuffer<'m> {
    /// Stores `run` if `keeps`. A word that keeps more than `longest` runs comes out as garbage.
    pub fn new(hw: &'m Builder, longest: usize, run: Run<'m>, keeps: Sig<'m>) -> Self {
        hw.section("Word buffer: one bank is written while the other is read.");
        let width = index_width(longest);
        let (writes, fetches) = (hw.wire("writes", 1), hw.wire("fetches", 1));
        let frees_word = hw.wire("frees_word", 1);
        let write_bank = hw.reg("write_bank", 1).reset_to(0);
        let write_place = hw.reg("write_place", width).reset_to(0);
        let read_place = hw.reg("read_place", width).reset_to(0);
        let has_word = hw.reg("has_word", 1).doc("The other bank holds a word").reset_to(0);
        let banks = hw.ram("word_buffer", "", run.excess.width(), 2 << width);
        let has_room = (!(has_word & run.ends_word)).named("has_room");
        let stores_word = (writes & run.ends_word).named("stores_word");
        hw.when(writes, || {
            hw.when(keeps, || banks.write(concat([write_bank, write_place]), run.excess));
            write_place.set(run.ends_word.mux(0, keeps.mux(write_place + 1, write_place)));
            write_bank.set(write_bank ^ run.ends_word);
        });
        has_word.set(stores_word | (has_word & !frees_word));
        let last_place = keeps.mux(write_place, write_place - 1);
        Self {
            hw,
            banks,
            write_bank,
            has_word,
            stores_word,
            run,
            writes,
            has_room,
            write_place,
            last_place,
            fetches,
            read_place,
            frees_word,
        }
    }

    /// Runs the handshake of the input that the runs come from.
    pub fn accept(&self, input: Axis<'m>) {
        input.ready.drive(self.has_room);
        self.writes.drive(input.valid & self.has_room);
    }

    /// A register that starts each word at 0, and the value that `next` makes of it with this run.
    pub fn tally(
        &self,
        name: &str,
        width: usize,
        next: impl FnOnce(Sig<'m>) -> Sig<'m>,
    ) -> Sig<'m> {
        let before = self.hw.reg(&format!("{name}_so_far"), width).reset_to(0);
        let after = next(before).named(name);
        self.hw.when(self.writes, || before.set(self.run.ends_word.mux(0, after)));
        after
    }

    /// What `value` was at the last run of the word that is being fetched.
    pub fn held(&self, name: &str, value: Sig<'m>) -> Sig<'m> {
        let register = self.hw.reg(&format!("held_{name}"), value.width());
        self.hw.when(self.stores_word, || register.set(value));
        register
    }

    /// What `value` was when the run on offer at the far side was fetched.
    pub fn beside(&self, name: &str, value: Sig<'m>) -> Sig<'m> {
        let register = self.hw.reg(&format!("read_{name}"), value.width());
        self.hw.when(self.fetches, || register.set(value));
        register
    }

    /// Fetches from `address` for each `read_place` up to `last_place`. Gives the run on offer and
    /// whether there is one; `ready` takes it.
    pub fn replay(
        &self,
        last_place: Sig<'m>,
        address: Sig<'m>,
        ready: Sig<'m>,
    ) -> (Run<'m>, Sig<'m>) {
        let hw = self.hw;
        hw.section("Read the stored word, one entry ahead of its use.");
        let valid = hw.reg("read_valid", 1).reset_to(0);
        let at_end = self.read_place.eq(last_place).named("read_at_end");
        self.fetches.drive(self.has_word & (ready | !valid));
        self.frees_word.drive(self.fetches & at_end);
        valid.set(self.has_word | (valid & !ready));
        let ends_frame = self.held("ends_frame", self.run.ends_frame);
        hw.when(self.fetches, || self.read_place.set(at_end.mux(0, self.read_place + 1)));
        let run = Run::new(
            hw,
            self.beside("entry", self.banks.read(concat([!self.write_bank, address]))),
            self.beside("ends_word", at_end),
            self.beside("ends_frame", at_end & ends_frame),
        );
        (run, valid)
    }
}
