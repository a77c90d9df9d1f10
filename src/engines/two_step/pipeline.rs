//! A stream stage that is only arithmetic and registers, and stalls as a whole.

use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::CircuitBuilder;
use crate::rtl::{Builder, Sig};

pub(crate) struct Pipeline<'m> {
    hw: &'m Builder,
    pub input: Axis<'m>,
    pub output: Axis<'m>,
    advances: Sig<'m>,
    /// The registers that a beat has passed so far.
    depth: usize,
}

impl<'m> Pipeline<'m> {
    pub fn new(hw: &'m CircuitBuilder, from: &Bus, to: &Bus) -> Self {
        let (input, output) = (Axis::input(hw, from), Axis::output(hw, to));
        hw.section("Every register moves on whenever the output register can take a beat.");
        let advances = output.is_free().named("advances");
        input.ready.drive(advances);
        Self { hw, input, output, advances, depth: 0 }
    }

    /// Starts the next rank of registers.
    pub fn stage(&mut self, comment: &str) {
        self.hw.section(comment);
        self.depth += 1;
    }

    /// A register of the present rank.
    pub fn hold(&self, name: &str, value: Sig<'m>) -> Sig<'m> {
        self.hw.held(&self.hw.fresh_name(name), self.advances, value)
    }

    /// Puts the results in the output registers.
    pub fn finish(self, data: Sig<'m>, flags: Option<Sig<'m>>) {
        let Self { hw, input, output, advances, depth } = self;
        hw.section("The output registers.");
        let (mut valid, mut last) = (input.valid, input.last);
        if depth > 0 {
            let valids = hw.delay_line("valid", advances, valid, depth).reset_to(0);
            valid = valids.doc("Of each rank of registers").high(1);
            last = hw.delay_line("last", advances, last, depth).high(1);
        }
        hw.when(advances, || {
            output.data.set(data);
            output.valid.reset_to(0).set(valid);
            output.last.set(last);
            flags
                .into_iter()
                .for_each(|flags| output.user().set(flags.resize(output.user().width())));
        });
    }
}
