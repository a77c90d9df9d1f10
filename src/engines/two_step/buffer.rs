//! A double buffer that is written in any order and sent in order.

use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Sig, concat};

/// The writer's side. The writer and all its registers stand still while there is no room.
pub(super) struct BlockBuffer<'m> {
    hw: &'m Builder,
    length: usize,
    is_full: Sig<'m>,
    pub has_room: Sig<'m>,
}

/// What the writer does in this clock.
pub(super) struct Write<'m> {
    pub valid: Sig<'m>,
    pub place: Sig<'m>,
    pub entry: Sig<'m>,
    /// This write completes the block. Only with `valid`.
    pub closes: Sig<'m>,
    /// With `closes`: the block is the last of its frame.
    pub ends_frame: Sig<'m>,
    /// With `closes`: the error flag of the whole block, if the output has one.
    pub is_bad: Option<Sig<'m>>,
}

impl<'m> BlockBuffer<'m> {
    /// For blocks of `length` entries.
    pub fn new(hw: &'m Builder, length: usize) -> Self {
        let is_full = hw.reg("is_full", 1).doc("Both banks of the buffer hold a block").reset_to(0);
        Self { hw, length, is_full, has_room: !is_full }
    }

    /// Sends each closed block to `output`. With a write in every clock, neither side waits.
    pub fn send(self, write: Write<'m>, output: Axis<'m>) {
        let Self { hw, length, is_full, has_room } = self;
        hw.section("Block buffer, write side. A register keeps the logic above clear of the RAM.");
        let notes = concat(write.is_bad.into_iter().chain([write.ends_frame]));
        let notes_doc = if write.is_bad.is_some() { "{error, tlast}" } else { "tlast" };
        let queued = |name: &str, value: Sig<'m>| {
            let register = hw.reg(name, value.width());
            hw.when(has_room, || register.set(value));
            register
        };
        let writes = queued("write_valid", write.valid).reset_to(0);
        let closes = queued("write_closes", write.closes).reset_to(0);
        let (place, entry) =
            (queued("write_place", write.place), queued("write_entry", write.entry));
        let notes = queued("write_notes", notes).doc(notes_doc);
        let write_bank = hw.reg("write_bank", 1).reset_to(0);
        let banks = hw.ram("banks", "Two blocks.", entry.width(), 2 << place.width());
        let bank_notes = [0, 1].map(|bank| hw.reg(&format!("bank_{bank}_notes"), notes.width()));
        let stores = (has_room & closes).named("stores_block");
        hw.when(has_room & writes, || banks.write(concat([write_bank, place]), entry));
        for (bank, kept) in bank_notes.into_iter().enumerate() {
            hw.when(stores & write_bank.eq(bank), || kept.set(notes));
        }
        write_bank.set(write_bank ^ stores);

        hw.section("Block buffer, read side.");
        let has_block = hw.reg("has_block", 1).doc("At least one bank holds a block").reset_to(0);
        let read_bank = hw.reg("read_bank", 1).reset_to(0);
        let read_place = Counter::up(hw, "read_place", "", length);
        let read_notes = read_bank.mux(bank_notes[1], bank_notes[0]).named("read_notes");
        let reads = (has_block & output.is_free()).named("reads");
        let frees = (reads & read_place.at_end).named("frees_block");
        hw.when(reads, || {
            output.data.set(banks.read(concat([read_bank, read_place.value])));
            output.last.set(read_place.at_end & read_notes.low(1));
            output
                .user
                .into_iter()
                .for_each(|user| user.set(read_notes.high(1).resize(user.width())));
            read_place.step();
        });
        output.valid.reset_to(0).set(has_block | (output.valid & !output.ready));
        read_bank.set(read_bank ^ frees);
        has_block.set(stores | is_full | (has_block & !frees));
        is_full.set((is_full | (has_block & stores)) & !frees);
    }
}
