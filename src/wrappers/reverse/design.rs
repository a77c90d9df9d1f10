//! Checks the parameters, and puts the constrained code and Reed-Solomon in their order.

use std::sync::Arc;

use crate::constraint::RunLimits;
use crate::design::{Framing, InnerCode, Need};
use crate::engines::error_control::reed_solomon::Strength;
use crate::engines::error_control::{Inner, Labels, Protection};
use crate::error::{Error, Result, ensure};
use crate::spec::Params;

const MAX_WORDS: usize = 4096;
/// Where `words` is solved for, a block carries at least this much data, as those of the presets do.
const USUAL_DATA_BITS: usize = 256;

const NEED: Need = Need {
    family: "reverse",
    text: "a code that takes any data and has words of one length; except with order=conventional, \
           it must also be a (d,k) code of transitions with k >= 2d",
};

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
        let limits = check_need(&code, order)?;
        let with_words = |words: usize| {
            let inner = Inner::new(code.clone(), words, Vec::new())?;
            let protection = match limits {
                Some(limits) => after_the_code(&inner, strength, order, limits)?,
                None => before_the_code(&inner, strength)?,
            };
            Ok(Self { order, inner, protection: Arc::new(protection) })
        };
        let design = match params.number("words", 1..=MAX_WORDS)? {
            Some(words) => with_words(words)?,
            None => {
                let checks = if order == Order::Conventional { strength.check_bits() } else { 0 };
                let shape = code.shape();
                let usual = (USUAL_DATA_BITS + checks).div_ceil(shape.source_bits);
                // One word comes first where it works, since stored data relies on that default.
                let one = (shape.tail_bits() == 0).then_some(1);
                let mut choices = one.into_iter().chain((1..=usual).rev());
                let found = choices.find_map(|words| with_words(words).ok());
                found.map_or_else(|| with_words(usual), Ok::<_, Error>)?
            }
        };
        if let Some(q) = params.number("q", 1..=usize::from(u16::MAX))? {
            let own = design.protection.data.len();
            ensure!(q == own, "a symbol stands for q={own} bits here, not {q}: leave q out");
        }
        Ok(design)
    }
}

/// Refuses a code that misses [`NEED`]. Gives the run limits that the check words must keep, or
/// `None` in the conventional order, where the code itself sends the check symbols.
fn check_need(code: &InnerCode, order: Order) -> Result<Option<RunLimits>> {
    let refused = |fault: &str| Err(code.refusal(fault, &NEED));
    if code.shape().framing != Framing::Fixed {
        return refused("does not send exactly one word of fixed length for each that it takes");
    }
    if code.legal_source(1, &mut fastrand::Rng::with_seed(0)).is_some() {
        return refused("carries only some source words");
    }
    if order == Order::Conventional {
        return Ok(None);
    }
    let constraint = code.constraint();
    let Some(limits) = constraint.runs.filter(|_| !constraint.on_levels) else {
        return refused("is no (d,k) code of transitions: use order=conventional");
    };
    if limits.k.is_some_and(|k| k < 2 * limits.d || k <= limits.d) {
        return refused(&format!("keeps {limits}, too tight for joints: use order=conventional"));
    }
    Ok(Some(limits))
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

fn after_the_code(
    inner: &Inner,
    strength: Strength,
    order: Order,
    limits: RunLimits,
) -> Result<Protection> {
    let bits = strength.symbol_bits;
    let data = match order {
        Order::Bliss => Labels::plain(bits, limits),
        _ => Labels::compressing(bits, limits),
    };
    Protection::new(strength, inner.bits(), data, Labels::expanding(bits, limits))
}
