//! A double buffer that gives each word back with its last entry first.

use super::counter::Counter;
use super::double_buffer::DoubleBuffer;
use crate::rtl::{Builder, Sig};

/// The two sides of the buffer. The caller drives `writes`, `entry_in` and `reads`.
pub(crate) struct Reverser<'m> {
    /// `entry_in` is written in this clock. It may be high only with `has_room`.
    pub writes: Sig<'m>,
    pub entry_in: Sig<'m>,
    pub has_room: Sig<'m>,
    /// The entry to be written is the last of its word.
    pub ends_word: Sig<'m>,
    /// An entry is read in this clock. It may be high only with `has_word`.
    pub reads: Sig<'m>,
    pub has_word: Sig<'m>,
    /// A register with the entry that was read last.
    pub entry_out: Sig<'m>,
}

impl<'m> Reverser<'m> {
    /// A word is `length` entries of `width` bits.
    pub fn new(hw: &'m Builder, length: usize, width: usize) -> Self {
        let buffer = DoubleBuffer::new(hw);
        hw.section("A block of the buffer is one word. It is written forwards and read backwards.");
        let (writes, reads) = (hw.wire("writes", 1), hw.wire("reads", 1));
        let entry_in = hw.wire("entry_in", width);
        let entry_out = hw.reg("entry_out", width).doc("The entry that was read last");
        let write_place = Counter::up(hw, "write_place", "The next entry to write", length);
        let read_place = Counter::down(hw, "read_place", "The next entry to read", length);
        let ram =
            buffer.ram("word_buffer", "One word in each half", width, write_place.value.width());
        buffer.stores.drive(writes & write_place.at_end);
        buffer.frees.drive(reads & read_place.at_end);

        hw.when(writes, || {
            ram.write(write_place.value, entry_in);
            write_place.step();
        });
        hw.when(reads, || {
            entry_out.set(ram.read(read_place.value));
            read_place.step();
        });
        Self {
            writes,
            entry_in,
            has_room: buffer.has_room,
            ends_word: write_place.at_end,
            reads,
            has_word: buffer.has_block,
            entry_out,
        }
    }
}
