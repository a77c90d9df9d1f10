//! Cuts the input into words.

use super::{ScanStep, Seqrep};
use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Sig};

pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    input: Axis<'m>,
    flows: Sig<'m>,
) -> ScanStep<'m> {
    hw.section(
        "Intake: each source bit becomes one step for the scanner, and one more step closes \
         the word. If tlast comes early, zeros complete the word.",
    );
    let place = Counter::up(hw, "source_place", "The steps of this word so far", code.n);
    let padding =
        hw.reg("padding", 1).doc("tlast has come, so this word takes no more input").reset_to(0);
    let taken = ScanStep::registers(hw, "taken");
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
