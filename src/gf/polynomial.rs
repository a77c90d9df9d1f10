//! Polynomials over GF(2).

use std::fmt;
use std::ops::RangeInclusive;

use crate::error::{Result, ensure, invalid};

/// Bit i is the coefficient of x^i. It has a constant term, and a degree of at least 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Polynomial(pub u32);

impl Polynomial {
    /// Reads the value of the parameter `key`: terms as in `1+x+x^4`, or the coefficients as a
    /// number, as in `0x13`, `0b10011` or `19`.
    pub fn parse(key: &str, text: &str, degrees: RangeInclusive<usize>) -> Result<Self> {
        let plain = text.to_lowercase().replace(char::is_whitespace, "");
        let number = |digits: &str, radix| u32::from_str_radix(digits, radix).ok();
        let bits = match plain.split_at_checked(2) {
            Some(("0x", digits)) => number(digits, 16),
            Some(("0b", digits)) => number(digits, 2),
            _ => number(&plain, 10).or_else(|| plain.split('+').try_fold(0, with_term)),
        };
        let usable = |bits: Option<u32>| {
            bits.map(Self).filter(|own| own.0 & 1 == 1 && degrees.contains(&own.degree()))
        };
        let (least, most) = (degrees.start(), degrees.end());
        let polynomial = usable(bits).ok_or_else(|| {
            let degree =
                if least == most { most.to_string() } else { format!("{least} to {most}") };
            invalid!(
                "{key} cannot be {text:?}: give a polynomial of degree {degree} with a constant \
                 term, written like 1+x+x^4, 0x13, 0b10011 or 19"
            )
        })?;
        ensure!(
            usable(number(&plain, 2)).is_none(),
            "{key}={plain} could be binary or decimal: write 0b{plain} or {:#x}",
            polynomial.0
        );
        Ok(polynomial)
    }

    pub fn degree(self) -> usize {
        self.0.ilog2() as usize
    }

    /// One step of long division: `remainder * x + bit`, modulo this polynomial.
    pub fn shifted(self, remainder: u32, bit: bool) -> u32 {
        let raised = remainder << 1 | u32::from(bit);
        raised ^ (self.0 * (raised >> self.degree()))
    }

    /// The powers of x that it has.
    pub fn powers(self) -> impl Iterator<Item = usize> {
        (0..=self.degree()).filter(move |power| self.0 >> power & 1 == 1)
    }
}

/// `sum` with a term such as `x^4` added. `None` if it is no term, or `sum` has it already.
fn with_term(sum: u32, term: &str) -> Option<u32> {
    let power = match term {
        "1" => 0,
        "x" => 1,
        _ => term.strip_prefix('x')?.trim_start_matches('^').parse().ok()?,
    };
    1_u32.checked_shl(power).filter(|bit| sum & bit == 0).map(|bit| sum | bit)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_polynomial() {
        let terms = ["1+x^2+x^3+x^4+x^8", "X8 + X4 + X3 + X2 + 1", "x^0+x^2+x^3+x^4+x^8"];
        for text in terms.into_iter().chain(["0x11d", "0X11D", "285", "+285", "0b100011101"]) {
            assert_eq!(Polynomial::parse("g", text, 1..=8).unwrap(), Polynomial(0x11d), "{text}");
        }
    }

    #[test]
    fn zeros_and_ones_are_decimal_only_where_binary_has_the_wrong_degree() {
        assert_eq!(Polynomial::parse("poly", "1001", 9..=9).unwrap(), Polynomial(0x3e9));
        let error = Polynomial::parse("g", "1001", 1..=10).unwrap_err().to_string();
        assert!(error.contains("write 0b1001 or 0x3e9"), "{error}");
    }

    #[test]
    fn what_is_no_usable_polynomial_is_refused() {
        for text in ["", "0", "1", "x+x^2", "1+x+x", "1+x^9", "1+x^99", "1+y", "0x", "0b12", "é"] {
            assert!(Polynomial::parse("g", text, 1..=8).is_err(), "{text}");
        }
    }
}
