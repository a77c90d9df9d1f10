//! The decoder, with a queue beside it for the padding of each record that is inside it.

use super::CutBeatDecoding;
use crate::blocks::axis::Axis;
use crate::rtl::{Builder, Module, concat, width_for};
use crate::stages::PaddingMark;
use crate::design::Stage;

/// The queue has 2 to this power entries. That is more than the beats inside any decoder that
/// takes frames back to back, so it holds none of those up.
const QUEUE_ADDRESS_BITS: usize = 3;

pub(super) fn build(stage: &CutBeatDecoding) -> Module {
    let m = Builder::new("cut_beats", "decodes records that may end inside a beat.");
    let (input, output) = (Axis::input(&m, &stage.input), Axis::output(&m, &stage.output));
    let (words, tail) = (stage.input.lanes, stage.decoding.0.shape().tail_words);

    m.section("Each record's padding waits in a queue until its last beat has been decoded.");
    let queue = m.reg("queue", words << QUEUE_ADDRESS_BITS).doc("The newest entry is on the right");
    let queued = m.reg("queued", QUEUE_ADDRESS_BITS + 1).doc("Entries in the queue").reset_to(0);
    let has_room = (!queued.high(1)).named("has_room");
    let mut gives_data = m.ones(1);
    if tail > 0 {
        let doc = "Beats of this record so far, up to those of the tail, which give no data";
        let beats = m.reg("beats", width_for(tail)).doc(doc).reset_to(0);
        gives_data = beats.eq(tail).named("gives_data");
        m.when(input.moves(), || beats.set(input.last.mux(0, gives_data.mux(beats, beats + 1))));
    }
    let enters = (input.moves() & input.last & gives_data).named("enters");
    let leaves = (output.moves() & output.last).named("leaves");
    m.when(enters, || queue.set(queue.shifted_in(input.user())));
    queued.set(queued + enters.resize(queued.width()) - leaves.resize(queued.width()));
    // A decoder with no registers sends a record's last beat before that has entered the queue.
    let oldest =
        m.case("oldest", queued, (1..).zip(queue.chunks(words).into_iter().rev()), input.user());

    m.section("The decoder.");
    let decoder = m.instance("decoder", stage.decoding.circuit());
    decoder
        .connect("s_axis_tdata", input.data)
        .connect("s_axis_tvalid", input.valid & has_room)
        .connect("s_axis_tlast", input.last)
        .connect("m_axis_tready", output.ready);
    input.ready.drive(decoder.output("s_axis_tready") & has_room);
    output.valid.drive(decoder.output("m_axis_tvalid"));
    output.last.drive(decoder.output("m_axis_tlast"));

    m.section("Replace what the decoder made of the padding.");
    let is_padding = output.last.mux(oldest, 0).named("is_padding");
    let decoded = decoder.output("m_axis_tdata").chunks(stage.output.width / words);
    let kept = decoded.into_iter().zip(is_padding.chunks(1));
    output.data.drive(concat(kept.map(|(word, is_padding)| is_padding.mux(0, word))));
    let mark = PaddingMark::on(&stage.output);
    output.user().drive(mark.added(&stage.output, is_padding, decoder.output("m_axis_tuser")));
    m.finish()
}
