//! What the families that design a finite-state code share. All of it is deterministic.

pub(crate) mod dice;
pub(crate) mod subset;
#[cfg(test)]
mod tests;
pub(crate) mod words;

use crate::design::Parameter;

pub(crate) const D: Parameter =
    Parameter { name: "d", summary: "fewest zeros between ones, 0 to 8" };
pub(crate) const K: Parameter =
    Parameter { name: "k", summary: "most zeros in a row, up to 64, or inf" };
pub(crate) const M: Parameter = Parameter { name: "m", summary: "source bits in a word, 1 to 12" };
pub(crate) const N: Parameter =
    Parameter { name: "n", summary: "channel bits in a word, up to 32" };
