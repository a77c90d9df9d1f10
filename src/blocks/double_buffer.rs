//! A buffer with two halves: one block is written while the block before it is read.

use crate::rtl::{Builder, Ram, Sig, concat};

/// Keeps track of which half each side uses, and of which halves hold a block.
///
/// The caller drives `stores` and `frees`, and counts the places within a block itself, so each
/// side may go through a block in any order.
#[derive(Clone, Copy)]
pub(crate) struct DoubleBuffer<'m> {
    hw: &'m Builder,
    /// The caller raises this in the clock that writes the last entry of a block.
    pub stores: Sig<'m>,
    /// The caller raises this in the clock that reads the last entry of a block.
    pub frees: Sig<'m>,
    pub write_half: Sig<'m>,
    pub read_half: Sig<'m>,
    /// The writer may go on. Each constructor says which writes have to wait for this.
    pub has_room: Sig<'m>,
    /// A whole block waits in `read_half`, so the reader may go on.
    pub has_block: Sig<'m>,
    swaps_together: bool,
}

/// A RAM that holds one block in each half of a [`DoubleBuffer`].
#[derive(Clone, Copy)]
pub(crate) struct BufferRam<'m> {
    ram: Ram<'m>,
    write_half: Sig<'m>,
    read_half: Sig<'m>,
}

impl<'m> DoubleBuffer<'m> {
    /// Each side changes halves when it finishes a block, so two whole blocks can wait. Nothing may
    /// be written without `has_room`. If both sides move on every clock, neither has to wait.
    pub fn new(hw: &'m Builder) -> Self {
        let buffer = Self::declare(hw);
        let Self { stores, frees, has_block, .. } = buffer;
        let read_half = hw.reg("read_half", 1).doc("The half that is being read").reset_to(0);
        let is_full = hw.reg("is_full", 1).doc("Both halves hold a whole block").reset_to(0);
        read_half.set(read_half ^ frees);
        has_block.set(stores | is_full | (has_block & !frees));
        is_full.set((is_full | (has_block & stores)) & !frees);
        Self { read_half, has_room: !is_full, swaps_together: false, ..buffer }
    }

    /// A smaller form, in which both sides change halves when a block is stored. The writer's half
    /// is always free, but `stores` must wait for `has_room`, or come together with `frees`.
    pub fn swapping(hw: &'m Builder) -> Self {
        let buffer = Self::declare(hw);
        buffer.has_block.set(buffer.stores | (buffer.has_block & !buffer.frees));
        buffer
    }

    /// A RAM with entries of `width` bits, whose places within a block have `place_bits` bits.
    pub fn ram(self, name: &str, doc: &str, width: usize, place_bits: usize) -> BufferRam<'m> {
        let ram = self.hw.ram(name, doc, width, 2 << place_bits);
        BufferRam { ram, write_half: self.write_half, read_half: self.read_half }
    }

    /// Keeps `value` with each block as the block is stored, such as whether it ends a frame. Gives
    /// the value that was kept with the block that is being read.
    pub fn note(self, name: &str, doc: &str, value: Sig<'m>) -> Sig<'m> {
        if self.swaps_together {
            return self.hw.held(name, self.stores, value).doc(doc);
        }
        let [first, second] = [0_usize, 1].map(|half| {
            let stores_here = self.stores & self.write_half.eq(half);
            self.hw.held(&format!("half_{half}_{name}"), stores_here, value).doc(doc)
        });
        self.read_half.mux(second, first).named(&format!("read_{name}"))
    }

    /// Declares what both forms have. The caller gives `has_block` its next value.
    fn declare(hw: &'m Builder) -> Self {
        hw.section("Double buffer: one half is written while the other is read.");
        let stores = hw.wire("stores_block", 1).doc("The last entry of a block is written");
        let frees = hw.wire("frees_block", 1).doc("The last entry of a block is read");
        let write_half = hw.reg("write_half", 1).doc("The half that is being written").reset_to(0);
        let has_block = hw.reg("has_block", 1).doc("A whole block waits to be read").reset_to(0);
        write_half.set(write_half ^ stores);
        let (read_half, has_room) = (!write_half, !has_block);
        Self { hw, stores, frees, write_half, read_half, has_room, has_block, swaps_together: true }
    }
}

impl<'m> BufferRam<'m> {
    /// Writes an entry of the block that is being written, under the enclosing conditions.
    pub fn write(self, place: Sig<'m>, entry: Sig<'m>) {
        self.ram.write(concat([self.write_half, place]), entry);
    }

    /// An entry of the block that is being read.
    pub fn read(self, place: Sig<'m>) -> Sig<'m> {
        self.ram.read(concat([self.read_half, place]))
    }
}
