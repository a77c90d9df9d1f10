//! The circuits that put check symbols after the data, a bit a clock.

use super::labels::{History, Spelling};
use super::protection::{BlockBit, Protection, Schedule};
use crate::blocks::axis::Axis;
use crate::blocks::bus::{Bus, Flag};
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::lookahead::Lookahead;
use crate::blocks::sequencer::Field;
use crate::constraint::RunLimits;
use crate::rtl::{Builder, Sig, concat};

/// The stream from the check adder to the joiner. Its flags are [`BlockBit::is_joint`] in bit 0 and
/// [`BlockBit::defers`] in bit 1.
fn marked() -> Bus {
    Bus::plain(1).with([Flag::bit("joint bit"), Flag::bit("joint bit that defers to the next")])
}

impl Protection {
    /// The stages that turn the data of whole blocks into blocks with their check symbols.
    pub fn encoder_rtl(&self) -> Vec<Circuit> {
        let joiner = self.has_joints().then(|| joiner(self.checks.limits));
        std::iter::once(self.check_adder()).chain(joiner).collect()
    }

    fn check_adder(&self) -> Circuit {
        let purpose = format!(
            "sends check symbols after the data of each block. {} {} {}",
            self.code.definition(),
            self.describe_data(),
            self.describe_checks()
        );
        let hw = CircuitBuilder::new("check_adder", &purpose);
        let input = Axis::input(&hw, &Bus::plain(1));
        let output = Axis::output(&hw, &if self.has_joints() { marked() } else { Bus::plain(1) });
        input.data.doc("One bit of a block's data");
        output.data.doc(if self.has_joints() {
            "One bit of a block; 0 in a joint"
        } else {
            "One bit of a block"
        });
        let schedule = self.encoder_schedule(&hw);
        let [is_check, ends_block, ends_symbol, weight] =
            ["is_check", "ends_block", "ends_symbol", "weight"].map(|name| schedule.field(name));

        hw.section("The data passes through; then the source waits for the check symbols.");
        let is_last_block = hw.reg("is_last_block", 1).doc("tlast came with this block's data");
        let output_free = output.is_free().named("output_free");
        let has_bit = (schedule.is_ready & (is_check | input.valid)).named("has_bit");
        schedule.steps.drive(output_free & has_bit);
        input.ready.drive(output_free & schedule.is_ready & !is_check);
        let (takes, spells) = (input.moves().named("takes"), schedule.steps & is_check);
        hw.when(takes, || is_last_block.set(input.last));

        hw.section(match self.data.is_ranked {
 true => "The symbol for a tuple is the sum of the weights of its zeros that d does not force.",
 false => "The symbol for a tuple is the sum of the weights of its ones.",
});
        let bits = self.code.cyclic.field.bits;
        let sum = hw.reg("sum", bits).doc("The weights added so far in this tuple").reset_to(0);
        let recent = History::new(
            &hw,
            "recent_bits",
            "The last bits of the tuple; a one forces a zero",
            self.data.forced_zeros(),
        );
        let adds = (!recent.any() & (input.data ^ self.data.is_ranked)).named("adds");
        let symbol = adds.mux(sum + weight.resize(bits), sum).named("symbol");
        hw.when(takes, || {
            sum.set(ends_symbol.mux(0, symbol));
            recent.step(input.data, ends_symbol);
        });

        let next_check = self.divide(&hw, symbol, is_check, schedule.steps & ends_symbol);
        hw.section("A check symbol becomes its word a bit at a time, by subtracting each weight that fits.");
        let check_bit =
            self.checks.spell(&hw, next_check, Spelling { steps: spells, weight, ends_symbol });

        hw.section("The output register.");
        hw.when(output_free, || {
            output.valid.reset_to(0).set(has_bit);
            output.data.set(is_check.mux(check_bit, input.data));
            output.last.set(ends_block & is_last_block);
            if let Some(marks) = output.user {
                marks.set(concat(["defers", "is_joint"].map(|name| schedule.field(name))));
            }
        });
        hw.finish()
    }

    fn encoder_schedule<'m>(&self, hw: &'m Builder) -> Schedule<'m> {
        let steps = self.steps();
        let flag = |name, of: fn(&BlockBit) -> bool| Field::new(name, steps.iter().map(of));
        let mut fields = vec![
            flag("is_check", |step| step.is_check),
            flag("ends_block", |step| step.ends_block),
            flag("ends_symbol", |step| step.ends_symbol),
            Field::new("weight", steps.iter().map(|step| step.weight)),
        ];
        if self.has_joints() {
            fields.splice(..0, [flag("defers", |s| s.defers), flag("is_joint", |s| s.is_joint)]);
        }
        Schedule::new(hw, "check_steps", "One step for each bit of a block.", &fields)
    }

    /// Gives the next check symbol to send.
    fn divide<'m>(
        &self,
        hw: &'m Builder,
        symbol: Sig<'m>,
        is_check: Sig<'m>,
        shifts: Sig<'m>,
    ) -> Sig<'m> {
        hw.section("Divide by the generator. Sending the remainder clears it for the next block.");
        let cyclic = &self.code.cyclic;
        let remainder = hw
            .reg("remainder", cyclic.checks() * symbol.width())
            .doc("What the generator leaves of the symbols so far")
            .reset_to(0);
        let top = remainder.high(symbol.width());
        let feedback = is_check.mux(0, symbol ^ top).named("feedback");
        hw.when(shifts, || remainder.set(cyclic.divided(hw, remainder, feedback)));
        top
    }
}

fn joiner(limits: RunLimits) -> Circuit {
    let purpose = format!(
        "keeps (d,k) = {limits} where words meet, by putting a one in each joint that has room for \
         it. The one goes in the first place that keeps d, or in the last such place if the joint \
         ends a block."
    );
    let (hw, d) = (CircuitBuilder::new("joiner", &purpose), limits.d);
    let (input, output) = (Axis::input(&hw, &marked()), Axis::output(&hw, &Bus::plain(1)));
    input.data.doc("One bit of a block; 0 in a joint");
    output.data.doc("One channel bit");
    let lookahead = Lookahead { words: d + 1, filler: 0, flush: d + 1 };
    let view = lookahead.build(&hw, input, concat([input.user(), input.data]), output);

    hw.section(
        "Each entry of the window is {defers, is_joint, bit}. A joint bit becomes a one if no one is \
         within d places. One that defers also needs a one d + 1 places ahead, which bars the next bit.",
    );
    let entries = view.window.chunks(3);
    let (defers, is_joint) =
        (entries[0].bit(2).named("defers"), entries[0].bit(1).named("is_joint"));
    let sent = History::new(&hw, "sent_bits", "The last d bits that were sent", d);
    let one_ahead = hw.any(entries[1..=d].iter().map(|entry| entry.low(1)));
    let keeps_d = (!sent.any() & !one_ahead).named("keeps_d");
    let merges = (is_joint & keeps_d & (!defers | entries[d + 1].low(1))).named("merges");
    let bit = (entries[0].low(1) | merges).named("channel_bit");
    hw.when(view.shifts, || {
        output.data.set(bit);
        sent.step(bit, !view.is_full);
    });
    hw.finish()
}
