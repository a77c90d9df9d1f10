//! A double buffer of blocks.

use crate::blocks::axis::Axis;
use crate::rtl::{Builder, Ram, Sig, concat, index_width};

/// One bank is filled while the other is read. With both sides moving on every clock, neither waits.
pub(super) struct Banks<'m> {
    hw: &'m Builder,
    entries: Ram<'m>,
    write_bank: Sig<'m>,
    read_bank: Sig<'m>,
    /// Drive it: the block that is being written is complete.
    pub stores: Sig<'m>,
    /// Drive it: what to keep beside that block. Bit 0 says that it ends a frame.
    pub note_in: Sig<'m>,
    /// Drive it: the last entry of a block is read.
    pub frees: Sig<'m>,
    /// That of the block that is being read.
    pub note: Sig<'m>,
    pub has_block: Sig<'m>,
    pub has_room: Sig<'m>,
}

impl<'m> Banks<'m> {
    pub fn new(hw: &'m Builder, length: usize, width: usize, note_width: usize) -> Self {
        hw.section("Block buffer: one bank is written while the other is read.");
        let entries = hw.ram("blocks", "", width, 2 << index_width(length));
        let notes = hw.ram("notes", "What is known of the block in each bank", note_width, 2);
        let [stores, frees] = ["stores_block", "frees_block"].map(|name| hw.wire(name, 1));
        let note_in = hw.wire("new_note", note_width);
        let [write_bank, read_bank, has_block, is_full] =
            ["write_bank", "read_bank", "has_block", "is_full"]
                .map(|name| hw.reg(name, 1).reset_to(0));
        hw.when(stores, || notes.write(write_bank, note_in));
        write_bank.set(write_bank ^ stores);
        read_bank.set(read_bank ^ frees);
        has_block.set(stores | is_full | (has_block & !frees));
        is_full.set((is_full | (has_block & stores)) & !frees);
        let (note, has_room) = (notes.read(read_bank).named("note"), !is_full);
        Self {
            hw,
            entries,
            write_bank,
            read_bank,
            stores,
            note_in,
            frees,
            note,
            has_block,
            has_room,
        }
    }

    pub fn write(&self, place: Sig<'m>, entry: Sig<'m>) {
        self.entries.write(concat([self.write_bank, place]), entry);
    }

    /// Runs the handshake of `output`, and gives a register with the entry that is on offer there.
    /// `reads` says that the next one is read.
    pub fn send(
        &self,
        output: Axis<'m>,
        reads: Sig<'m>,
        place: Sig<'m>,
        is_last: Sig<'m>,
    ) -> Sig<'m> {
        let entry = self.entries.read(concat([self.read_bank, place]));
        let held = self.hw.reg("entry", entry.width());
        reads.drive(self.has_block & output.is_free());
        self.frees.drive(reads & is_last);
        self.hw.when(output.is_free(), || output.valid.reset_to(0).set(self.has_block));
        self.hw.when(reads, || {
            held.set(entry);
            output.last.set(is_last & self.note.low(1));
        });
        held
    }
}
