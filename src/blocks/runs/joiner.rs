//! From runs to bits.

use super::{Alphabet, OneAt, Run, decoded_flags, run_bus};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::rtl::width_for;

/// A stage that sends the bits of each run, with no gap between runs. If `bits` has flags, they
/// are a decoder's, with the tag as status.
pub(crate) fn joiner(alphabet: Alphabet, bits: &Bus) -> Circuit {
    let hw = CircuitBuilder::new("joiner", "sends each run as a one and its zeros.");
    let input = Axis::input(&hw, &run_bus(alphabet.width(), bits.flags.iter().skip(2).copied()));
    let output = Axis::output(&hw, bits);

    hw.section("The next run comes in as the last bit of this one leaves.");
    let run = Run::at(input);
    let left = hw.reg("bits_left", width_for(alphabet.k)).doc("After the one on offer");
    let is_done = hw.reg("is_done", 1).doc("There are none").reset_to(1);
    let ends_frame = hw.reg("ends_frame", 1);
    let output_free = output.is_free().named("output_free");
    let is_single = if alphabet.d == 0 { run.excess.eq(0) } else { hw.zeros(1) };
    let is_ending = is_done.mux(is_single, left.eq(1)).named("is_ending");
    input.ready.drive(output_free & is_done);
    hw.when(output_free, || {
        output.valid.reset_to(0).set(input.valid | !is_done);
        output.data.set(if alphabet.one_at == OneAt::Start { is_done } else { is_ending });
        is_done.set(is_ending | (is_done & !input.valid));
        hw.when(is_done, || {
            left.set(run.excess.resize(left.width()) + alphabet.d);
            ends_frame.set(run.ends_frame);
            output.user.into_iter().for_each(|user| user.set(decoded_flags(run.is_bad, run.tag)));
        })
        .otherwise(|| left.set(left - 1));
    });
    output.last.drive(ends_frame & is_done);
    hw.finish()
}
