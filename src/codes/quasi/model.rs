//! The golden model, which follows the paper's description step by step, on big integers.

use std::sync::Arc;

use num_bigint::BigUint;
use num_integer::Integer;

use super::design::{Quasi, kinds};
use crate::bits::Bits;
use crate::model::{ERROR, Stream, Word, WordCoder};

impl Quasi {
    pub fn unrank(&self, rank: BigUint) -> Bits {
        let group = self.starts.partition_point(|start| *start <= rank) - 1;
        let [odd, even] = kinds(group);
        let (quotient, remainder) = (rank - &self.starts[group]).div_rem(&self.halves.counts[even]);
        let halves = [self.halves.unrank(odd, quotient), self.halves.unrank(even, remainder)];
        let places = 0..self.fewest_runs() + group;
        let runs: Vec<usize> = places.map(|place| halves[place % 2][place / 2]).collect();
        self.halves.alphabet.join(&runs)
    }

    /// The rank of a word, if it has one.
    pub fn rank(&self, word: &Bits) -> Option<BigUint> {
        let runs = self.halves.alphabet.split(word)?;
        let group = runs.len().checked_sub(self.fewest_runs())?;
        let (start, [odd, even]) = (self.starts.get(group)?, kinds(group));
        let half = |first: usize| runs.iter().copied().skip(first).step_by(2).collect::<Vec<_>>();
        let (quotient, remainder) =
            (self.halves.rank(odd, &half(0))?, self.halves.rank(even, &half(1))?);
        Some(start + quotient * &self.halves.counts[even] + remainder)
    }

    /// Ranks on both sides of the start of a group, of a quotient, and of the first unused rank.
    pub fn edge_ranks(&self) -> impl Iterator<Item = BigUint> {
        let groups = self.starts.iter().enumerate().step_by(self.starts.len().div_ceil(16));
        let edges = groups.flat_map(|(group, start)| {
            [start.clone(), start + &self.halves.counts[kinds(group)[1]]]
        });
        edges
            .chain([BigUint::from(1_u8) << self.m, self.codewords.clone()])
            .filter(|edge| *edge > BigUint::ZERO)
            .flat_map(|edge| [&edge - 1_u8, edge])
            .filter(|rank| *rank < self.codewords)
    }

    /// Words that keep d and k, most of which are not balanced.
    pub fn any_runs(&self) -> Stream {
        let (alphabet, mut rng) = (self.halves.alphabet, fastrand::Rng::with_seed(0));
        let outlines = alphabet.outlines(self.n);
        let outlines = outlines.iter().step_by(outlines.len().div_ceil(12)).chain(outlines.last());
        frame(outlines.map(|outline| alphabet.join(&alphabet.random_word(*outline, &mut rng))))
    }
}

pub(super) fn frame(words: impl Iterator<Item = Bits>) -> Stream {
    let mut frame = Stream::default();
    words.for_each(|word| frame.push(&word, 0));
    frame
}

pub(super) struct Encoder(pub Arc<Quasi>);

impl WordCoder for Encoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        out.push(&self.0.unrank(word.bits.to_integer()), 0);
    }
}

pub(super) struct Decoder(pub Arc<Quasi>);

impl WordCoder for Decoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let m = self.0.m;
        match self.0.rank(&word.bits).filter(|rank| rank.bits() as usize <= m && !word.padded) {
            Some(rank) => out.push(&Bits::from_integer(&rank, m), 0),
            None => out.push(&Bits::zeros(m), ERROR),
        }
    }
}
