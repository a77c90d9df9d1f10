//! Arithmetic in GF(2^s).

use std::fmt;

use super::Polynomial;

/// An element of a field: the coefficients of a polynomial in α, the constant in bit 0.
pub(crate) type Symbol = u16;

/// The usual primitive polynomial of each degree from 1 up.
const POLYNOMIALS: [usize; 12] =
    [0x3, 0x7, 0xb, 0x13, 0x25, 0x43, 0x89, 0x11d, 0x211, 0x409, 0x805, 0x1053];

/// The field of 2^`bits` elements in which α is a root of `polynomial`.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub bits: usize,
    pub polynomial: usize,
    /// The powers of α, listed twice so that a sum of two logarithms needs no reduction.
    powers: Vec<Symbol>,
    logarithms: Vec<usize>,
}

impl Field {
    pub const MAX_BITS: usize = POLYNOMIALS.len();

    pub fn usual(bits: usize) -> Self {
        Self::new(bits, POLYNOMIALS[bits - 1]).expect("the usual polynomials are primitive")
    }

    /// `None` unless `polynomial` is primitive and of degree `bits`.
    pub fn new(bits: usize, polynomial: usize) -> Option<Self> {
        if polynomial >> bits != 1 {
            return None;
        }
        let order = (1 << bits) - 1;
        let doubled = |power: &usize| Some((power << 1) ^ ((power >> (bits - 1)) * polynomial));
        let powers: Vec<Symbol> = std::iter::successors(Some(1), doubled)
            .take(2 * order)
            .map(|power| power as Symbol)
            .collect();
        let period = powers[1..].iter().position(|&power| power == 1)? + 1;
        let mut logarithms = vec![0; order + 1];
        for (exponent, &power) in powers[..order].iter().enumerate() {
            logarithms[usize::from(power)] = exponent;
        }
        (period == order).then_some(Self { bits, polynomial, powers, logarithms })
    }

    /// The number of elements other than zero.
    pub fn order(&self) -> usize {
        (1 << self.bits) - 1
    }

    /// α to this power.
    pub fn power(&self, exponent: usize) -> Symbol {
        self.powers[exponent % self.order()]
    }

    pub fn product(&self, left: Symbol, right: Symbol) -> Symbol {
        if left == 0 || right == 0 {
            return 0;
        }
        self.powers[self.logarithms[usize::from(left)] + self.logarithms[usize::from(right)]]
    }

    /// Zero has no inverse, and gives zero.
    pub fn inverse(&self, value: Symbol) -> Symbol {
        if value == 0 { 0 } else { self.powers[self.order() - self.logarithms[usize::from(value)]] }
    }

    /// The value of a polynomial whose highest coefficient comes first.
    pub fn evaluate<'a>(
        &self,
        coefficients: impl IntoIterator<Item = &'a Symbol>,
        point: Symbol,
    ) -> Symbol {
        coefficients.into_iter().fold(0, |sum, coefficient| self.product(sum, point) ^ coefficient)
    }

    /// The product of two polynomials with their coefficients in the same order.
    pub fn convolve(&self, left: &[Symbol], right: &[Symbol]) -> Vec<Symbol> {
        let mut product = vec![0; left.len() + right.len() - 1];
        for (i, &a) in left.iter().enumerate() {
            for (j, &b) in right.iter().enumerate() {
                product[i + j] ^= self.product(a, b);
            }
        }
        product
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let terms = Polynomial(self.polynomial as u32);
        write!(f, "GF(2^{}) with the polynomial {:#x} ({terms})", self.bits, self.polynomial)
    }
}
