//! The core code for any profile. The allowed cores are listed in falling order, from all ones
//! down, and a source word is an index into that list.

use crate::bits::Bits;

/// The longest core for which every weight and every sum of weights fits 64 bits.
pub(super) const MAX_CORE_BITS: usize = 63;

pub(super) struct Enumeration {
    pub source_bits: usize,
    /// For each bit, the most zeros that may start there.
    pub run_limits: Vec<usize>,
    /// Entry i counts the ways to fill the core from bit i on, if a one comes before bit i. A last
    /// entry of 1 stands for the end of the core.
    pub counts: Vec<u64>,
}

impl Enumeration {
    /// The code with as many source bits as the allowed cores can carry.
    pub fn new(run_limits: Vec<usize>) -> Self {
        let length = run_limits.len();
        let mut counts = vec![1; length + 2];
        for (first, limit) in run_limits.iter().enumerate().rev() {
            counts[first] = counts[first + 1..=first + 1 + limit].iter().sum();
        }
        counts.pop();
        Self { source_bits: u64::ilog2(counts[0]) as usize, run_limits, counts }
    }

    /// What a zero in each bit adds to the index.
    pub fn weights(&self) -> &[u64] {
        &self.counts[1..]
    }

    pub fn encode(&self, source: &Bits) -> Bits {
        let mut remainder = source.value(0, source.len());
        let bit = |&weight: &u64| {
            let is_one = remainder < weight;
            remainder -= if is_one { 0 } else { weight };
            is_one
        };
        self.weights().iter().map(bit).collect()
    }

    pub fn decode(&self, core: &Bits) -> Bits {
        let zeros = core.iter().zip(self.weights()).filter(|(bit, _)| !bit);
        Bits::from_value(zeros.map(|(_, weight)| weight).sum(), self.source_bits)
    }
}
