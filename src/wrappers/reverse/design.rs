//! Checks the parameters, and puts the constrained code and Reed-Solomon in their order.

use std::sync::Arc;

use crate::constraint::RunLimits;
use crate::design::InnerCode;
use crate::engines::error_control::reed_solomon::Strength;
use crate::engines::error_control::{Inner, Labels, Protection};
use crate::error::{Result, ensure, invalid};
use crate::spec::Params;

const MAX_WORDS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    /// Constrain, compress, then protect.
    Reverse,
    /// Constrain, then protect the channel bits as they are.
    Bliss,
    /// Protect, then constrain.
    Conventional,
}

impl Order {
    pub const NAMES: &[(&str, Self)] =
        &[("reverse", Self::Reverse), ("bliss", Self::Bliss), ("conventional", Self::Conventional)];
}

pub(super) struct Concatenation {
    pub order: Order,
    pub inner: Inner,
    pub protection: Arc<Protection>,
}

impl Concatenation {
    pub fn new(params: &Params, code: InnerCode) -> Result<Self> {
        let order = params.choice("order", Order::NAMES)?.unwrap_or(Order::Reverse);
        let strength = Strength::new(params, 4)?;
        let words = params.number("words", 1..=MAX_WORDS)?.unwrap_or(1);
        let inner = Inner::new(code, words, Vec::new())?;
        let protection = match order {
            Order::Conventional => before_the_code(&inner, strength)?,
            _ => after_the_code(&inner, strength, order)?,
        };
        if let Some(q) = params.number("q", 1..=usize::from(u16::MAX))? {
            let own = protection.data.len();
            ensure!(q == own, "a symbol stands for q={own} bits here, not {q}: leave q out");
        }
        Ok(Self { order, inner, protection: Arc::new(protection) })
    }
}

fn before_the_code(inner: &Inner, strength: Strength) -> Result<Protection> {
    let (room, checks) = (inner.source_bits(), strength.check_bits());
    ensure!(
        room > checks,
        "the check symbols take {checks} bits, and a block has only {room}: raise words to {}, or \
         lower t",
        checks / inner.shape.source_bits + 1
    );
    Protection::plain(strength, room - checks, RunLimits { d: 0, k: None })
}

fn after_the_code(inner: &Inner, strength: Strength, order: Order) -> Result<Protection> {
    let constraint = inner.code.constraint();
    let limits = constraint.runs.filter(|_| !constraint.on_levels).ok_or_else(|| {
        invalid!(
            "{} is no (d,k) code of transitions, so no joints can be made for it: use \
             order=conventional",
            inner.code
        )
    })?;
    ensure!(
        limits.k.is_none_or(|k| k >= 2 * limits.d && k > limits.d),
        "the joints need k >= 2d, which {limits} misses: use order=conventional"
    );
    let bits = strength.symbol_bits;
    let data = match order {
        Order::Bliss => Labels::plain(bits, limits),
        _ => Labels::compressing(bits, limits),
    };
    Protection::new(strength, inner.bits(), data, Labels::expanding(bits, limits))
}
