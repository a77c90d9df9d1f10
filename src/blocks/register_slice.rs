//! Cuts every path of a stream, that of `tready` included, and still moves a beat on each clock.

use super::axis::{Axis, Bus};
use crate::rtl::{Builder, Module, concat};

pub(crate) fn register_slice(name: &str, bus: &Bus) -> Module {
    let m = Builder::new(name, "a register slice. No input reaches an output within a clock.");
    let (input, output) = (Axis::input(&m, bus), Axis::output(&m, bus));

    m.section(
        "tready falls a clock late, so a spare register catches the beat that comes meanwhile.",
    );
    let offered = concat(input.user.into_iter().chain([input.last, input.data])).named("offered");
    let spare = m.held("spare", input.ready, offered);
    let output_free = output.is_free().named("output_free");
    let has_beat = (input.valid | !input.ready).named("has_beat");
    let beat = m.held("beat", output_free, input.ready.mux(offered, spare));
    m.when(output_free, || output.valid.reset_to(0).set(has_beat));
    input.ready.reset_to(1).set(output_free | !has_beat);
    output.data.drive(beat.low(bus.width));
    output.last.drive(beat.bit(bus.width));
    output.user.into_iter().for_each(|user| user.drive(beat.high(user.width())));
    m.finish()
}
