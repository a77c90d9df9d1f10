//! The layout of a block of bits with Reed-Solomon check symbols after it.

use super::labels::Labels;
use super::reed_solomon::{ReedSolomon, Strength};
use crate::blocks::sequencer::{Fetched, Field, Program};
use crate::constraint::RunLimits;
use crate::error::Result;
use crate::rtl::{Builder, Sig};

/// Reed-Solomon as a stage of one bit a clock. The data passes unchanged, and is cut into tuples
/// that stand for the message's symbols. The last tuple may be short.
pub(crate) struct Protection {
    pub code: ReedSolomon,
    pub data_bits: usize,
    pub data: Labels,
    /// If they are ranked, joints around each of their words keep the run limits.
    pub checks: Labels,
}

/// Merging bits, of which one is a one if d allows.
#[derive(Clone, Copy)]
pub(crate) struct Joint {
    pub bits: usize,
    /// The one goes in the last place that keeps d, not the first.
    pub is_late: bool,
}

/// One bit of a block.
#[derive(Clone, Copy, Default)]
pub(crate) struct Step {
    pub weight: usize,
    /// A joint counts with the check symbol after it, and the last joint with the one before.
    pub ends_symbol: bool,
    pub is_check: bool,
    pub is_joint: bool,
    /// A merging bit that leaves the one to the next if it can.
    pub defers: bool,
    pub ends_block: bool,
}

impl Protection {
    /// With each symbol as its own bits. Data symbols that break `limits` are erased.
    pub fn plain(strength: Strength, data_bits: usize, limits: RunLimits) -> Result<Self> {
        let bits = strength.symbol_bits;
        let checks = Labels::plain(bits, RunLimits { d: 0, k: None });
        Self::new(strength, data_bits, Labels::plain(bits, limits), checks)
    }

    pub fn new(strength: Strength, data_bits: usize, data: Labels, checks: Labels) -> Result<Self> {
        let code = strength.code(data_bits.div_ceil(data.len()), "use fewer or shorter words")?;
        Ok(Self { code, data_bits, data, checks })
    }

    pub fn block_bits(&self) -> usize {
        let symbols = self.code.cyclic.checks();
        let joints: usize = (0..=symbols).map(|index| self.joint(index).bits).sum();
        self.data_bits + symbols * self.checks.len() + joints
    }

    pub fn has_joints(&self) -> bool {
        self.checks.is_ranked
    }

    /// The joint before a check symbol; or after the last, before the next block.
    ///
    /// Check words have at most k - d zeros at each end, so d bits join them. The data may have k,
    /// so its joints have one more bit, and put their one as near to the data as they can.
    pub fn joint(&self, index: usize) -> Joint {
        let (d, is_late) = (self.checks.limits.d, index == self.code.cyclic.checks());
        let bits = if index == 0 || is_late { d + 1 } else { d.max(1) };
        Joint { bits: if self.has_joints() { bits } else { 0 }, is_late }
    }

    /// The length of each tuple of the data.
    pub fn tuples(&self) -> impl Iterator<Item = usize> {
        let starts = (0..self.data_bits).step_by(self.data.len());
        starts.map(|start| self.data.len().min(self.data_bits - start))
    }

    pub fn data_steps(&self) -> Vec<Step> {
        let mut steps = Vec::new();
        for length in self.tuples() {
            let weights = self.data.weights_of(length).iter();
            steps.extend(weights.map(|&weight| Step { weight, ..Step::default() }));
            steps.last_mut().expect("a tuple has bits").ends_symbol = true;
        }
        steps
    }

    pub fn steps(&self) -> Vec<Step> {
        let check = Step { is_check: true, ..Step::default() };
        let joint_steps = |index: usize| {
            let Joint { bits, is_late } = self.joint(index);
            (1..=bits).map(move |bit| Step {
                is_joint: true,
                defers: is_late && bit < bits,
                ..check
            })
        };
        let (mut steps, symbols) = (self.data_steps(), self.code.cyclic.checks());
        for index in 0..symbols {
            steps.extend(joint_steps(index));
            steps.extend(self.checks.weights.iter().map(|&weight| Step { weight, ..check }));
            let is_last = index + 1 == symbols;
            if is_last {
                steps.extend(joint_steps(symbols));
            }
            let end = steps.last_mut().expect("a symbol has bits");
            (end.ends_symbol, end.ends_block) = (true, is_last);
        }
        steps
    }
}

/// A program that always has its present step at hand, but for one clock after reset.
pub(crate) struct Schedule<'m> {
    pub is_ready: Sig<'m>,
    /// Drive it: the present step is done in this clock.
    pub steps: Sig<'m>,
    fetched: Fetched<'m>,
}

impl<'m> Schedule<'m> {
    pub fn new(hw: &'m Builder, name: &str, doc: &str, fields: &[Field]) -> Self {
        hw.section("The program has a step for each bit of a block.");
        let is_ready = hw.reg("has_step", 1).reset_to(0);
        let steps = hw.wire("steps", 1);
        is_ready.set(1);
        let fetched = Program::new(name, doc, fields).play(hw, steps | !is_ready, hw.zeros(1));
        Self { is_ready, steps, fetched }
    }

    /// A wire with the name of the field. Ask only once for each.
    pub fn field(&self, name: &str) -> Sig<'m> {
        self.fetched.field(name).named(name)
    }
}
