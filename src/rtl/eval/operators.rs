//! What each operation computes, on machine words and on longer values.

use num_bigint::BigUint;
use num_traits::One;

use super::{Instruction, Operation};
use crate::rtl::netlist::Binary;

/// The bits that a value of this width has in its last limb.
pub(super) fn top_mask(width: usize) -> u64 {
    u64::MAX >> (width.wrapping_neg() % 64)
}

fn low_bits(value: BigUint, width: usize) -> BigUint {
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

    /// On operands of equal length. `out` starts as zeros.
    fn apply_to_limbs(self, a: &[u64], b: &[u64], out: &mut [u64]) {
        let pairs = a.iter().copied().zip(b.iter().copied());
        match self {
            Self::And | Self::Or | Self::Xor => {
                out.iter_mut().zip(pairs).for_each(|(out, (a, b))| *out = self.apply(a, b));
            }
            Self::Add | Self::Sub => {
                // a - b is a + !b + 1.
                let flip = if self == Self::Sub { u64::MAX } else { 0 };
                let mut carry = u128::from(flip & 1);
                for (out, (a, b)) in out.iter_mut().zip(pairs) {
                    let sum = u128::from(a) + u128::from(b ^ flip) + carry;
                    (*out, carry) = (sum as u64, sum >> 64);
                }
            }
            Self::Mul => {
                for (place, &a) in a.iter().enumerate() {
                    let mut carry = 0;
                    for (out, &b) in out[place..].iter_mut().zip(b) {
                        let sum = u128::from(a) * u128::from(b) + u128::from(*out) + carry;
                        (*out, carry) = (sum as u64, sum >> 64);
                    }
                }
            }
            Self::Equal | Self::NotEqual | Self::Less | Self::AtLeast => {
                let (a, b) = pairs.rev().find(|(a, b)| a != b).unwrap_or_default();
                out[0] = self.apply(a, b);
            }
        }
    }

    fn reduce(self, ones: u64, width: usize) -> bool {
        match self {
            Self::And => ones == width as u64,
            Self::Or => ones > 0,
            _ => ones % 2 == 1,
        }
    }
}

impl Instruction {
    #[inline]
    pub(super) fn narrow(&self, values: &[u64]) -> u64 {
        let arg = |index: usize| values[self.args[index].index];
        let value = match &self.operation {
            Operation::Slice(low) => arg(0) >> low,
            Operation::Window => arg(0) >> arg(1),
            Operation::Product(cube) => cube.contains(arg(0) as u32).into(),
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
        value & top_mask(self.result.width)
    }

    /// For a step with a value of more than one limb. `out` is the limbs of the result.
    pub(super) fn wide(&self, values: &[u64], out: &mut [u64]) {
        let arg = |index: usize| &values[self.args[index].limbs()];
        match &self.operation {
            Operation::Slice(low) => shift_down(arg(0), *low, out),
            Operation::Window => shift_down(arg(0), arg(1)[0] as usize, out),
            Operation::Not => out.iter_mut().zip(arg(0)).for_each(|(out, limb)| *out = !limb),
            Operation::Binary(op) => {
                out.fill(0);
                op.apply_to_limbs(arg(0), arg(1), out);
            }
            Operation::Reduce(op) => {
                let ones = arg(0).iter().map(|limb| u64::from(limb.count_ones())).sum();
                out[0] = op.reduce(ones, self.args[0].width).into();
            }
            Operation::Mux => out.copy_from_slice(arg(2 - arg(0)[0] as usize)),
            Operation::Concat => {
                out.fill(0);
                let mut low = 0;
                for part in self.args.iter().rev() {
                    insert(&values[part.limbs()], low, out);
                    low += part.width;
                }
            }
            Operation::Case(arms) => {
                let is_short = arg(0)[1..].iter().all(|&limb| limb == 0);
                let arm = arms.get(&arg(0)[0]).filter(|_| is_short);
                out.copy_from_slice(arg(arm.copied().unwrap_or(1)));
            }
            Operation::Product(_) => unreachable!("a cube has at most 32 inputs"),
            Operation::Read(_) => unreachable!("the evaluator reads memories itself"),
        }
        out[out.len() - 1] &= top_mask(self.result.width);
    }
}

/// Fills `out` with the bits of `value` from `low` up, and then with zeros.
fn shift_down(value: &[u64], low: usize, out: &mut [u64]) {
    let limb = |index: usize| u128::from(value.get(index).copied().unwrap_or(0));
    for (index, out) in (low / 64..).zip(out) {
        *out = ((limb(index + 1) << 64 | limb(index)) >> (low % 64)) as u64;
    }
}

/// Sets the ones of `part` in `out`, from bit `low` up.
fn insert(part: &[u64], low: usize, out: &mut [u64]) {
    for (index, &limb) in (low / 64..).zip(part) {
        let shifted = u128::from(limb) << (low % 64);
        out[index] |= shifted as u64;
        if let Some(next) = out.get_mut(index + 1) {
            *next |= (shifted >> 64) as u64;
        }
    }
}
