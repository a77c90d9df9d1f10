//! The circuits on either side of the Reed-Solomon decoder: bits to symbols, and back.

use super::labels::{History, Labels, Spelling};
use super::protection::{BlockBit, Protection, Schedule};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::sequencer::Field;
use crate::rtl::{Builder, Sig, width_for};

impl Protection {
    /// Stages from whole blocks, with `tuser` on erased bits, to data with flags. They are sized to
    /// take a block every `clocks`.
    pub fn decoder_rtl(&self, clocks: usize) -> Vec<Circuit> {
        vec![self.compressor(), self.code.decoder_rtl(self.code.pace(clocks)), self.expander()]
    }

    /// The clocks that those stages really take for a block: more than `clocks` if even the fastest
    /// solver cannot keep up.
    pub fn decoder_clocks(&self, clocks: usize) -> usize {
        self.code.pace(clocks).clocks.max(clocks)
    }

    fn compressor(&self) -> Circuit {
        let purpose = format!(
            "turns the bits of each block into its {} Reed-Solomon symbols. {} {}",
            self.code.cyclic.length(),
            self.describe_data(),
            self.describe_checks()
        );
        let hw = CircuitBuilder::new("compressor", &purpose);
        let bits = self.code.cyclic.field.bits;
        let (input, output) =
            (Axis::input(&hw, &Bus::checked(1)), Axis::output(&hw, &Bus::checked(bits)));
        input.data.doc("One bit of a block, as it was received");
        input.user().doc("The bit is missing or known to be damaged");
        output.data.doc("One symbol");
        output.user().doc("The symbol is erased: its value is not to be trusted");
        let steps = self.steps();
        let flag = |name, of: fn(&BlockBit) -> bool| Field::new(name, steps.iter().map(of));
        let fields = [
            flag("is_check", |step| step.is_check),
            flag("is_joint", |step| step.is_joint),
            flag("ends_symbol", |step| step.ends_symbol),
            Field::new("weight", steps.iter().map(|step| step.weight)),
        ];
        let schedule =
            Schedule::new(&hw, "symbol_steps", "One step for each bit of a block.", &fields);
        let [is_check, is_joint, ends_symbol, weight] =
            fields.map(|field| schedule.field(field.name));
        let either = |of: &dyn Fn(&Labels) -> bool| is_check.mux(of(&self.checks), of(&self.data));

        hw.section(
            "A symbol is the sum of the weights of some of its bits. It is erased if a bit is flagged, \
             or if the encoder cannot have sent the tuple: the sum overflows, or d or k is broken.",
        );
        input.ready.drive(schedule.is_ready & (output.is_free() | !ends_symbol));
        schedule.steps.drive(input.moves());
        let is_one = (input.data & !is_joint).named("is_one");
        let recent =
            History::new(&hw, "recent_bits", "The last d bits of the tuple", self.data.limits.d);
        let too_soon = recent.any().named("too_soon").doc("A one here would break d");
        let adds =
            either(&|labels| labels.is_ranked).mux(!is_one & !too_soon, is_one).named("adds");
        let sum = hw.reg("sum", bits).doc("The weights added so far in this tuple").reset_to(0);
        let total = (sum.resize(bits + 1) + weight.resize(bits + 1)).named("total");
        let symbol = adds.mux(total.low(bits), sum).named("symbol");
        let is_zero = (!input.data & !is_joint).named("is_zero");
        let too_late = self.passes_k(&hw, is_zero, ends_symbol, schedule.steps);
        let breaks_limits = (is_one & too_soon) | too_late;
        let was_erased = hw
            .reg("was_erased", 1)
            .doc("An earlier bit of this tuple erased its symbol")
            .reset_to(0);
        let is_erased = was_erased
            | (input.user() & !is_joint)
            | (adds & total.high(1))
            | (breaks_limits & (!is_check | self.has_joints()));
        let is_erased = is_erased.named("is_erased");
        hw.when(schedule.steps, || {
            sum.set(ends_symbol.mux(0, symbol));
            was_erased.set(is_erased & !ends_symbol);
            recent.step(is_one, ends_symbol);
        });
        hw.when(output.is_free(), || {
            output.valid.reset_to(0).set(schedule.is_ready & input.valid & ends_symbol);
            output.data.set(symbol);
            output.user().set(is_erased);
            output.last.set(input.last);
        });
        hw.finish()
    }

    /// Whether the present bit makes more than k zeros within its tuple.
    fn passes_k<'m>(
        &self,
        hw: &'m Builder,
        is_zero: Sig<'m>,
        ends_symbol: Sig<'m>,
        steps: Sig<'m>,
    ) -> Sig<'m> {
        let longest = self.data.len().max(self.checks.len());
        let Some(k) = self.data.limits.k.filter(|&k| k < longest) else { return hw.zeros(1) };
        let zeros = hw
            .reg("zeros", width_for(k))
            .doc("The zeros in a row so far in this tuple")
            .reset_to(0);
        hw.when(steps, || zeros.set((is_zero & !ends_symbol).mux(zeros + 1, 0)));
        (is_zero & zeros.eq(hw.constant("MOST_ZEROS", k, zeros.width()))).named("passes_k")
    }

    fn expander(&self) -> Circuit {
        let purpose =
            format!("turns corrected symbols back into the data bits. {}", self.describe_data());
        let hw = CircuitBuilder::new("expander", &purpose);
        let flagged = |width| Bus::decoded(width).with([self.code.status()]);
        let input = Axis::input(&hw, &flagged(self.code.cyclic.field.bits));
        let output = Axis::output(&hw, &flagged(1));
        input.data.doc("One symbol of the message");
        output.data.doc("One bit of a block's data");
        let steps = self.data_steps();
        let fields = [
            Field::new("ends_symbol", steps.iter().map(|step| step.ends_symbol)),
            Field::new("weight", steps.iter().map(|step| step.weight)),
        ];
        let schedule =
            Schedule::new(&hw, "tuple_steps", "One step for each bit of the data.", &fields);
        let [ends_symbol, weight] = fields.map(|field| schedule.field(field.name));

        hw.section(
"The symbol waits at the input while its tuple is sent. Each bit follows from whether its \
             weight still fits in the symbol, and a weight that fits is subtracted.",
);
        let output_free = output.is_free().named("output_free");
        let has_bit = (schedule.is_ready & input.valid).named("has_bit");
        schedule.steps.drive(output_free & has_bit);
        input.ready.drive(output_free & schedule.is_ready & ends_symbol);
        let spelling = Spelling { steps: schedule.steps, weight, ends_symbol };
        let bit = self.data.spell(&hw, input.data, spelling);
        hw.when(output_free, || {
            output.valid.reset_to(0).set(has_bit);
            output.data.set(bit);
            output.user().set(input.user());
            output.last.set(input.last & ends_symbol);
        });
        hw.finish()
    }
}
