//! Restores a word of method B by running the encoder's scan backwards.

use super::Seqrep;
use super::fields::Survey;
use super::work::{Action, Move, Work};
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Sig, concat, width_for};

pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    survey: &Survey<'m>,
    work: &Work<'m>,
) -> Action<'m> {
    hw.section(
        "Restoring, from the right. A cursor runs the encoder's scan backwards. To its left \
         lie the rest of Z and then zeros that were cut, and each step moves the nearest of \
         these bits to the restored word. At a cut, the step gives back the cut's one \
         instead, and adds its zeros on the left of the cursor. The first step drops the \
         final one.",
    );
    let width = survey.data_bits.width();
    let place = Counter::down(hw, "source_place", "Counts the steps of a word down to 0", code.n);
    let is_first = hw.reg("is_first_step", 1).doc("This is the first step of a word");
    let z_left = hw.reg("z_left", width).doc("The bits of Z not yet copied, a clock late");
    let in_z = hw.reg("in_z", 1).doc("The step before copied a bit of Z");
    let cursor = hw.reg("cursor", width).doc("How many bits lie to the left of the cursor");
    let reads = hw.wire("reads_cut", 1).doc("The next cut is fetched from the list");
    let cut = survey.list(hw, work.advances, work.loads, reads);

    let mut lacks_final_one = hw.zeros(1);
    if code.concatenates {
        lacks_final_one = hw
            .reg("lacks_final_one", 1)
            .doc("First step, and a cut at the front took the final one");
        hw.when(work.advances, || lacks_final_one.set(work.loads & survey.is_empty));
    }
    let (at_cut, is_exact) = cut.reached_by(cursor, is_first);
    let undoes = (lacks_final_one | at_cut).named("undoes");
    let zeros = (lacks_final_one | cut.is_front).mux(hw.literal(code.k, width), code.k + 1);
    let copies = (!is_first & !at_cut & (in_z | cursor.eq(z_left))).named("copies");
    let z_place = (cursor - 1).named("passed_place");
    let steps = if code.fills_holes {
        hw.wire("steps", 1).doc("The cursor moves in this clock")
    } else {
        work.running
    };
    reads.drive(steps & (is_first | at_cut));
    hw.when(work.advances, || {
        is_first.set(work.loads);
        hw.when(steps, || {
            place.step();
            cursor.set(undoes.mux(cursor + zeros, z_place));
        });
        in_z.set(copies & !work.loads);
        hw.when(in_z, || z_left.set(cursor));
        hw.when(work.loads, || {
            cursor.set(survey.padded_bits);
            z_left.set(survey.data_bits);
        });
        if !code.fills_holes {
            work.front.set(place.value.low(work.front.width()));
        }
    });

    let emits = (steps & !is_first).named("emits");
    let moves = code.fills_holes.then(|| {
        let hole = Hole { is_reached: at_cut, is_front: cut.is_front, source_place: place.value };
        empty_holes(hw, code, work, &hole, steps, emits)
    });
    Action {
        emits,
        is_one: undoes,
        copies,
        z_place,
        expects_one: None,
        fault: steps & at_cut & !is_exact,
        finishes: steps & place.at_end,
        moves,
    }
}

struct Hole<'m> {
    is_reached: Sig<'m>,
    is_front: Sig<'m>,
    /// This is n - 2 minus the number of bits restored so far.
    source_place: Sig<'m>,
}

/// The low-propagation variant, in which the encoder filled each hole with the last bits of the
/// word. This moves them back, and drives `steps` low meanwhile.
fn empty_holes<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    work: &Work<'m>,
    hole: &Hole<'m>,
    steps: Sig<'m>,
    emits: Sig<'m>,
) -> Move<'m> {
    hw.section(
        "Before a cut is undone, the bits that fill its hole move from the front of the restored \
         bits to their back, if there are enough of them.",
    );
    let (front, back) = (
        work.front.reset_to(0),
        hw.reg("back", work.front.width()).doc("The place after the rightmost restored bit"),
    );
    let to_move =
        hw.reg("to_move", width_for(code.k + 2)).doc("The bits still to move out of the hole");
    let reads = hw.reg("reads_front", 1).doc("A bit is read from the front").reset_to(0);
    let writes = hw.reg("writes_back", 1).doc("That bit is written at the back").reset_to(0);
    let bit = hw.reg("moved_bit", 1).doc("The bit that is being moved");
    let has_restored = |bits: usize| {
        (code.n - 2).checked_sub(bits).map_or(hw.zeros(1), |place| hole.source_place.le(place))
    };
    let was_filled = hole.is_front.mux(has_restored(code.k + 1), has_restored(code.k + 2));
    let is_free = (work.running & !reads).named("is_free");
    let empties = (is_free & !writes & hole.is_reached & was_filled).named("empties_hole");
    let hole_bits = hole.is_front.mux(hw.literal(code.k + 1, to_move.width()), code.k + 2);
    steps.drive(is_free & !empties);
    hw.when(work.advances, || {
        bit.set(work.buffer.read(concat([work.bank, front])));
        reads.set(empties | (reads & to_move.ne(1)));
        writes.set(reads);
        to_move.set(reads.mux(to_move - 1, hole_bits));
        hw.when(reads | emits, || front.set(front + reads.mux(1, hw.ones(front.width()))));
        hw.when(work.loads, || back.set(front)).else_when(writes, || back.set(back + 1));
    });
    Move { writes, place: back, bit }
}
