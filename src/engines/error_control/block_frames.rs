//! Gives each block to an inner code as a frame of its own.
//!
//! A decoder that looks ahead needs bits that follow a block's last word. An encoder sends those
//! bits, its tail, at the end of a frame. With a frame for each block they lie inside the block, so
//! the block's own check symbols protect them.

use super::block_queue::BlockQueue;
use super::reed_solomon::Blockwise;
use crate::blocks::axis::Axis;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::model::Coder;

/// Runs `coder` on each block of `bits` input bits as on a whole frame.
pub(super) fn model(mut coder: Box<dyn Coder>, bits: usize) -> Box<dyn Coder> {
    Blockwise::boxed(bits, move |block, out| out.append(&coder.frame(block)))
}

/// The circuit of [`model`], for frames of whole blocks. At most `blocks` are inside it at once.
pub(super) fn circuit(inner: Circuit, bits: usize, blocks: usize) -> Circuit {
    let purpose = format!(
        "gives each block of {bits} bits to the inner code as a frame of its own, so that the \
         block holds the tail that its last word needs."
    );
    let hw = CircuitBuilder::new("block_framer", &purpose);
    let (input, output) = (Axis::input(&hw, inner.input()), Axis::output(&hw, inner.output()));

    hw.section("The inner code sees tlast at the end of every block. The real tlast is queued.");
    let beats = bits / input.data.width();
    let place = Counter::up(&hw, "place", "Which beat of its block is on offer", beats);
    let queue = BlockQueue::new(&hw, "For each block, whether it ends a frame", 1, blocks);
    let waits = queue.is_full().named("queue_is_full");
    let inner = inner.place(&hw, "inner");
    let framed = Axis { valid: input.valid & !waits, last: place.at_end, ..input };
    let coded = inner.connect(framed, output.ready);
    input.ready.drive(inner.is_ready() & !waits);
    output.data.drive(coded.data);
    output.valid.drive(coded.valid);
    output.last.drive(coded.valid & coded.last & queue.oldest());
    output.user.into_iter().for_each(|user| user.drive(coded.user()));
    hw.when(input.moves(), || {
        place.step();
        hw.when(place.at_end, || queue.push(input.last));
    });
    hw.when(output.moves() & coded.last, || queue.pop());
    hw.finish()
}
