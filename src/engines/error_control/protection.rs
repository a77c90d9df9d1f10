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
    /// The words for the check symbols. If they are ranked, joints around them keep the run limits.
    pub checks: Labels,
}

/// The merging bits beside a check word. One of them is a one if d allows, which keeps k.
#[derive(Clone, Copy)]
pub(crate) struct Joint {
    pub bits: usize,
    /// The one goes in the last place that keeps d, not the first.
    pub is_late: bool,
}

/// What the circuits need to know about one bit of a block.
#[derive(Clone, Copy, Default)]
pub(crate) struct BlockBit {
    pub weight: usize,
    /// A joint counts with the check symbol after it, and the last joint with the one before.
    pub ends_symbol: bool,
    pub is_check: bool,
    pub is_joint: bool,
    /// This bit of a joint is a one only if d does not allow the next bit to be.
    pub defers: bool,
    pub ends_block: bool,
}

impl Protection {
    /// A block in which each symbol is sent as its own bits. Data that breaks `limits` is erased.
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

    /// How the data stands for symbols, for the headers of the modules.
    pub(super) fn describe_data(&self) -> String {
        let (bits, tuple) = (self.data_bits, self.data.len());
        let last = match bits % tuple {
            0 => String::new(),
            rest => format!(" (the last has {rest})"),
        };
        let symbol = match self.data.is_ranked {
            true => format!("the number of larger tuples that keep (d,k) = {}", self.data.limits),
            false => "the tuple itself".to_owned(),
        };
        format!(
            "The {bits} data bits of a block are cut into tuples of {tuple} bits{last}, and the \
             symbol for a tuple is {symbol}."
        )
    }

    /// How the check symbols are sent, for the headers of the modules.
    pub(super) fn describe_checks(&self) -> String {
        let joints = if self.has_joints() { ", with joints around them" } else { "" };
        format!(
            "The check symbols follow as words of {} bits{joints}, which makes {} bits in all.",
            self.checks.len(),
            self.block_bits()
        )
    }

    pub fn has_joints(&self) -> bool {
        self.checks.is_ranked
    }

    /// The joint before the check word with this index. One index further is the joint that ends
    /// the block.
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

    pub fn data_steps(&self) -> Vec<BlockBit> {
        let mut steps = Vec::new();
        for length in self.tuples() {
            let weights = self.data.weights_of(length).iter();
            steps.extend(weights.map(|&weight| BlockBit { weight, ..BlockBit::default() }));
            steps.last_mut().expect("a tuple has bits").ends_symbol = true;
        }
        steps
    }

    pub fn steps(&self) -> Vec<BlockBit> {
        let check = BlockBit { is_check: true, ..BlockBit::default() };
        let joint_steps = |index: usize| {
            let Joint { bits, is_late } = self.joint(index);
            (1..=bits).map(move |bit| BlockBit {
                is_joint: true,
                defers: is_late && bit < bits,
                ..check
            })
        };
        let (mut steps, symbols) = (self.data_steps(), self.code.cyclic.checks());
        for index in 0..symbols {
            steps.extend(joint_steps(index));
            steps.extend(self.checks.weights.iter().map(|&weight| BlockBit { weight, ..check }));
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

/// A ROM with one step for each bit of a block. The present step is at hand in every clock but the
/// first after reset.
pub(crate) struct Schedule<'m> {
    pub is_ready: Sig<'m>,
    /// A wire that the caller must drive, high in each clock in which the present step is done.
    pub steps: Sig<'m>,
    fetched: Fetched<'m>,
}

impl<'m> Schedule<'m> {
    pub fn new(hw: &'m Builder, name: &str, doc: &str, fields: &[Field]) -> Self {
        hw.section("A ROM says what to do with each bit of a block. It is read one step ahead.");
        let is_ready = hw
            .reg("has_step", 1)
            .doc("Low for one clock after reset, while step 0 is read")
            .reset_to(0);
        let steps = hw.wire("steps", 1).doc("The present step is done in this clock");
        is_ready.set(1);
        let fetched = Program::new(name, doc, fields).play(hw, steps | !is_ready, hw.zeros(1));
        Self { is_ready, steps, fetched }
    }

    /// Declares a wire with the name of the field, and so may be called only once for each field.
    pub fn field(&self, name: &str) -> Sig<'m> {
        let doc = match name {
            "weight" => "What this bit's place is worth in its symbol",
            "ends_symbol" => "This is the last bit of a symbol",
            "ends_block" => "This is the last bit of the block",
            "is_check" => "This bit is of the checks, not of the data",
            "is_joint" => "This bit only joins two words",
            "defers" => "It leaves the joint's one to the next bit if it can",
            "is_fixed" => "This bit is always a one",
            _ => unreachable!("no schedule has a field {name}"),
        };
        self.fetched.field(name).named(name).doc(doc)
    }
}
