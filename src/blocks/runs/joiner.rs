//! From runs to bits.

use super::{Alphabet, OneAt, Run, decoded_flags, tagged};
use crate::blocks::axis::{Axis, Bus};
use crate::rtl::{Builder, Module, width_for};

/// A stage that sends the bits of each run, with no gap between runs. If `bits` has flags, they
/// are a decoder's, with the tag as status.
pub(crate) fn joiner(alphabet: Alphabet, bits: &Bus) -> Module {
    let m = Builder::new("joiner", "sends each run as a one and its zeros.");
    let input = Axis::input(&m, &tagged(alphabet.width(), bits.user_width().saturating_sub(2)));
    let output = Axis::output(&m, bits);

    m.section("The next run comes in as the last bit of this one leaves.");
    let run = Run::at(input);
    let left = m.reg("bits_left", width_for(alphabet.k)).doc("After the one on offer");
    let is_done = m.reg("is_done", 1).doc("There are none").reset_to(1);
    let ends_frame = m.reg("ends_frame", 1);
    let output_free = output.is_free().named("output_free");
    let is_single = if alphabet.d == 0 { run.excess.eq(0) } else { m.zeros(1) };
    let is_ending = is_done.mux(is_single, left.eq(1)).named("is_ending");
    input.ready.drive(output_free & is_done);
    m.when(output_free, || {
        output.valid.reset_to(0).set(input.valid | !is_done);
        output.data.set(if alphabet.one_at == OneAt::Start { is_done } else { is_ending });
        is_done.set(is_ending | (is_done & !input.valid));
        m.when(is_done, || {
            left.set(run.excess.resize(left.width()) + alphabet.d);
            ends_frame.set(run.ends_frame);
            output.user.into_iter().for_each(|user| user.set(decoded_flags(run.is_bad, run.tag)));
        })
        .otherwise(|| left.set(left - 1));
    });
    output.last.drive(ends_frame & is_done);
    m.finish()
}
