//! Logic and arithmetic on signals. The operators `! & | ^ + - *` keep the width, and wrap.
//! Constants and repeated terms fold away, so one circuit can serve every parameter.

use std::ops;

use num_bigint::BigUint;
use num_traits::Zero;

use super::netlist::{Binary, Op};
use super::{Operand, Sig};

impl<'m> Sig<'m> {
    /// `if_one` when this bit is 1, else `if_zero`. Two bare numbers give one bit.
    #[track_caller]
    pub fn mux(self, if_one: impl Operand<'m>, if_zero: impl Operand<'m>) -> Self {
        assert_eq!(self.width(), 1, "the width of a condition");
        let width = if_one.own_width().or(if_zero.own_width()).unwrap_or(1);
        let (if_one, if_zero) =
            (if_one.sized(self.builder, width), if_zero.sized(self.builder, width));
        let (if_one, if_zero) = (if_one.given(self, true), if_zero.given(self, false));
        let arms_are_bits = width == 1 && if_one.known().is_some() && if_zero.known().is_some();
        match (self.known_bit(), self.negated()) {
            (Some(true), _) => if_one,
            (Some(false), _) => if_zero,
            _ if if_one.is_same(if_zero) => if_one,
            _ if arms_are_bits => self.eq(if_one),
            // A chain of choices reads best in the order in which it was written.
            (_, Some(opposite)) if if_zero.node().op != Op::Mux => opposite.mux(if_zero, if_one),
            _ => self.builder.node(Op::Mux, &[self, if_one, if_zero], width),
        }
    }

    /// As [`Self::mux`], but a named wire made of AND and OR. From a multiplexer that feeds a
    /// register back to itself, Yosys infers a clock enable, which is slow if the choice comes
    /// late.
    ///
    /// `doc` says what the wire holds. The reason for the gates is added to it.
    #[track_caller]
    pub fn late_mux(self, name: &str, doc: &str, if_one: Self, if_zero: Self) -> Self {
        let mask = self.repeat(if_one.width());
        ((mask & if_one) | (!mask & if_zero)).named(name).doc(&format!(
            "{doc}. This is a multiplexer, written with AND and OR on purpose. From ?: synthesis \
             would make a clock enable, which is slower to reach than a data input, and the \
             choice is the last signal to settle."
        ))
    }

    #[track_caller]
    pub fn eq(self, other: impl Operand<'m>) -> Self {
        let other = self.like(other);
        match (self.known(), other.known()) {
            (Some(left), Some(right)) => self.builder.literal(left == right, 1),
            (None, Some(value)) if self.width() == 1 => {
                if value.is_zero() {
                    !self
                } else {
                    self
                }
            }
            _ if self.is_same(other) => self.builder.ones(1),
            _ => self.binary(Binary::Equal, other, 1),
        }
    }

    #[track_caller]
    pub fn ne(self, other: impl Operand<'m>) -> Self {
        !self.eq(other)
    }

    #[track_caller]
    pub fn lt(self, other: impl Operand<'m>) -> Self {
        let other = self.like(other);
        // Verilator warns of a comparison that cannot vary.
        match (self.constant_value(), other.constant_value()) {
            (Some(left), Some(right)) => self.builder.literal(left < right, 1),
            (Some(left), _) if left == self.mask() => self.builder.zeros(1),
            (_, Some(right)) if right.is_zero() => self.builder.zeros(1),
            _ => self.binary(Binary::Less, other, 1),
        }
    }

    #[track_caller]
    pub fn ge(self, other: impl Operand<'m>) -> Self {
        !self.lt(other)
    }

    #[track_caller]
    pub fn gt(self, other: impl Operand<'m>) -> Self {
        self.like(other).lt(self)
    }

    #[track_caller]
    pub fn le(self, other: impl Operand<'m>) -> Self {
        !self.gt(other)
    }

    /// Whether every bit is 1.
    pub fn all(self) -> Self {
        self.reduce(Binary::And, |value| *value == self.mask())
    }

    /// Whether some bit is 1.
    pub fn any(self) -> Self {
        self.reduce(Binary::Or, |value| !value.is_zero())
    }

    /// Whether an odd number of bits is 1.
    pub fn parity(self) -> Self {
        self.reduce(Binary::Xor, |value| value.count_ones() % 2 == 1)
    }

    fn reduce(self, op: Binary, of_constant: impl Fn(&BigUint) -> bool) -> Self {
        match self.known() {
            Some(value) => self.builder.literal(of_constant(&value), 1),
            None if self.width() == 1 => self,
            None => self.builder.node(Op::Reduce(op), &[self], 1),
        }
    }

    fn binary(self, op: Binary, other: Self, width: usize) -> Self {
        self.builder.node(Op::Binary(op), &[self, other], width)
    }

    fn arithmetic(self, op: Binary, other: Self) -> Self {
        let commutes = op != Binary::Sub;
        let (variable, constant) = match (self.known(), other.known()) {
            (Some(left), Some(right)) => {
                return self
                    .builder
                    .literal(op.apply_wide(&left, &right, self.width()), self.width());
            }
            (None, Some(right)) => (self, right),
            (Some(left), None) if commutes => (other, left),
            _ => {
                let simpler = self.without_repeats(op, other);
                return simpler.unwrap_or_else(|| self.binary(op, other, self.width()));
            }
        };
        match (op, constant.is_zero(), constant == self.mask()) {
            (Binary::And | Binary::Mul, true, _) | (Binary::Or, _, true) => {
                self.builder.literal(constant, self.width())
            }
            (_, true, _) | (Binary::And, _, true) => variable,
            (Binary::Xor, _, true) => !variable,
            _ => self.binary(op, other, self.width()),
        }
    }
}

impl ops::Not for Sig<'_> {
    type Output = Self;

    fn not(self) -> Self {
        let opposite = match self.node().op {
            Op::Literal(value) => return self.builder.literal(value ^ self.mask(), self.width()),
            Op::Not => return self.args()[0],
            Op::Repeat => {
                let part = self.args()[0];
                return (!part).repeat(self.width() / part.width());
            }
            Op::Binary(op @ (Binary::And | Binary::Or))
                if self.args().iter().all(|arg| arg.negated().is_some()) =>
            {
                let (left, right) = (!self.args()[0], !self.args()[1]);
                return if op == Binary::And { left | right } else { left & right };
            }
            Op::Binary(Binary::Equal) => Op::Binary(Binary::NotEqual),
            Op::Binary(Binary::NotEqual) => Op::Binary(Binary::Equal),
            Op::Binary(Binary::Less) => Op::Binary(Binary::AtLeast),
            Op::Binary(Binary::AtLeast) => Op::Binary(Binary::Less),
            _ => return self.builder.node(Op::Not, &[self], self.width()),
        };
        self.builder.node(opposite, &self.args(), 1)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $op:ident),+) => {$(
        impl<'m, T: Operand<'m>> ops::$operator<T> for Sig<'m> {
            type Output = Self;

            #[track_caller]
            fn $method(self, other: T) -> Self {
                self.arithmetic(Binary::$op, self.like(other))
            }
        }
    )+};
}
operators!(BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor, Add add Add, Sub sub Sub, Mul mul Mul);
