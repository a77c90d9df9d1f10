//! Register stages that all move together, and take one word a clock.

use crate::blocks::axis::Axis;
use crate::rtl::{Builder, Sig, concat};

pub(super) struct Pipeline<'m> {
    hw: &'m Builder,
    advances: Sig<'m>,
    valid: Sig<'m>,
    last: Sig<'m>,
    /// The bits of the unconstrained positions, which travel beside the core.
    pub free_bits: Vec<Sig<'m>>,
    /// Without, the logic is one array in front of the output register.
    has_stages: bool,
    stage: usize,
}

impl<'m> Pipeline<'m> {
    pub fn new(
        hw: &'m Builder,
        (input, output): (Axis<'m>, Axis<'m>),
        free_bits: Vec<Sig<'m>>,
        has_stages: bool,
    ) -> Self {
        hw.section("A word moves in whenever the output register can take a result.");
        let advances = output.is_free().named("advances");
        input.ready.drive(advances);
        Self { hw, advances, valid: input.valid, last: input.last, free_bits, has_stages, stage: 0 }
    }

    /// Ends a stage. Whatever else is still needed must go through [`Self::hold`].
    pub fn cut(&mut self) {
        if !self.has_stages {
            return;
        }
        self.stage += 1;
        self.hw.section(&format!("Stage {}.", self.stage));
        self.valid = self.hold("valid", self.valid).reset_to(0);
        self.last = self.hold("last", self.last);
        self.free_bits = self.hold_bits("free_bits", &self.free_bits);
    }

    /// Carries a value over the latest cut.
    pub fn hold(&self, name: &str, value: Sig<'m>) -> Sig<'m> {
        if !self.has_stages {
            return value;
        }
        let register = self.hw.reg(&format!("s{}_{name}", self.stage), value.width());
        self.hw.when(self.advances, || register.set(value));
        register
    }

    pub fn hold_bits(&self, name: &str, bits: &[Sig<'m>]) -> Vec<Sig<'m>> {
        if bits.is_empty() {
            return Vec::new();
        }
        self.hold(name, concat(bits.iter().copied())).chunks(1)
    }

    pub fn send(self, output: Axis<'m>, data: Sig<'m>, is_error: Option<Sig<'m>>) {
        self.hw.section("The output register.");
        self.hw.when(self.advances, || {
            output.valid.reset_to(0).set(self.valid);
            output.last.set(self.last);
            output.data.set(data);
            if let Some(is_error) = is_error {
                output.user().set(is_error.resize(2));
            }
        });
    }
}
