//! A double buffer that gives each word back last entry first.

use super::counter::Counter;
use crate::rtl::{Builder, Sig, concat};

/// The two sides of the buffer. With both moving on every clock, neither waits.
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
    pub fn new(m: &'m Builder, length: usize, width: usize) -> Self {
        m.section("Word buffer: one bank is written forwards while the other is read backwards.");
        let (writes, reads) = (m.wire("writes", 1), m.wire("reads", 1));
        let entry_in = m.wire("entry_in", width);
        let entry_out = m.reg("entry_out", width);
        let write_place = Counter::up(m, "write_place", "", length);
        let read_place = Counter::down(m, "read_place", "", length);
        let (write_bank, read_bank) =
            (m.reg("write_bank", 1).reset_to(0), m.reg("read_bank", 1).reset_to(0));
        let has_word = m.reg("has_word", 1).doc("At least one bank holds a whole word").reset_to(0);
        let is_full = m.reg("is_full", 1).doc("Both do").reset_to(0);
        let banks = m.ram("word_buffer", "", width, 2 << write_place.value.width());
        let stores = (writes & write_place.at_end).named("stores_word");
        let frees = (reads & read_place.at_end).named("frees_word");

        m.when(writes, || {
            banks.write(concat([write_bank, write_place.value]), entry_in);
            write_place.step();
        });
        m.when(reads, || {
            entry_out.set(banks.read(concat([read_bank, read_place.value])));
            read_place.step();
        });
        write_bank.set(write_bank ^ stores);
        read_bank.set(read_bank ^ frees);
        has_word.set(stores | is_full | (has_word & !frees));
        is_full.set((is_full | (has_word & stores)) & !frees);
        Self {
            writes,
            entry_in,
            has_room: !is_full,
            ends_word: write_place.at_end,
            reads,
            has_word,
            entry_out,
        }
    }
}
