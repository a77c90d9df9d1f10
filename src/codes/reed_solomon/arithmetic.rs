//! Circuits that multiply in a field.

use std::sync::Arc;

use num_bigint::BigUint;

use super::field::{Field, Symbol};
use crate::rtl::{Builder, Module, Sig, concat};

/// A function of `value` that is linear over GF(2), from what it gives for each single bit.
pub(super) fn linear<'m>(
    m: &'m Builder,
    value: Sig<'m>,
    width: usize,
    function: impl Fn(Symbol) -> BigUint,
) -> Sig<'m> {
    let term = |place: usize| value.bit(place).mux(m.literal(function(1 << place), width), 0);
    (0..value.width()).rev().fold(m.zeros(width), |sum, place| sum ^ term(place))
}

/// `value` times a constant: each bit is the parity of some bits of `value`.
pub(super) fn scaled<'m>(field: &Field, value: Sig<'m>, factor: Symbol) -> Sig<'m> {
    if factor == 1 {
        return value;
    }
    let taps = |bit: usize| -> usize {
        let feeds = |place: &usize| field.product(1 << place, factor) >> bit & 1 == 1;
        (0..field.bits).filter(feeds).map(|place| 1 << place).sum()
    };
    concat((0..field.bits).rev().map(taps).map(|taps| match taps.is_power_of_two() {
        true => value.bit(taps.ilog2() as usize),
        false => (value & taps).parity(),
    }))
}

/// Places multipliers of two variables, all of one module.
pub(super) struct Multipliers(Arc<Module>);

impl Multipliers {
    pub fn new(field: &Field) -> Self {
        let purpose = format!("a product in GF(2^{}), modulo {:#x}.", field.bits, field.polynomial);
        let m = Builder::new("multiplier", &purpose);
        let (left, right) = (m.input("left", field.bits), m.input("right", field.bits));
        let product = m.output("product", field.bits);
        m.section("`left_N` is `left` times alpha^N.");
        let term = |place: usize| {
            let multiple = scaled(field, left, 1 << place).named(&format!("left_{place}"));
            multiple & right.bit(place).repeat(field.bits)
        };
        product.drive((0..field.bits).fold(m.zeros(field.bits), |sum, place| sum ^ term(place)));
        Self(Arc::new(m.finish()))
    }

    /// Multipliers with the same `left` share the first half of their logic.
    pub fn product<'m>(
        &self,
        m: &'m Builder,
        name: &str,
        left: Sig<'m>,
        right: Sig<'m>,
    ) -> Sig<'m> {
        let multiplier = m.instance(&m.fresh_name(name), self.0.clone());
        multiplier.connect("left", left).connect("right", right).output("product")
    }
}
