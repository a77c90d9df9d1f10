//! The golden model: Cover's ranking on big integers. Rank 0 is the largest word of the graph.

use std::sync::Arc;

use num_bigint::BigUint;
use num_traits::One;

use super::trellis::{Layer, Trellis};
use super::{Enumerative, Plan};
use crate::bits::Bits;
use crate::model::{ERROR, Stream, Word, WordCoder};

/// The ranks of all words that begin with the bits seen so far: `ranks` of them, from `first` up.
pub(super) struct Interval {
    pub first: BigUint,
    pub ranks: BigUint,
    pub state: usize,
}

impl Interval {
    pub fn whole(m: usize, state: usize) -> Self {
        Self { first: BigUint::ZERO, ranks: BigUint::one() << m, state }
    }

    /// Takes one more bit, unless no word goes on with it.
    pub fn narrow(&mut self, trellis: &Trellis, layer: &Layer, is_one: bool) -> bool {
        let weight = trellis.weight(layer, self.state);
        match is_one {
            true if weight.bits() == 0 => return false,
            true if *weight < self.ranks => self.ranks.clone_from(weight),
            true => {}
            false if *weight >= self.ranks => return false,
            false => {
                self.first += weight;
                self.ranks -= weight;
            }
        }
        self.state = trellis.graph.step(self.state, is_one).expect("a word goes this way");
        true
    }
}

impl Trellis {
    /// The path with this rank from `state`, which moves to its end.
    pub(super) fn unrank(&self, layers: &[Layer], state: &mut usize, mut rank: BigUint) -> Bits {
        let next_bit = |layer| {
            let weight = self.weight(layer, *state);
            let is_one = rank < *weight;
            if !is_one {
                rank -= weight;
            }
            *state = self.graph.step(*state, is_one).expect("each rank has a word");
            is_one
        };
        layers.iter().map(next_bit).collect()
    }
}

impl Plan {
    /// The layers of one block. Those of the last block include the steering bits.
    pub(super) fn layers_of(&self, block: usize) -> &[Layer] {
        if block + 1 == self.blocks { &self.trellis.layers } else { self.trellis.block() }
    }
}

pub(super) struct Encoder(pub Arc<Enumerative>);

impl WordCoder for Encoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let plan = &self.0.plan;
        let mut ranks = (0..).step_by(plan.m).map(|start| word.bits.slice(start..start + plan.m));
        for _ in 0..self.0.lanes {
            let mut state = plan.trellis.start;
            for (block, rank) in (0..plan.blocks).zip(&mut ranks) {
                let path =
                    plan.trellis.unrank(plan.layers_of(block), &mut state, rank.to_integer());
                out.push(&path.iter().map(|bit| bit != plan.inverted).collect(), 0);
            }
        }
    }
}

/// A block that is no codeword decodes as the first rank whose word shares its longest valid
/// beginning. The later blocks of that word decode as 0.
pub(super) struct Decoder(pub Arc<Enumerative>);

impl WordCoder for Decoder {
    fn word(&mut self, received: &Word, out: &mut Stream) {
        let plan = &self.0.plan;
        let mut bits = received.bits.iter().map(|bit| bit != plan.inverted);
        for lane in 1..=self.0.lanes {
            let (mut state, mut is_good) = (plan.trellis.start, true);
            for block in 0..plan.blocks {
                let mut interval = Interval::whole(plan.m, state);
                for (layer, bit) in plan.layers_of(block).iter().zip(&mut bits) {
                    is_good = is_good && interval.narrow(&plan.trellis, layer, bit);
                }
                state = interval.state;
                let is_cut =
                    block + 1 == plan.blocks && received.received < lane * plan.channel_bits();
                let flags = if is_good && !is_cut { 0 } else { ERROR };
                out.push(&Bits::from_integer(&interval.first, plan.m), flags);
            }
        }
    }
}
