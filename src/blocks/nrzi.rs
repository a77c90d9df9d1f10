//! Converts between transitions and line levels. The line is at level 0 after reset.

use super::axis::Axis;
use super::bus::Bus;
use super::circuit::{Circuit, CircuitBuilder};
use crate::rtl::concat;

/// Turns transitions into levels.
pub(crate) fn precoder(bus: &Bus) -> Circuit {
    let hw = CircuitBuilder::new("nrzi", "the NRZI precoder. Each 1 turns the level over.");
    let (input, output) = (Axis::input(&hw, bus), Axis::output(&hw, bus));
    input.data.doc("Transitions, the earliest on the left");
    output.data.doc("Line levels, the earliest on the left");
    let level = hw.reg("level", 1).doc("The last level sent").reset_to(0);
    let levels = concat((1..=bus.width).map(|count| level ^ input.data.high(count).parity()))
        .named("levels");
    input.pass_to(output, levels);
    hw.when(input.moves(), || level.set(levels.low(1)));
    hw.finish()
}

/// Turns levels into transitions.
pub(crate) fn detector(bus: &Bus) -> Circuit {
    let hw = CircuitBuilder::new("nrzi", "undoes NRZI precoding. Each change of level gives a 1.");
    let (input, output) = (Axis::input(&hw, bus), Axis::output(&hw, bus));
    input.data.doc("Line levels, the earliest on the left");
    output.data.doc("Transitions, the earliest on the left");
    let level = hw.reg("level", 1).doc("The last level received").reset_to(0);
    input.pass_to(output, input.data ^ concat([level, input.data]).high(bus.width));
    hw.when(input.moves(), || level.set(input.data.low(1)));
    hw.finish()
}
