//! The decoder, with a queue beside it for the padding of each record that is inside it.

use super::CutBeatDecoding;
use crate::blocks::axis::Axis;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::design::Stage;
use crate::rtl::{concat, width_for};
use crate::stages::PaddingMark;

/// The queue has 2 to this power entries. That is more than the beats inside any decoder that
/// takes frames back to back, so it holds none of those up.
const QUEUE_ADDRESS_BITS: usize = 3;

pub(super) fn build(stage: &CutBeatDecoding) -> Circuit {
    let hw = CircuitBuilder::new("cut_beats", "decodes records that may end inside a beat.");
    let (input, output) = (Axis::input(&hw, &stage.input), Axis::output(&hw, &stage.output));
    let (words, tail) = (stage.input.parts, stage.decoding.0.shape().tail_words);

    hw.section("Each record's padding waits in a queue until its last beat has been decoded.");
    let queue =
        hw.reg("queue", words << QUEUE_ADDRESS_BITS).doc("The newest entry is on the right");
    let queued = hw.reg("queued", QUEUE_ADDRESS_BITS + 1).doc("Entries in the queue").reset_to(0);
    let has_room = (!queued.high(1)).named("has_room");
    let mut gives_data = hw.ones(1);
    if tail > 0 {
        let doc = "Beats of this record so far, up to those of the tail, which give no data";
        let beats = hw.reg("beats", width_for(tail)).doc(doc).reset_to(0);
        gives_data = beats.eq(tail).named("gives_data");
        hw.when(input.moves(), || beats.set(input.last.mux(0, gives_data.mux(beats, beats + 1))));
    }
    let enters = (input.moves() & input.last & gives_data).named("enters");
    let leaves = (output.moves() & output.last).named("leaves");
    hw.when(enters, || queue.set(queue.shifted_in(input.user())));
    queued.set(queued + enters.resize(queued.width()) - leaves.resize(queued.width()));
    // A decoder with no registers sends a record's last beat before that has entered the queue.
    let oldest =
        hw.case("oldest", queued, (1..).zip(queue.chunks(words).into_iter().rev()), input.user());

    hw.section("The decoder.");
    let decoder = stage.decoding.circuit().place(&hw, "decoder");
    let decoded =
        decoder.connect(Axis { valid: input.valid & has_room, user: None, ..input }, output.ready);
    input.ready.drive(decoder.is_ready() & has_room);
    output.valid.drive(decoded.valid);
    output.last.drive(decoded.last);

    hw.section("Replace what the decoder made of the padding.");
    let is_padding = output.last.mux(oldest, 0).named("is_padding");
    let kept =
        decoded.data.chunks(stage.output.width / words).into_iter().zip(is_padding.chunks(1));
    output.data.drive(concat(kept.map(|(word, is_padding)| is_padding.mux(0, word))));
    let mark = PaddingMark::on(&stage.output);
    output.user().drive(mark.added(&stage.output, is_padding, decoded.user()));
    hw.finish()
}
