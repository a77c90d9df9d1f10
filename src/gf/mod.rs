//! Polynomials over GF(2), and the fields GF(2^s) that they define.

mod field;
mod polynomial;

pub(crate) use field::{Field, Symbol};
pub(crate) use polynomial::Polynomial;
