//! From runs to bits.

use super::{Alphabet, OneAt, Run, decoded_flags, run_bus};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::rtl::width_for;

/// A stage that sends the bits of each run, with no gap between runs. If `bits` has flags, they
/// are those of a decoder's output: a bad run sets the error flag, and its tag becomes the status.
pub(crate) fn joiner(alphabet: Alphabet, bits: &Bus) -> Circuit {
    let order = if alphabet.one_at == OneAt::Start {
        "a one and then its zeros"
    } else {
        "its zeros and then a one"
    };
    let purpose = format!("sends each {} run as {order}, one bit a clock.", alphabet.limits());
    let hw = CircuitBuilder::new("joiner", &purpose);
    let input = Axis::input(&hw, &run_bus(alphabet.width(), bits.flags.iter().skip(2).copied()));
    let output = Axis::output(&hw, bits);
    output.data.doc("One bit of a run");

    hw.section("The next run comes in as the last bit of this one leaves.");
    let run = Run::at(input);
    let left = hw
        .reg("bits_left", width_for(alphabet.k))
        .doc("The bits of this run after the one on offer");
    let is_done =
        hw.reg("is_done", 1).doc("No bits are left, so the next run may come in").reset_to(1);
    let ends_frame = hw.reg("ends_frame", 1).doc("This run came with tlast");
    let output_free = output.is_free().named("output_free");
    // Only with d = 0 can the first bit of a run also be its last.
    let is_ending = match alphabet.d {
        0 => is_done.mux(run.excess.eq(0), left.eq(1)),
        _ => !is_done & left.eq(1),
    };
    let is_ending = is_ending.named("is_ending").doc("The next bit is the last of its run");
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
