//! Between transitions and line levels. The line is at level 0 after reset.

use super::axis::{Axis, Bus};
use crate::rtl::{Builder, Module, concat};

pub(crate) fn precoder(bus: &Bus) -> Module {
    let m = Builder::new("nrzi", "the NRZI precoder. Each 1 turns the level over.");
    let (input, output) = (Axis::input(&m, bus), Axis::output(&m, bus));
    let level = m.reg("level", 1).doc("The last level sent").reset_to(0);
    let levels = concat((1..=bus.width).map(|count| level ^ input.data.high(count).parity()))
        .named("levels");
    input.pass_to(output, levels);
    m.when(input.moves(), || level.set(levels.low(1)));
    m.finish()
}

pub(crate) fn detector(bus: &Bus) -> Module {
    let m = Builder::new("nrzi", "undoes NRZI precoding. Each change of level gives a 1.");
    let (input, output) = (Axis::input(&m, bus), Axis::output(&m, bus));
    let level = m.reg("level", 1).doc("The last level received").reset_to(0);
    input.pass_to(output, input.data ^ concat([level, input.data]).high(bus.width));
    m.when(input.moves(), || level.set(input.data.low(1)));
    m.finish()
}
