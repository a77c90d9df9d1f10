//! Cuts the input into words.

use super::{Seqrep, Step};
use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Sig};

pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    input: Axis<'m>,
    flows: Sig<'m>,
) -> Step<'m> {
    hw.section("Intake: the source bits of a word, zeros after tlast, and a step to close it.");
    let place = Counter::up(hw, "source_place", "", code.n);
    let padding = hw.reg("padding", 1).doc("tlast has come").reset_to(0);
    let taken = Step::registers(hw, "taken");
    let wants_bit = (!place.at_end & !padding).named("wants_bit");
    let has_step = (input.valid | !wants_bit).named("has_step");
    input.ready.drive(flows & wants_bit);
    hw.when(flows, || {
        taken.valid.set(has_step);
        taken.bit.set(input.data & wants_bit);
        taken.closes.set(place.at_end);
        taken.is_last.set(padding);
        hw.when(has_step, || {
            place.step();
            padding.set(!place.at_end & (padding | input.last));
        });
    });
    taken
}
