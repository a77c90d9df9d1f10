//! Restores a word of method A: Z from the right, with zeros put in where the pointers say.

use super::Seqrep;
use super::fields::Survey;
use super::work::{Action, Work};
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, width_for};

pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    survey: &Survey<'m>,
    work: &Work<'m>,
) -> Action<'m> {
    hw.section(
        "Restoring, from the right. The first step drops the final one. A cut is undone where its \
         pointer says, or else as near as the other cuts allow.",
    );
    let place = Counter::down(hw, "source_place", "Counts the steps of a word down to 0", code.n);
    let is_first = hw.reg("is_first_step", 1).doc("This is the first step of a word");
    let z_left = hw.reg("z_left", survey.data_bits.width()).doc("The bits of Z still to copy");
    let zeros_left = hw
        .reg("zeros_left", width_for(code.k))
        .doc("The zeros still to put back for the present cut");
    let after_hole = hw.reg("after_hole", 1).doc("The step before put back a zero");
    let reads = hw.wire("reads_cut", 1).doc("The next cut is fetched from the list");
    let cut = survey.list(hw, work.advances, work.loads, reads);

    let (at_cut, is_exact) = cut.reached_by(place.value, is_first);
    let (in_hole, z_is_spent) =
        (zeros_left.any().named("in_hole"), z_left.eq(0).named("z_is_spent"));
    let is_due = (!is_first & !cut.is_spent & z_is_spent) | (!cut.is_front & at_cut);
    let opens = (!in_hole & is_due).named("opens_hole");
    let copies = (!is_first & !opens & !in_hole).named("copies");
    let z_place = (z_left - 1).named("z_place");
    let hole_rest = cut.is_front.mux(hw.literal(code.k - 1, zeros_left.width()), code.k);
    reads.drive(work.running & (is_first | opens));
    hw.when(work.advances, || {
        is_first.set(work.loads);
        work.front.set(place.value.low(work.front.width()));
        hw.when(work.running, || place.step());
        hw.when(work.loads, || z_left.set(survey.data_bits))
            .else_when(copies, || z_left.set(z_place));
        hw.when(work.loads, || zeros_left.set(0))
            .else_when(in_hole, || zeros_left.set(zeros_left - 1))
            .else_when(opens, || zeros_left.set(hole_rest));
        after_hole.set(opens | in_hole);
    });

    // The encoder cuts the first zeros of a run, and in A' a run at the front has its own cut.
    let is_misplaced = !cut.is_front & (!is_exact | (z_is_spent & code.concatenates));
    Action {
        emits: work.running & !is_first,
        is_one: hw.zeros(1),
        copies,
        z_place,
        expects_one: Some(work.running & after_hole & copies),
        fault: work.running & opens & is_misplaced,
        finishes: place.at_end,
        moves: None,
    }
}
