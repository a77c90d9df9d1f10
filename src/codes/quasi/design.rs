//! Checks the parameters, and counts the words of each group.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::blocks::runs::{Alphabet, OneAt};
use crate::engines::subwords::{Subwords, Total};
use crate::error::{Result, ensure, invalid};
use crate::rtl::Rom;
use crate::spec::Params;

const MAX_N: usize = 4096;
/// The table of Construction 1 grows with the cube of the word length.
const MAX_TABLE_N: usize = 1024;

pub(super) struct Quasi {
    pub construction: usize,
    pub m: usize,
    pub n: usize,
    /// The subwords of n/2 bits. Each kind has one run more than the one before.
    pub halves: Subwords,
    /// The first rank of each group. The words of a group have the same number of runs.
    pub starts: Vec<BigUint>,
    pub codewords: BigUint,
}

/// The kinds of the two subwords of a word in `group`: that of its odd runs, and that of its even
/// runs.
pub(super) fn kinds(group: usize) -> [usize; 2] {
    [group.div_ceil(2), group / 2]
}

impl Quasi {
    pub fn new(params: &Params) -> Result<Self> {
        let construction =
            params.choice("construction", &[("1", 1), ("2", 2), ("3", 3)])?.unwrap_or(1);
        let alphabet = Alphabet::new(params, OneAt::Start)?;
        let n = params.required("n", 2..=MAX_N)?;
        ensure!(
            n % 2 == 0,
            "a word of {n} bits cannot be balanced: use an even n, such as {}",
            n + 1
        );
        ensure!(
            construction > 1 || n <= MAX_TABLE_N,
            "n={n} is past the limit of {MAX_TABLE_N} for construction 1: use construction=2"
        );
        let runs = params.number("runs", 1..=MAX_N)?;
        ensure!(
            runs.is_none() || construction == 3,
            "construction {construction} uses every number of runs: leave runs out, or use \
             construction=3"
        );
        if let (Some(runs), [fewest, .., most] | [fewest @ most]) =
            (runs, &alphabet.outlines(n / 2)[..])
        {
            ensure!(
                (fewest.runs..=most.runs).contains(&runs),
                "half a word of {n} bits cannot have {runs} runs: use {} to {}",
                fewest.runs,
                most.runs
            );
        }
        let carrying =
            |n, runs| Self::of_length(construction, alphabet, n, runs).filter(|code| code.m > 0);
        carrying(n, runs).ok_or_else(|| {
            let longer = (n..=MAX_N).step_by(2).find(|&n| carrying(n, None).is_some());
            let way_out =
                longer.map_or("lower d".to_owned(), |n| format!("the next n that works is {n}"));
            let way_out = if runs.is_some() { "leave runs out" } else { &way_out };
            invalid!(
                "construction {construction} has fewer than two {} words of {n} bits: {way_out}",
                alphabet.limits()
            )
        })
    }

    fn of_length(
        construction: usize,
        alphabet: Alphabet,
        n: usize,
        runs: Option<usize>,
    ) -> Option<Self> {
        let outlines = Some(alphabet.outlines(n / 2)).filter(|outlines| !outlines.is_empty())?;
        let halves = match construction {
            1 => Subwords::all(alphabet, outlines, Total::Exactly),
            2 => Subwords::permutations(alphabet, outlines),
            _ => {
                let runs = runs.unwrap_or(outlines[outlines.len() / 2].runs);
                Subwords::permutations(alphabet, vec![alphabet.outline(runs, n / 2)?])
            }
        };
        let (mut starts, mut codewords) = (Vec::new(), BigUint::ZERO);
        for [odd, even] in (0..2 * halves.counts.len() - 1).map(kinds) {
            starts.push(codewords.clone());
            codewords += &halves.counts[odd] * &halves.counts[even];
        }
        Some(Self { construction, m: codewords.bits() as usize - 1, n, halves, starts, codewords })
    }

    /// The number of runs in a word of the first group.
    pub fn fewest_runs(&self) -> usize {
        2 * self.halves.outlines[0].runs
    }

    pub fn most_runs(&self) -> usize {
        self.fewest_runs() + self.starts.len() - 1
    }

    /// The base 2 logarithm of the number of codewords.
    pub fn information(&self) -> f64 {
        let dropped = self.m.saturating_sub(60);
        (&self.codewords >> dropped).to_f64().unwrap_or(f64::NAN).log2() + dropped as f64
    }

    pub fn counts_rom(&self) -> Rom {
        let doc = "The number of subwords of each kind, from the kind with the fewest runs up.";
        Rom::new("subword_counts", doc, self.halves.rank_width(), self.halves.counts.clone())
    }
}
