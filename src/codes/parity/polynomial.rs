//! Polynomials over GF(2).

use std::fmt;

use crate::error::{Result, invalid};
use crate::rtl::{Sig, concat};
use crate::spec::Params;

/// Bit i is the coefficient of x^i. It has a constant term, and a degree of at least 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Polynomial(pub u32);

impl Polynomial {
    /// Reads `1+x+x^4`, or its coefficients in hex as `0x13`.
    pub fn read(params: &Params, key: &str, max_degree: usize) -> Result<Option<Self>> {
        let Some(text) = params.text(key) else { return Ok(None) };
        let plain = text.to_lowercase().replace(char::is_whitespace, "");
        let with_term = |sum: u32, term: &str| {
            let power = match term {
                "1" => 0,
                "x" => 1,
                _ => term.strip_prefix('x')?.trim_start_matches('^').parse().ok()?,
            };
            1_u32.checked_shl(power).filter(|bit| sum & bit == 0).map(|bit| sum | bit)
        };
        let bits = match plain.strip_prefix("0x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok(),
            None => plain.split('+').try_fold(0, with_term),
        };
        let is_usable =
            |&bits: &u32| bits & 1 == 1 && (1..=max_degree).contains(&Self(bits).degree());
        bits.filter(is_usable).map(|bits| Some(Self(bits))).ok_or_else(|| {
            invalid!("{key} cannot be {text:?}: give a polynomial of degree 1 to {max_degree} with a constant term, such as 1+x+x^4 or 0x13")
        })
    }

    pub fn degree(self) -> usize {
        self.0.ilog2() as usize
    }

    /// The remainder of `remainder * x + bit`.
    pub fn shifted(self, remainder: u32, bit: bool) -> u32 {
        let raised = remainder << 1 | u32::from(bit);
        raised ^ (self.0 * (raised >> self.degree()))
    }

    /// The powers of x that it has.
    pub fn powers(self) -> impl Iterator<Item = usize> {
        (0..=self.degree()).filter(move |power| self.0 >> power & 1 == 1)
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let term = |power| match power {
            0 => "1".to_owned(),
            1 => "x".to_owned(),
            _ => format!("x^{power}"),
        };
        f.write_str(&Vec::from_iter(self.powers().map(term)).join("+"))
    }
}

/// The XOR gates that compute `map`, which is linear over GF(2).
pub(crate) fn linear<'m>(input: Sig<'m>, width: usize, map: impl Fn(u64) -> u64) -> Sig<'m> {
    let images = Vec::from_iter((0..input.width()).map(|place| map(1 << place)));
    concat((0..width).rev().map(|bit| {
        let mask = images.iter().rev().fold(0, |mask, image| mask << 1 | image >> bit & 1);
        (input & mask).parity()
    }))
}
