//! The graph whose paths are the words. Every ring test is settled here, so the hardware has none.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use rustfft::num_complex::{Complex, Complex64};

use super::rings::{Ring, TOLERANCE};
use crate::constraint::{Graph, Numbering};
use crate::error::{Result, ensure};

/// The limit of the search: how many different beginnings of words it may remember.
const MAX_PREFIXES: usize = 1 << 20;
/// Sums are kept in fixed point, so that the order of their terms makes no difference.
const UNIT: f64 = (1_u64 << 48) as f64;

/// The run limits and the length of the words.
#[derive(Clone)]
pub(super) struct Runs {
    pub d: usize,
    pub k: usize,
    /// A word starts as if after `k - leading` zeros.
    pub leading: usize,
    pub trailing: RangeInclusive<usize>,
}

pub(super) struct Words {
    pub graph: Graph,
    pub start: usize,
    pub ends: Vec<usize>,
    /// The states after which any word may follow.
    pub homes: Vec<usize>,
}

impl Runs {
    /// The zeros in a row after one more bit.
    fn step(&self, zeros: usize, is_one: bool) -> Option<usize> {
        if is_one { (zeros >= self.d).then_some(0) } else { (zeros < self.k).then_some(zeros + 1) }
    }

    fn homes(&self) -> RangeInclusive<usize> {
        self.d..=self.k - self.leading
    }

    /// The words with no rule on their spectrum. A state is the number of zeros in a row.
    pub fn plain(&self) -> Words {
        Words {
            graph: Graph::explore(0..=self.k, |&zeros, is_one| self.step(zeros, is_one)),
            start: self.k - self.leading,
            ends: self.trailing.clone().collect(),
            homes: self.homes().collect(),
        }
    }

    /// The words with a given charge. A state is the charge still owed, in the direction of the
    /// present level, and the zeros in a row.
    /// It does not depend on the place, which keeps the table of states small.
    pub fn with_charge(&self, charge: isize, channel_bits: usize) -> Words {
        let reach = channel_bits as isize;
        let debts = -reach..=reach;
        let number = |owed: isize, zeros: usize| (owed + reach) as usize * (self.k + 1) + zeros;
        let states = debts.clone().flat_map(|owed| (0..=self.k).map(move |zeros| (owed, zeros)));
        let graph = Graph::explore(states, |&(owed, zeros), is_one| {
            let owed = if is_one { -owed - 1 } else { owed - 1 };
            debts.contains(&owed).then_some(owed).zip(self.step(zeros, is_one))
        });
        let homes = |owed| self.homes().map(move |zeros| number(owed, zeros));
        Words {
            graph,
            start: number(charge, self.k - self.leading),
            ends: self.trailing.clone().map(|zeros| number(0, zeros)).collect(),
            homes: debts.clone().flat_map(homes).collect(),
        }
    }

    /// The words whose components lie in `rings`, or `None` if there are none. A state stands for
    /// all beginnings that allow the same endings. After the last bit, the states are those of
    /// [`Self::plain`].
    pub fn in_rings(&self, rings: &[Ring], length: usize) -> Result<Option<Words>> {
        let terms = |place| {
            let fixed =
                |term: Complex64| Complex::new(term.re.round() as i64, term.im.round() as i64);
            rings.iter().map(|ring| fixed(ring.term(place, length) * UNIT)).collect()
        };
        let mut search = Search {
            runs: self,
            rings,
            terms: (0..length).map(terms).collect(),
            known: HashMap::default(),
            forks: Numbering::default(),
        };
        let plain = self.plain();
        let sums = vec![Complex::ZERO; rings.len()];
        let start = search.state(Prefix { bits: 0, zeros: plain.start, level: 1, sums })?;
        let graph = Graph::explore(0..=self.k + search.forks.len(), |&state, is_one| {
            match state.checked_sub(self.k + 1) {
                Some(fork) => search.forks.get(fork)?[usize::from(is_one)],
                None => self.step(state, is_one),
            }
        });
        Ok(start.map(|start| Words { graph, start, ..plain }))
    }
}

/// All that matters of the beginning of a word.
#[derive(PartialEq, Eq, Hash)]
struct Prefix {
    bits: usize,
    zeros: usize,
    level: i64,
    /// For each ring, the sum of its component so far.
    sums: Vec<Complex<i64>>,
}

struct Search<'a> {
    runs: &'a Runs,
    rings: &'a [Ring],
    /// For each place and ring, what a high level there adds to the component.
    terms: Vec<Vec<Complex<i64>>>,
    known: HashMap<Prefix, Option<usize>, foldhash::fast::RandomState>,
    /// The two successors of each state inside a word.
    forks: Numbering<[Option<usize>; 2]>,
}

impl Search<'_> {
    /// The state after `prefix`, or `None` if no word begins with it.
    fn state(&mut self, prefix: Prefix) -> Result<Option<usize>> {
        let left = self.terms.len() - prefix.bits;
        let is_in_reach = |(ring, sum): (&Ring, &Complex<i64>)| {
            let sum = Complex64::new(sum.re as f64, sum.im as f64) / UNIT;
            ring.distance(sum) <= left as f64 + TOLERANCE
        };
        if !self.rings.iter().zip(&prefix.sums).all(is_in_reach) {
            return Ok(None);
        }
        if left == 0 {
            return Ok(Some(prefix.zeros).filter(|zeros| self.runs.trailing.contains(zeros)));
        }
        if let Some(&state) = self.known.get(&prefix) {
            return Ok(state);
        }
        let limit = MAX_PREFIXES / self.rings.len();
        ensure!(
            self.known.len() < limit,
            "words of {} bits have more than {limit} different beginnings, which is the limit of \
             the search: use shorter words",
            self.terms.len()
        );
        let fork = [self.state_after(&prefix, false)?, self.state_after(&prefix, true)?];
        let state = (fork != [None, None]).then(|| self.runs.k + 1 + self.forks.number(fork));
        self.known.insert(prefix, state);
        Ok(state)
    }

    fn state_after(&mut self, prefix: &Prefix, is_one: bool) -> Result<Option<usize>> {
        let Some(zeros) = self.runs.step(prefix.zeros, is_one) else { return Ok(None) };
        let level = if is_one { -prefix.level } else { prefix.level };
        let terms = &self.terms[prefix.bits];
        let sums = prefix.sums.iter().zip(terms).map(|(sum, term)| sum + term * level).collect();
        self.state(Prefix { bits: prefix.bits + 1, zeros, level, sums })
    }
}
