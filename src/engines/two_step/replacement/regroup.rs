//! Gearboxes between the beats of a source word and the symbols of its block, which has one bit more.

use super::Replacement;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Sig, index_width};

/// Completes a frame's last word with zeros. The pivot bit of a block is left undefined.
pub(super) fn into_symbols(code: Replacement) -> Circuit {
    let hw = CircuitBuilder::new(
        "to_symbols",
        "cuts each source word into symbols, leaving room for the pivot bit.",
    );
    let (from, to) = (Bus::plain(code.data_width()), Bus::plain(code.q));
    Regroup { from, to, beats: code.length, adds_pivot: true }.build(&hw);
    hw.finish()
}

pub(super) fn into_data(code: Replacement) -> Circuit {
    let hw =
        CircuitBuilder::new("to_data", "joins the symbols of each block, without the pivot bit.");
    let (from, to) = (Bus::checked(code.q), Bus::decoded(code.data_width()));
    Regroup { from, to, beats: code.data_beats(), adds_pivot: false }.build(&hw);
    hw.finish()
}

struct Regroup {
    from: Bus,
    to: Bus,
    /// Output beats in a block.
    beats: usize,
    /// Otherwise it drops it.
    adds_pivot: bool,
}

/// The narrower side moves in every step.
struct Step<'m> {
    takes: Sig<'m>,
    gives: Sig<'m>,
    /// The bits held after it.
    spare: Sig<'m>,
}

impl Regroup {
    fn build(&self, hw: &CircuitBuilder) {
        let (from, to) = (self.from.width, self.to.width);
        let (input, output) = (Axis::input(hw, &self.from), Axis::output(hw, &self.to));

        hw.section("Each step takes a beat if the bits held are too few, and gives one if they are then enough.");
        let spare = hw
            .reg("spare", index_width(from.max(to)))
            .doc("Bits held and not yet given")
            .reset_to(0);
        let starts_block = hw.reg("starts_block", 1).reset_to(1);
        let ending = hw.reg("ending", 1).doc("tlast has come").reset_to(0);
        let place = Counter::up(hw, "place", "Of the next output beat in its block", self.beats);
        let step = self.step(hw, spare, starts_block);
        let advances = output.is_free().named("advances");
        let wants_beat = (step.takes & !ending).named("wants_beat");
        let can_step = (input.valid | !wants_beat).named("can_step");
        let ends_block = (step.gives & place.at_end).named("ends_block");
        let ends_frame = (ending | (step.takes & input.last)).named("ends_frame");
        input.ready.drive(advances & wants_beat);
        hw.when(advances & can_step, || {
            spare.set(step.spare);
            starts_block.set(ends_block);
            ending.set(ends_frame & !ends_block);
            hw.when(step.gives, || place.step());
        });

        hw.section("Beats enter on the right. The bits to give lie just above the spare ones.");
        let held = hw.reg("held", from + to - 1);
        let has_beat = hw.reg("has_beat", 1).reset_to(0);
        let is_last = hw.reg("is_last", 1);
        let is_bad = input.user.map(|user| (hw.reg("is_bad", 1), user));
        hw.when(advances & can_step & step.takes, || {
            held.set(held.shifted_in((ending & self.adds_pivot).mux(0, input.data)));
            is_bad.into_iter().for_each(|(is_bad, user)| is_bad.set(user));
        });
        hw.when(advances, || {
            has_beat.set(can_step & step.gives);
            is_last.set(ends_frame & ends_block);
            output.data.set(held.window(spare.low(index_width(from)), to));
            output.valid.reset_to(0).set(has_beat);
            output.last.set(is_last);
            is_bad.into_iter().for_each(|(is_bad, _)| output.user().set(is_bad.resize(2)));
        });
    }

    fn step<'m>(&self, hw: &'m Builder, spare: Sig<'m>, starts_block: Sig<'m>) -> Step<'m> {
        let (from, to, width) = (self.from.width, self.to.width, spare.width());
        let first_beat = if self.adds_pivot { from + 1 } else { from - 1 };
        let after = |bits: usize| if bits >= to { bits - to } else { bits };
        let (takes, gives) = if from > to {
            (spare.lt(to).named("takes"), hw.ones(1))
        } else {
            (hw.ones(1), starts_block.mux(first_beat >= to, spare.ge(to - from)).named("gives"))
        };
        // A table of so few entries is smaller and faster than an adder.
        let next = |spare: usize| after(if spare < to { spare + from } else { spare });
        let arms = (0..from.max(to)).map(|spare| (spare as u64, next(spare)));
        let next = hw.case("next_spare", spare, arms, hw.zeros(width));
        Step { takes, gives, spare: starts_block.mux(after(first_beat), next) }
    }
}
