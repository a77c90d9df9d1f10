//! A double buffer for words of any length, for stages that must see a word before they send it.

use super::Run;
use crate::blocks::axis::Axis;
use crate::blocks::double_buffer::{BufferRam, DoubleBuffer};
use crate::rtl::{Builder, Sig, index_width};

/// One word is written while the word before is read.
///
/// What the writer has learnt about a word follows it in two steps: [`Self::held`] keeps it while
/// the word is fetched, and [`Self::beside`] puts it beside each fetched run.
pub(crate) struct RunBuffer<'m> {
    hw: &'m Builder,
    halves: DoubleBuffer<'m>,
    ram: BufferRam<'m>,
    run: Run<'m>,
    /// The run on offer is taken in this clock. [`Self::accept`] drives this, or else the caller
    /// does, and then only with `has_room` or `frees_word`.
    pub writes: Sig<'m>,
    pub has_room: Sig<'m>,
    /// How many runs of this word were kept before the one on offer.
    pub write_place: Sig<'m>,
    /// The place of the last run that is kept, should the word end here.
    pub last_place: Sig<'m>,
    /// The run at `read_place` is fetched in this clock.
    pub fetches: Sig<'m>,
    pub read_place: Sig<'m>,
    /// The run that is fetched in this clock is the last of its word.
    pub frees_word: Sig<'m>,
}

impl<'m> RunBuffer<'m> {
    /// Stores `run` if `keeps`. A word that keeps more than `longest` runs comes out as garbage.
    pub fn new(hw: &'m Builder, longest: usize, run: Run<'m>, keeps: Sig<'m>) -> Self {
        let halves = DoubleBuffer::swapping(hw);
        hw.section(
            "A block of the buffer is the runs of one word. The last run of a word waits \
             until the word before it has been read.",
        );
        let width = index_width(longest);
        let (writes, fetches) = (
            hw.wire("writes", 1).doc("The run on offer is taken"),
            hw.wire("fetches", 1).doc("The run at read_place is read"),
        );
        let write_place = hw
            .reg("write_place", width)
            .doc("The runs of this word that are stored so far")
            .reset_to(0);
        let read_place = hw
            .reg("read_place", width)
            .doc("The runs of the stored word that are fetched so far")
            .reset_to(0);
        let ram = halves.ram("word_buffer", "One word in each half", run.excess.width(), width);
        let has_room = (!(halves.has_block & run.ends_word)).named("has_room");
        halves.stores.drive(writes & run.ends_word);
        hw.when(writes, || {
            hw.when(keeps, || ram.write(write_place, run.excess));
            write_place.set(run.ends_word.mux(0, keeps.mux(write_place + 1, write_place)));
        });
        let last_place = keeps.mux(write_place, write_place - 1);
        Self {
            hw,
            halves,
            ram,
            run,
            writes,
            has_room,
            write_place,
            last_place,
            fetches,
            read_place,
            frees_word: halves.frees,
        }
    }

    /// Runs the handshake of the input that the runs come from.
    pub fn accept(&self, input: Axis<'m>) {
        input.ready.drive(self.has_room);
        self.writes.drive(input.valid & self.has_room);
    }

    /// Accumulates a value over each word, starting from 0. `next` gives the value after the run on
    /// offer from the value before it, and that result is returned.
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

    /// Samples `value` when the last run of a word is written, and keeps it while the word is read.
    pub fn held(&self, name: &str, value: Sig<'m>) -> Sig<'m> {
        self.halves.note(&format!("held_{name}"), "Kept with the stored word", value)
    }

    /// Samples `value` whenever a run is fetched, so that it stays in step with that run.
    pub fn beside(&self, name: &str, value: Sig<'m>) -> Sig<'m> {
        self.hw.held(&format!("read_{name}"), self.fetches, value)
    }

    /// Reads the stored word back. `read_place` counts from 0 to `last_place`, and the caller
    /// derives `address` from it, so the runs may come in any order. Gives the run on offer and
    /// whether there is one; `ready` takes it.
    pub fn replay(
        &self,
        last_place: Sig<'m>,
        address: Sig<'m>,
        ready: Sig<'m>,
    ) -> (Run<'m>, Sig<'m>) {
        let hw = self.hw;
        hw.section("Read the stored word, one entry ahead of its use.");
        let valid = hw.reg("read_valid", 1).doc("The read_ registers hold a run").reset_to(0);
        let at_end = self.read_place.eq(last_place).named("read_at_end");
        self.fetches.drive(self.halves.has_block & (ready | !valid));
        self.frees_word.drive(self.fetches & at_end);
        valid.set(self.halves.has_block | (valid & !ready));
        let ends_frame = self.held("ends_frame", self.run.ends_frame);
        hw.when(self.fetches, || self.read_place.set(at_end.mux(0, self.read_place + 1)));
        let run = Run::new(
            hw,
            self.beside("entry", self.ram.read(address)),
            self.beside("ends_word", at_end),
            self.beside("ends_frame", at_end & ends_frame),
        );
        (run, valid)
    }
}
