//! Arithmetic on a running digital sum.
//!
//! The register holds the sum as the present level sees it: inverted while the line is low. A word
//! then always adds its own sum, and no register for the level is needed.

use crate::rtl::{Sig, concat};

/// A two's complement number, made wider.
pub(crate) fn sign_extended(value: Sig<'_>, width: usize) -> Sig<'_> {
    concat([value.high(1).repeat(width - value.width()), value])
}

/// A two's complement number with its sign inverted, so that it compares as an unsigned one.
pub(crate) fn ordered(value: Sig<'_>) -> Sig<'_> {
    concat([!value.high(1), value.low(value.width() - 1)])
}

/// `sum`, seen from the other level if the line `turns`.
pub(crate) fn turned<'m>(sum: Sig<'m>, turns: Sig<'m>) -> Sig<'m> {
    sum ^ turns.repeat(sum.width())
}

/// How far a sum is from 0 or -1.
pub(crate) fn magnitude(sum: Sig<'_>) -> Sig<'_> {
    turned(sum.low(sum.width() - 1), sum.high(1))
}
