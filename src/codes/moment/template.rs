//! Where the balancing runs stand in a block, and how many zeros each pair trades.

use crate::blocks::runs::{Alphabet, Outline};

/// The places of two balancing runs among the runs of a block, from 0. Their excesses add up to
/// k - d, and each zero that moves to the left one raises the moment by their distance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub left: usize,
    pub right: usize,
}

impl Pair {
    pub fn distance(self) -> usize {
        self.right - self.left
    }
}

pub(super) struct Template {
    /// The largest excess of a run, k - d.
    most: usize,
    /// How many of the first pairs have one run at each end of the block.
    pub alpha: usize,
    pub pairs: Vec<Pair>,
    /// The runs in a block.
    pub runs: usize,
    /// The bits in a block.
    pub length: usize,
    pub modulus: usize,
}

impl Template {
    /// `None` unless the pairs fit and make up every deficiency.
    pub fn new(
        alphabet: Alphabet,
        word: Outline,
        alpha: usize,
        xi: usize,
        on_levels: bool,
    ) -> Option<Self> {
        let (most, count) = (alphabet.most_excess(), alpha + xi);
        let Outline { runs, excess } =
            Outline { runs: word.runs + 2 * count, excess: word.excess + most * count };
        let length = Outline { runs, excess }.length(alphabet);
        let mut pairs: Vec<Pair> =
            (0..alpha).map(|left| Pair { left, right: runs - 1 - left }).collect();
        for (left, power) in (alpha..).zip((0..xi as u32).rev()) {
            let is_free = |pair: &Pair| {
                let ends = [pair.left, pair.right];
                pair.right < runs
                    && !pairs
                        .iter()
                        .any(|other| ends.contains(&other.left) || ends.contains(&other.right))
            };
            let distance = (most + 1).checked_pow(power)?;
            // With k - d = 1 the last pair collides with the one before, and moves to the right.
            let lefts = left..if distance == 1 { runs } else { left + 1 };
            pairs.push(lefts.map(|left| Pair { left, right: left + distance }).find(is_free)?);
        }
        let modulus = if on_levels { 2 * length + 2 } else { length + 1 };
        let template = Self { most, alpha, pairs, runs, length, modulus };
        (0..modulus)
            .rev()
            .all(|deficiency| template.trades(deficiency).is_some())
            .then_some(template)
    }

    pub fn xi(&self) -> usize {
        self.pairs.len() - self.alpha
    }

    /// The zeros that each pair moves left: as many as it can, the widest pair first.
    pub fn trades(&self, mut deficiency: usize) -> Option<Vec<usize>> {
        let trade = |pair: &Pair| {
            let zeros = self.most.min(deficiency / pair.distance());
            deficiency -= zeros * pair.distance();
            zeros
        };
        let trades = self.pairs.iter().map(trade).collect();
        (deficiency == 0).then_some(trades)
    }

    /// The excesses of a block: those of `word`, with the balancing runs put in their places.
    pub fn fill(&self, word: &[usize], trades: &[usize]) -> Vec<usize> {
        let mut block = vec![None; self.runs];
        for (pair, &zeros) in self.pairs.iter().zip(trades) {
            (block[pair.left], block[pair.right]) = (Some(zeros), Some(self.most - zeros));
        }
        let mut word = word.iter().copied();
        block.into_iter().filter_map(|run| run.or_else(|| word.next())).collect()
    }

    /// The places of all balancing runs.
    pub fn places(&self) -> impl Iterator<Item = usize> {
        self.pairs.iter().flat_map(|pair| [pair.left, pair.right])
    }
}
