//! Circuits that multiply in a field.

use std::sync::Arc;

use crate::gf::{Field, Symbol};
use crate::rtl::{Builder, Module, Sig};

/// `value` times a constant: each bit is the parity of some bits of `value`.
pub(super) fn scaled<'m>(field: &Field, value: Sig<'m>, factor: Symbol) -> Sig<'m> {
    if factor == 1 {
        return value;
    }
    value.linear(field.bits, |value| field.product(value as Symbol, factor))
}

/// Places multipliers of two variables, all of one module.
pub(super) struct Multipliers(Arc<Module>);

impl Multipliers {
    pub fn new(field: &Field) -> Self {
        let purpose = format!("a product in GF(2^{}), modulo {:#x}.", field.bits, field.polynomial);
        let hw = Builder::new("multiplier", &purpose);
        let (left, right) = (hw.input("left", field.bits), hw.input("right", field.bits));
        let product = hw.output("product", field.bits);
        hw.section("`left_N` is `left` times alpha^N.");
        let term = |place: usize| {
            let multiple = scaled(field, left, 1 << place).named(&format!("left_{place}"));
            multiple & right.bit(place).repeat(field.bits)
        };
        product.drive((0..field.bits).fold(hw.zeros(field.bits), |sum, place| sum ^ term(place)));
        Self(Arc::new(hw.finish()))
    }

    /// Multipliers with the same `left` share the first half of their logic.
    pub fn product<'m>(
        &self,
        hw: &'m Builder,
        name: &str,
        left: Sig<'m>,
        right: Sig<'m>,
    ) -> Sig<'m> {
        let multiplier = hw.instance(&hw.fresh_name(name), self.0.clone());
        multiplier.connect("left", left).connect("right", right).output("product")
    }
}
