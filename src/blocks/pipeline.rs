//! The handshakes of a stage whose registers all move together.

use super::axis::Axis;
use crate::rtl::{Builder, Sig};

/// Some ranks of registers, then the output register. The caller sets the data in each.
#[derive(Clone, Copy)]
pub(crate) struct Pipeline<'m> {
    /// Every rank takes what the one before it holds.
    pub advances: Sig<'m>,
    valid: Sig<'m>,
}

impl<'m> Pipeline<'m> {
    /// Each beat in gives one beat out.
    pub fn new(hw: &'m Builder, input: Axis<'m>, output: Axis<'m>, ranks: usize) -> Self {
        Self::build(hw, input, output, ranks, false)
    }

    /// A beat goes out as the next one leaves the last rank, so a frame's last beat gives none.
    pub fn one_behind(hw: &'m Builder, input: Axis<'m>, output: Axis<'m>, ranks: usize) -> Self {
        Self::build(hw, input, output, ranks, true)
    }

    /// A beat leaves this rank in this clock. Rank 0 is nearest the input.
    pub fn leaves(self, rank: usize) -> Sig<'m> {
        self.advances & self.valid.bit(rank)
    }

    fn build(hw: &'m Builder, input: Axis<'m>, output: Axis<'m>, ranks: usize, lags: bool) -> Self {
        hw.section(
            "Handshakes: all registers move whenever the output register can take a result.",
        );
        let advances = output.is_free().named("advances");
        let valid = hw.reg("valid", ranks).doc("Which ranks of registers hold a beat").reset_to(0);
        let last = hw.reg("last", ranks);
        let has_previous = lags.then(|| {
            hw.reg("has_previous", 1).doc("A beat of this frame has left the last rank").reset_to(0)
        });
        input.ready.drive(advances);
        hw.when(advances, || {
            valid.set(valid.shifted_in(input.valid));
            last.set(last.shifted_in(input.last));
            output.valid.reset_to(0).set(valid.high(1) & hw.all(has_previous));
            output.last.set(last.high(1));
            if let Some(has_previous) = has_previous {
                hw.when(valid.high(1), || has_previous.set(!last.high(1)));
            }
        });
        Self { advances, valid }
    }
}
