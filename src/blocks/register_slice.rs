//! Cuts every path of a stream, that of `tready` included, and still moves a beat on each clock.

use super::axis::Axis;
use super::bus::Bus;
use super::circuit::{Circuit, CircuitBuilder};
use crate::rtl::concat;

pub(crate) fn register_slice(name: &str, bus: &Bus) -> Circuit {
    let hw =
        CircuitBuilder::new(name, "a register slice. No input reaches an output within a clock.");
    let (input, output) = (Axis::input(&hw, bus), Axis::output(&hw, bus));

    hw.section(
        "tready falls a clock late, so a spare register catches the beat that comes meanwhile.",
    );
    let offered = concat(input.user.into_iter().chain([input.last, input.data])).named("offered");
    let spare = hw.held("spare", input.ready, offered);
    let output_free = output.is_free().named("output_free");
    let has_beat = (input.valid | !input.ready).named("has_beat");
    let beat = hw.held("beat", output_free, input.ready.mux(offered, spare));
    hw.when(output_free, || output.valid.reset_to(0).set(has_beat));
    input.ready.reset_to(1).set(output_free | !has_beat);
    output.data.drive(beat.low(bus.width));
    output.last.drive(beat.bit(bus.width));
    output.user.into_iter().for_each(|user| user.drive(beat.high(user.width())));
    hw.finish()
}

/// The same circuits, those within them included, with a register slice at the input and after each.
pub(crate) fn with_slices(circuits: Vec<Circuit>) -> Vec<Circuit> {
    let mut all = vec![register_slice("input_slice", circuits[0].input())];
    for circuit in circuits.into_iter().flat_map(Circuit::flattened) {
        let name = format!("{}_slice", circuit.name());
        let slice = (!circuit.is_wiring()).then(|| register_slice(&name, circuit.output()));
        all.extend(std::iter::once(circuit).chain(slice));
    }
    all
}
