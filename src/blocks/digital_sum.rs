//! Arithmetic on a running digital sum.
//!
//! A word of transitions adds to the sum if the line is high before it, and subtracts if the line
//! is low. So the circuits keep the sum with its bits inverted while the line is low. A word then
//! always adds the same amount, and no register for the level is needed.

use crate::rtl::{Sig, concat};

/// A two's complement number, made wider.
pub(crate) fn sign_extended(value: Sig<'_>, width: usize) -> Sig<'_> {
    concat([value.high(1).repeat(width - value.width()), value])
}

/// A two's complement number with its sign bit inverted, so that it compares as an unsigned one.
pub(crate) fn ordered(value: Sig<'_>) -> Sig<'_> {
    concat([!value.high(1), value.low(value.width() - 1)])
}

/// `sum` with its bits inverted if `turns`, which says that the line has changed its level.
pub(crate) fn turned<'m>(sum: Sig<'m>, turns: Sig<'m>) -> Sig<'m> {
    sum ^ turns.repeat(sum.width())
}

/// The distance of a sum from zero, less one if it is negative. This needs no adder.
pub(crate) fn magnitude(sum: Sig<'_>) -> Sig<'_> {
    turned(sum.low(sum.width() - 1), sum.high(1))
}
