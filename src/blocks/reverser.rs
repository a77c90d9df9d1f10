//! Double buffers: which half is in use, and one that gives each word back last entry first.

use super::counter::Counter;
use crate::rtl::{Builder, Sig, concat};

/// The two halves of a double buffer. With both sides moving on every clock, neither waits.
#[derive(Clone, Copy)]
pub(crate) struct Halves<'m> {
    /// The half that is being written.
    pub writing: Sig<'m>,
    pub reading: Sig<'m>,
    pub has_room: Sig<'m>,
    pub has_word: Sig<'m>,
}

impl<'m> Halves<'m> {
    /// `stores` and `frees` mark the clocks that write and read the last entry of a half.
    pub fn new(hw: &'m Builder, stores: Sig<'m>, frees: Sig<'m>) -> Self {
        let (writing, reading) =
            (hw.reg("write_half", 1).reset_to(0), hw.reg("read_half", 1).reset_to(0));
        let has_word = hw.reg("has_word", 1).doc("At least one half is full").reset_to(0);
        let is_full = hw.reg("is_full", 1).doc("Both are").reset_to(0);
        writing.set(writing ^ stores);
        reading.set(reading ^ frees);
        has_word.set(stores | is_full | (has_word & !frees));
        is_full.set((is_full | (has_word & stores)) & !frees);
        Self { writing, reading, has_room: !is_full, has_word }
    }
}

/// The two sides of the buffer.
pub(crate) struct Reverser<'m> {
    /// Drive it: an entry is written in this clock. Only when there is room.
    pub writes: Sig<'m>,
    /// Drive it.
    pub entry_in: Sig<'m>,
    pub has_room: Sig<'m>,
    /// The entry to be written is the last of its word.
    pub ends_word: Sig<'m>,
    /// Drive it: an entry is read in this clock. Only when there is a word.
    pub reads: Sig<'m>,
    pub has_word: Sig<'m>,
    /// The entry last read.
    pub entry_out: Sig<'m>,
}

impl<'m> Reverser<'m> {
    /// A word is `length` entries of `width` bits.
    pub fn new(hw: &'m Builder, length: usize, width: usize) -> Self {
        hw.section("Word buffer: one half is written forwards while the other is read backwards.");
        let (writes, reads) = (hw.wire("writes", 1), hw.wire("reads", 1));
        let entry_in = hw.wire("entry_in", width);
        let entry_out = hw.reg("entry_out", width);
        let write_place = Counter::up(hw, "write_place", "", length);
        let read_place = Counter::down(hw, "read_place", "", length);
        let stores = (writes & write_place.at_end).named("stores_word");
        let frees = (reads & read_place.at_end).named("frees_word");
        let Halves { writing, reading, has_room, has_word } = Halves::new(hw, stores, frees);
        let buffer = hw.ram("word_buffer", "", width, 2 << write_place.value.width());

        hw.when(writes, || {
            buffer.write(concat([writing, write_place.value]), entry_in);
            write_place.step();
        });
        hw.when(reads, || {
            entry_out.set(buffer.read(concat([reading, read_place.value])));
            read_place.step();
        });
        Self {
            writes,
            entry_in,
            has_room,
            ends_word: write_place.at_end,
            reads,
            has_word,
            entry_out,
        }
    }
}
