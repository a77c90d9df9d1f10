//! Enumeration of words with a fixed number of runs, in lexicographic order of their excesses.

mod permutations;
mod source;
mod sums;
mod walk;

use num_bigint::BigUint;
use num_traits::Zero;

pub(crate) use source::{RunSource, has_front};
pub(crate) use sums::{Sums, Total};
use walk::{Walk, Weight};

use crate::blocks::runs::{Alphabet, Outline};
use crate::rtl::{Builder, index_width};

/// One or more lists of words. The words of one list, or kind, share an outline.
pub(crate) struct Subwords {
    pub alphabet: Alphabet,
    pub outlines: Vec<Outline>,
    /// The number of words of each kind.
    pub counts: Vec<BigUint>,
    counting: Box<dyn Counting>,
}

/// A rule for which words of an outline are listed, and the way to count them.
trait Counting: Send + Sync {
    /// The number of words of a kind that start with given runs, `used[e]` of which have excess e.
    fn completions(&self, kind: usize, outline: Outline, used: &[usize]) -> BigUint;

    /// The completions once a run of this excess has joined `used`, which had `before` of them.
    fn with_run(
        &self,
        kind: usize,
        outline: Outline,
        used: &[usize],
        _before: &BigUint,
        excess: usize,
    ) -> BigUint {
        let mut used = used.to_vec();
        used[excess] += 1;
        self.completions(kind, outline, &used)
    }

    /// The circuit that gives the completions at each step of a walk.
    fn circuit<'m>(&self, hw: &'m Builder, words: &Subwords, walk: &Walk<'m>) -> Weight<'m>;

    fn clocks_per_step(&self, rank_width: usize) -> usize;
}

impl Subwords {
    /// Every word of each outline.
    pub fn all(alphabet: Alphabet, outlines: Vec<Outline>, total: Total) -> Self {
        let most = |of: fn(&Outline) -> usize| outlines.iter().map(of).max().unwrap_or(0);
        let bounds = Outline { runs: most(|one| one.runs), excess: most(|one| one.excess) };
        Self::new(alphabet, outlines, Box::new(Sums::new(alphabet, bounds, total)))
    }

    /// For each outline, the permutations of one word with nearly maxentropic runs.
    pub fn permutations(alphabet: Alphabet, outlines: Vec<Outline>) -> Self {
        let counting = permutations::Permutations::new(alphabet, &outlines);
        Self::new(alphabet, outlines, Box::new(counting))
    }

    fn new(alphabet: Alphabet, outlines: Vec<Outline>, counting: Box<dyn Counting>) -> Self {
        let none = vec![0; alphabet.most_excess() + 1];
        let count =
            |(kind, outline): (usize, &Outline)| counting.completions(kind, *outline, &none);
        Self {
            alphabet,
            counts: outlines.iter().enumerate().map(count).collect(),
            outlines,
            counting,
        }
    }

    /// The width of a signal that holds any rank or count.
    pub fn rank_width(&self) -> usize {
        self.counts.iter().map(|count| count.bits() as usize).max().unwrap_or(1)
    }

    /// The width of a signal that names a kind; 0 if there is only one kind.
    pub fn kind_width(&self) -> usize {
        if self.outlines.len() == 1 { 0 } else { index_width(self.outlines.len()) }
    }

    /// The most clocks that either circuit takes for a word.
    pub fn clocks(&self) -> usize {
        let steps = self.outlines.iter().map(|outline| outline.runs + outline.excess).max();
        1 + steps.unwrap_or(0) * self.counting.clocks_per_step(self.rank_width())
    }

    /// The word at `rank`, which is below the count of its kind.
    pub fn unrank(&self, kind: usize, mut rank: BigUint) -> Vec<usize> {
        let mut used = vec![0; self.alphabet.most_excess() + 1];
        let mut left = self.counts[kind].clone();
        let next_run = |_| {
            for excess in 0..used.len() {
                let weight = self.weight(kind, &used, &left, excess);
                if rank < weight {
                    left = weight;
                    used[excess] += 1;
                    return excess;
                }
                rank -= weight;
            }
            unreachable!("the weights add up to more than the rank")
        };
        (0..self.outlines[kind].runs).map(next_run).collect()
    }

    /// The rank of a word with as many runs as its kind has, if it is listed.
    pub fn rank(&self, kind: usize, word: &[usize]) -> Option<BigUint> {
        let mut used = vec![0; self.alphabet.most_excess() + 1];
        let (mut rank, mut left) = (BigUint::ZERO, self.counts[kind].clone());
        for &excess in word {
            (0..excess).for_each(|less| rank += self.weight(kind, &used, &left, less));
            left = self.weight(kind, &used, &left, excess);
            used[excess] += 1;
        }
        (!left.is_zero()).then_some(rank)
    }

    /// How many of the `left` words that start with the runs in `used` have this excess next.
    fn weight(&self, kind: usize, used: &[usize], left: &BigUint, excess: usize) -> BigUint {
        self.counting.with_run(kind, self.outlines[kind], used, left, excess)
    }
}
