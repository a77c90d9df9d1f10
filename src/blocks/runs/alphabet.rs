//! The runs that a (d,k) constraint allows, and how the models convert between runs and bits.

use crate::bits::Bits;
use crate::constraint::RunLimits;
use crate::error::{Result, ensure};
use crate::rtl::width_for;
use crate::spec::Params;

const MAX_D: usize = 16;
const MAX_K: usize = 32;

/// Where a run has its one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OneAt {
    Start,
    End,
}

/// Runs of d to k zeros.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alphabet {
    pub d: usize,
    pub k: usize,
    pub one_at: OneAt,
}

impl Alphabet {
    pub fn new(params: &Params, one_at: OneAt) -> Result<Self> {
        let (d, k) = (params.required("d", 0..=MAX_D)?, params.required("k", 0..=MAX_K)?);
        ensure!(k > d, "(d,k) = ({d},{k}) can carry no data: k must be greater than d");
        Ok(Self { d, k, one_at })
    }

    pub fn limits(self) -> RunLimits {
        RunLimits { d: self.d, k: Some(self.k) }
    }

    /// The bits in a run with no excess.
    pub fn shortest(self) -> usize {
        self.d + 1
    }

    pub fn most_excess(self) -> usize {
        self.k - self.d
    }

    /// The width of a signal that holds any excess.
    pub fn width(self) -> usize {
        width_for(self.most_excess())
    }

    /// The number of channel bits in runs with these excesses.
    pub fn length(self, runs: &[usize]) -> usize {
        runs.len() * self.shortest() + runs.iter().sum::<usize>()
    }

    /// The channel bits of runs with these excesses.
    pub fn join(self, runs: &[usize]) -> Bits {
        let run = |excess: &usize| {
            let zeros = self.d + excess;
            let one = if self.one_at == OneAt::Start { 0 } else { zeros };
            (0..=zeros).map(move |place| place == one)
        };
        runs.iter().flat_map(run).collect()
    }

    /// The runs of a word, if it consists of whole runs within the limits.
    pub fn split(self, word: &Bits) -> Option<Vec<usize>> {
        let bits: Vec<bool> = word.iter().collect();
        let zeros = match self.one_at {
            OneAt::Start => bits.strip_prefix(&[true])?,
            OneAt::End => bits.strip_suffix(&[true])?,
        };
        let excess = |zeros: &[bool]| zeros.len().checked_sub(self.d);
        zeros
            .split(|&bit| bit)
            .map(|zeros| excess(zeros).filter(|&excess| excess <= self.most_excess()))
            .collect()
    }

    /// The excesses of a random word with this outline. Not all words are equally likely.
    pub fn random_word(self, outline: Outline, rng: &mut fastrand::Rng) -> Vec<usize> {
        let mut runs = outline.even_word();
        for _ in 0..2 * runs.len() {
            let (from, to) = (rng.usize(..runs.len()), rng.usize(..runs.len()));
            let moved = rng.usize(..=runs[from].min(self.most_excess() - runs[to]));
            runs[from] -= moved;
            runs[to] += moved;
        }
        runs
    }

    /// The outline of the words with this many runs and bits, if there are any.
    pub fn outline(self, runs: usize, length: usize) -> Option<Outline> {
        let excess = length.checked_sub(runs * self.shortest())?;
        (runs > 0 && excess <= runs * self.most_excess()).then_some(Outline { runs, excess })
    }

    /// The outlines of the words of this many bits, fewest runs first.
    pub fn outlines(self, length: usize) -> Vec<Outline> {
        (1..=length).filter_map(|runs| self.outline(runs, length)).collect()
    }
}

/// How many runs a word has, and their excess in all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Outline {
    pub runs: usize,
    pub excess: usize,
}

impl Outline {
    pub fn length(self, alphabet: Alphabet) -> usize {
        self.runs * alphabet.shortest() + self.excess
    }

    /// The word whose runs are as equal as can be, the longer first.
    pub fn even_word(self) -> Vec<usize> {
        let (each, longer) = (self.excess / self.runs, self.excess % self.runs);
        (0..self.runs).map(|place| each + usize::from(place < longer)).collect()
    }
}

/// Whether the line is as long high as low, when each one is a transition.
pub(crate) fn is_balanced(transitions: &Bits) -> bool {
    let levels = transitions.iter().scan(false, |level, turns| {
        *level ^= turns;
        Some(*level)
    });
    2 * levels.filter(|&high| high).count() == transitions.len()
}
