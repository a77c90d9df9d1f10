//! How many words lead from each state to the end of a word.

use std::fmt;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::constraint::Graph;
use crate::error::{Result, invalid};
use crate::spec::Params;

/// How many bits of a weight are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    Bits(usize),
    Exact,
}

impl Precision {
    pub(super) const MAX_BITS: usize = 64;

    /// The parameter `p`, if it is given.
    pub fn given(params: &Params) -> Result<Option<Self>> {
        if params.is("p", "exact") {
            return Ok(Some(Self::Exact));
        }
        let bits = params.number("p", 1..=Self::MAX_BITS);
        Ok(bits.map_err(|error| invalid!("{error} (or p=exact)"))?.map(Self::Bits))
    }

    /// The weight of a one that `words` words can follow. It is rounded down, so a few of those
    /// words are never sent. As many low bits are dropped as `largest` would lose.
    pub(super) fn weight(self, words: &BigUint, largest: &BigUint) -> BigUint {
        let dropped = match self {
            Self::Bits(kept) => (largest.bits() as usize).saturating_sub(kept),
            Self::Exact => 0,
        };
        words >> dropped << dropped
    }
}

impl fmt::Display for Precision {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bits(bits) => bits.fmt(f),
            Self::Exact => f.write_str("exact"),
        }
    }
}

/// The states of a graph in which a block may start and end.
#[derive(Clone, Debug)]
pub(crate) struct Boundary {
    /// A block may start in any of these, so each must have enough words. The first block of a
    /// word always starts in `starts[0]`.
    pub starts: Vec<usize>,
    pub ends: Vec<usize>,
}

/// The counts of all states, for words that grow a bit at a time.
pub(crate) struct Counts<'g> {
    graph: &'g Graph,
    precision: Precision,
    words: Vec<BigUint>,
    /// The counts for one bit less, which are kept so that their memory is used again.
    shorter: Vec<BigUint>,
}

impl<'g> Counts<'g> {
    /// The counts for words of no bits: one in each end state.
    pub fn new(graph: &'g Graph, ends: &[usize], precision: Precision) -> Self {
        let mut words = vec![BigUint::ZERO; graph.states()];
        ends.iter().for_each(|&end| words[end] = 1_u8.into());
        Self { graph, precision, shorter: words.clone(), words }
    }

    pub fn lengthen(&mut self, bits: usize) -> &mut Self {
        for _ in 0..bits {
            std::mem::swap(&mut self.words, &mut self.shorter);
            for (state, words) in self.words.iter_mut().enumerate() {
                let after = |bit| self.graph.step(state, bit).map(|target| &self.shorter[target]);
                words.clone_from(after(false).unwrap_or(&BigUint::ZERO));
                match (after(true), self.precision) {
                    (Some(more), Precision::Exact) => *words += more,
                    (Some(more), precision) => *words += precision.weight(more, more),
                    (None, _) => {}
                }
            }
        }
        self
    }

    /// The smallest count among `states`.
    pub fn fewest(&self, states: &[usize]) -> &BigUint {
        states.iter().map(|&state| &self.words[state]).min().expect("there is a state")
    }
}

pub(crate) fn log2(value: &BigUint) -> f64 {
    let dropped = value.bits().saturating_sub(53);
    (value >> dropped).to_f64().unwrap_or(f64::NAN).log2() + dropped as f64
}
