//! What each operation computes, on machine words and on big integers.

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive, Zero};

use super::{Operation, Step, Values};
use crate::rtl::netlist::Binary;

pub(super) fn mask(width: usize) -> u64 {
    u64::MAX >> (64 - width)
}

pub(super) fn low_bits(value: BigUint, width: usize) -> BigUint {
    if value.bits() as usize <= width { value } else { value & ((BigUint::one() << width) - 1_u8) }
}

impl Binary {
    fn apply(self, a: u64, b: u64) -> u64 {
        match self {
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::Equal => u64::from(a == b),
            Self::NotEqual => u64::from(a != b),
            Self::Less => u64::from(a < b),
            Self::AtLeast => u64::from(a >= b),
        }
    }

    /// `width` is that of `a`.
    pub(in crate::rtl) fn apply_wide(self, a: &BigUint, b: &BigUint, width: usize) -> BigUint {
        let value = match self {
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Add => a + b,
            Self::Sub => (BigUint::one() << width) + a - b,
            Self::Mul => a * b,
            Self::Equal => (a == b).into(),
            Self::NotEqual => (a != b).into(),
            Self::Less => (a < b).into(),
            Self::AtLeast => (a >= b).into(),
        };
        low_bits(value, width)
    }

    fn reduce(self, ones: u64, width: usize) -> bool {
        match self {
            Self::And => ones == width as u64,
            Self::Or => ones > 0,
            _ => ones % 2 == 1,
        }
    }
}

impl Step {
    #[inline]
    pub(super) fn narrow(&self, values: &[u64]) -> u64 {
        let arg = |index: usize| values[self.args[index].index];
        let value = match &self.operation {
            Operation::Slice(low) => arg(0) >> low,
            Operation::Window => arg(0) >> arg(1),
            Operation::Not => !arg(0),
            Operation::Binary(op) => op.apply(arg(0), arg(1)),
            Operation::Reduce(op) => {
                op.reduce(arg(0).count_ones().into(), self.args[0].width).into()
            }
            Operation::Mux => arg(2 - arg(0) as usize),
            Operation::Concat => {
                self.args.iter().fold(0, |high, part| high << part.width | values[part.index])
            }
            Operation::Case(arms) => arg(arms.get(&arg(0)).copied().unwrap_or(1)),
            Operation::Read(_) => unreachable!("the evaluator reads memories itself"),
        };
        value & mask(self.result.width)
    }

    /// The result, not yet cut to its width.
    pub(super) fn wide(&self, values: &Values) -> BigUint {
        let arg = |index: usize| values.get(self.args[index]);
        let width = self.args[0].width;
        match &self.operation {
            Operation::Slice(low) => arg(0) >> low,
            Operation::Window => arg(0) >> values.narrow[self.args[1].index],
            Operation::Not => (BigUint::one() << width) - 1_u8 - arg(0),
            Operation::Binary(op) => op.apply_wide(&arg(0), &arg(1), width),
            Operation::Reduce(op) => op.reduce(arg(0).count_ones(), width).into(),
            Operation::Mux => arg(if arg(0).is_zero() { 2 } else { 1 }),
            Operation::Concat => self
                .args
                .iter()
                .fold(BigUint::ZERO, |high, &part| high << part.width | values.get(part)),
            Operation::Case(arms) => {
                arg(arg(0).to_u64().and_then(|label| arms.get(&label).copied()).unwrap_or(1))
            }
            Operation::Read(_) => unreachable!("the evaluator reads memories itself"),
        }
    }
}
