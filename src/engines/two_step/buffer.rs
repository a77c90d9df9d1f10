//! The output side of a block coder: a block is written in any order, and then sent in order.

use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::blocks::double_buffer::DoubleBuffer;
use crate::rtl::{Builder, Sig, concat};

/// A double buffer with an output stream. The writer must hold all its registers still in each
/// clock without `has_room`.
pub(super) struct BlockBuffer<'m> {
    hw: &'m Builder,
    length: usize,
    halves: DoubleBuffer<'m>,
    pub has_room: Sig<'m>,
}

/// What the writer does in this clock.
pub(super) struct Write<'m> {
    pub valid: Sig<'m>,
    pub place: Sig<'m>,
    pub entry: Sig<'m>,
    /// This write completes the block. It may be high only with `valid`.
    pub closes: Sig<'m>,
    /// With `closes`: the block is the last of its frame.
    pub ends_frame: Sig<'m>,
    /// With `closes`: the error flag of the whole block, if the output has one.
    pub is_bad: Option<Sig<'m>>,
}

impl<'m> BlockBuffer<'m> {
    /// For blocks of `length` entries.
    pub fn new(hw: &'m Builder, length: usize) -> Self {
        let halves = DoubleBuffer::new(hw);
        Self { hw, length, halves, has_room: halves.has_room }
    }

    /// Sends each closed block to `output`. With a write in every clock, neither side waits.
    pub fn send(self, write: Write<'m>, output: Axis<'m>) {
        let Self { hw, length, halves, has_room } = self;
        hw.section(
            "Write the buffer. Each write first waits a clock in registers, so that the logic \
             above and the RAM are not on one path.",
        );
        let queued = |name: &str, doc: &str, value| hw.held(name, has_room, value).doc(doc);
        let writes = queued("write_valid", "An entry waits to be written", write.valid).reset_to(0);
        let closes = queued("write_closes", "It completes its block", write.closes).reset_to(0);
        let place = queued("write_place", "Its place in the block", write.place);
        let entry = queued("write_entry", "Its value", write.entry);
        let notes_doc = match write.is_bad {
            Some(_) => "{the block has an error, it ends a frame}",
            None => "The block ends a frame",
        };
        let notes = concat(write.is_bad.into_iter().chain([write.ends_frame]));
        let notes = halves.note("notes", notes_doc, queued("write_notes", notes_doc, notes));
        let ram = halves.ram("banks", "One block in each half", entry.width(), place.width());
        hw.when(has_room & writes, || ram.write(place, entry));
        halves.stores.drive(has_room & closes);

        hw.section("Read each whole block in order, into the output register.");
        let read_place = Counter::up(hw, "read_place", "The next entry to read", length);
        let reads = (halves.has_block & output.is_free()).named("reads");
        halves.frees.drive(reads & read_place.at_end);
        hw.when(reads, || {
            output.data.set(ram.read(read_place.value));
            output.last.set(read_place.at_end & notes.low(1));
            output.user.into_iter().for_each(|user| user.set(notes.high(1).resize(user.width())));
            read_place.step();
        });
        output.valid.reset_to(0).set(halves.has_block | (output.valid & !output.ready));
    }
}
