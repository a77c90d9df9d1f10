//! Gearboxes between the beats of a source word and the symbols of its block. The block is one bit
//! longer than the word: it starts with the pivot bit.

use super::Replacement;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Sig, index_width};

/// The encoder's gearbox. It completes a frame's last word with zeros, and leaves the pivot bit of
/// each block undefined.
pub(super) fn into_symbols(code: Replacement) -> Circuit {
    let hw = CircuitBuilder::new(
        "to_symbols",
        &format!(
            "cuts each source word of {} bits into {} symbols of {} bits. The top bit of the \
             first symbol is left free for the pivot bit.",
            code.source_bits(),
            code.length,
            code.q
        ),
    );
    let (from, to) = (Bus::plain(code.data_width()), Bus::plain(code.q));
    Regroup { from, to, beats: code.length, adds_pivot: true }.build(&hw);
    hw.finish()
}

/// The decoder's gearbox, which drops the pivot bit.
pub(super) fn into_data(code: Replacement) -> Circuit {
    let hw = CircuitBuilder::new(
        "to_data",
        &format!(
            "joins each block of {} symbols of {} bits into a source word, and drops the \
             first bit, which is the pivot bit.",
            code.length, code.q
        ),
    );
    let (from, to) = (Bus::checked(code.q), Bus::decoded(code.data_width()));
    Regroup { from, to, beats: code.data_beats(), adds_pivot: false }.build(&hw);
    hw.finish()
}

struct Regroup {
    from: Bus,
    to: Bus,
    /// Output beats in a block.
    beats: usize,
    /// Whether the gearbox adds the pivot bit to each block, or else drops it.
    adds_pivot: bool,
}

/// What the gearbox does in one step. Its narrower side moves a beat in every step.
struct Transfer<'m> {
    takes: Sig<'m>,
    gives: Sig<'m>,
    /// How many bits are held after the step.
    spare: Sig<'m>,
}

impl Regroup {
    fn build(&self, hw: &CircuitBuilder) {
        let (from, to) = (self.from.width, self.to.width);
        let (input, output) = (Axis::input(hw, &self.from), Axis::output(hw, &self.to));

        hw.section(
            "Each step takes a beat if the bits held are too few, and gives one if they are \
             then enough.",
        );
        let spare = hw
            .reg("spare", index_width(from.max(to)))
            .doc("How many bits are held and not yet given")
            .reset_to(0);
        let starts_block =
            hw.reg("starts_block", 1).doc("The next step is the first of a block").reset_to(1);
        let ending = hw
            .reg("ending", 1)
            .doc("tlast has come, and the block is not yet complete")
            .reset_to(0);
        let place =
            Counter::up(hw, "place", "The place of the next output beat in its block", self.beats);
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
        let held = hw.reg("held", from + to - 1).doc("The latest input bits");
        let has_beat =
            hw.reg("has_beat", 1).doc("held has a beat for the output register").reset_to(0);
        let is_last = hw.reg("is_last", 1).doc("That beat ends a frame");
        let is_bad = input
            .user
            .map(|user| (hw.reg("is_bad", 1).doc("The latest input beat had an error flag"), user));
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

    fn step<'m>(&self, hw: &'m Builder, spare: Sig<'m>, starts_block: Sig<'m>) -> Transfer<'m> {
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
        Transfer { takes, gives, spare: starts_block.mux(after(first_beat), next) }
    }
}
