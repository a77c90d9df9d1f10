//! A double buffer of blocks.

use crate::blocks::axis::Axis;
use crate::blocks::double_buffer::DoubleBuffer;
use crate::rtl::{Builder, Ram, Sig, concat, index_width};

/// One bank is filled while the other is read. With both sides moving on every clock, neither
/// waits.
pub(super) struct Banks<'m> {
    hw: &'m Builder,
    entries: Ram<'m>,
    write_bank: Sig<'m>,
    read_bank: Sig<'m>,
    /// A wire that the caller drives high when the block that is being written is complete.
    pub stores: Sig<'m>,
    /// A wire that the caller drives with what to keep beside that block. Bit 0 says that the block
    /// ends a frame.
    pub note_in: Sig<'m>,
    /// High when the last entry of a block is read.
    frees: Sig<'m>,
    /// What was kept beside the block that is being read.
    pub note: Sig<'m>,
    pub has_block: Sig<'m>,
    pub has_room: Sig<'m>,
}

impl<'m> Banks<'m> {
    pub fn new(hw: &'m Builder, length: usize, width: usize, note_width: usize) -> Self {
        let halves = DoubleBuffer::new(hw);
        let entries = hw.ram(
            "blocks",
            "The bits of two blocks, at {half, place}",
            width,
            2 << index_width(length),
        );
        let note_in = hw.wire("new_note", note_width);
        let note = halves.note("note", "What is known of the block in this half", note_in);
        let DoubleBuffer { stores, frees, has_block, has_room, .. } = halves;
        let (write_bank, read_bank) = (halves.write_half, halves.read_half);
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
    /// It drives the wire `reads` high in each clock in which it reads the entry at `place`.
    pub fn send(
        &self,
        output: Axis<'m>,
        reads: Sig<'m>,
        place: Sig<'m>,
        is_last: Sig<'m>,
    ) -> Sig<'m> {
        let entry = self.entries.read(concat([self.read_bank, place]));
        let held = self.hw.reg("entry", entry.width()).doc("The entry on offer");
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
