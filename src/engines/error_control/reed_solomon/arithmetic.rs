//! Circuits that multiply in a field.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use num_bigint::BigUint;

use crate::gf::Field;
use crate::rtl::{Builder, Module, Sig, concat};

/// Tells a reader of the Verilog what the constants of a [`Scaler`] are.
pub(super) const MASKS_NOTE: &str = "A constant TIMES_ALPHA_i or OVER_ALPHA_i holds one mask for each \
    bit of a symbol. Each bit of x times, or over, alpha^i is the parity of x under its mask.";

/// Multiplies by powers of α within one module. Each power gets one named constant of masks.
pub(super) struct Scaler<'m> {
    hw: &'m Builder,
    field: &'m Field,
    masks: RefCell<HashMap<String, Sig<'m>>>,
}

impl<'m> Scaler<'m> {
    pub fn new(hw: &'m Builder, field: &'m Field) -> Self {
        Self { hw, field, masks: RefCell::default() }
    }

    /// `value` times α to this power.
    pub fn times(&self, value: Sig<'m>, exponent: usize) -> Sig<'m> {
        let exponent = exponent % self.field.order();
        self.scaled(value, format!("TIMES_ALPHA_{exponent}"), exponent)
    }

    /// `value` divided by α to this power.
    pub fn over(&self, value: Sig<'m>, exponent: usize) -> Sig<'m> {
        let exponent = exponent % self.field.order();
        self.scaled(value, format!("OVER_ALPHA_{exponent}"), self.field.order() - exponent)
    }

    fn scaled(&self, value: Sig<'m>, name: String, exponent: usize) -> Sig<'m> {
        let (field, bits) = (self.field, self.field.bits);
        if field.power(exponent) == 1 {
            return value;
        }
        // Bit `from` of the value stands for α^from, and so adds α^(from + exponent) to the product.
        let mask = |to: usize| -> usize {
            (0..bits).map(|from| usize::from(field.power(from + exponent) >> to & 1) << from).sum()
        };
        let masks = *self.masks.borrow_mut().entry(name).or_insert_with_key(|name| {
            let all = (0..bits).rev().fold(BigUint::ZERO, |high, to| (high << bits) + mask(to));
            self.hw.pattern(name, all, bits * bits)
        });
        concat(masks.chunks(bits).into_iter().map(|mask| (value & mask).parity()))
    }
}

/// Places multipliers of two variables, which are all instances of one module.
pub(super) struct Multipliers(Arc<Module>);

impl Multipliers {
    pub fn new(field: &Field) -> Self {
        let purpose = format!(
            "multiplies two elements of {field}. Bit i of an element is its coefficient of alpha^i."
        );
        let hw = Builder::new("multiplier", &purpose);
        let left = hw.input("left", field.bits).doc("One factor");
        let right = hw.input("right", field.bits).doc("The other factor");
        let product = hw.output("product", field.bits).doc("Their product, within the same clock");
        hw.section(&format!(
            "`left_i` is `left` times alpha^i, and the product is the sum of those for which `right` \
             has bit i. {MASKS_NOTE}"
        ));
        let scaler = Scaler::new(&hw, field);
        let term = |place: usize| {
            let multiple = scaler.times(left, place).named(&format!("left_{place}"));
            multiple & right.bit(place).repeat(field.bits)
        };
        product.drive((0..field.bits).fold(hw.zeros(field.bits), |sum, place| sum ^ term(place)));
        Self(Arc::new(hw.finish()))
    }

    /// Synthesis shares the multiples of `left` between multipliers that have the same `left`.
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
