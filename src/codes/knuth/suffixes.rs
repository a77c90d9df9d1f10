//! The suffixes: for each unbalance, one short word for each place of the interfix.

use num_bigint::BigUint;

use crate::blocks::runs::{Alphabet, Outline};
use crate::engines::subwords::{Sums, Total};
use crate::error::{Result, ensure};
use crate::rtl::{Builder, Rom, Sig, concat, index_width};

/// The most runs at each level of a suffix. Far fewer give as many suffixes as a table may hold.
const MAX_HALF_RUNS: usize = 24;
const MAX_SUFFIXES: usize = 1 << 16;

pub(super) struct Suffixes {
    alphabet: Alphabet,
    places: usize,
    /// The bits in a suffix with an even unbalance, and in one with an odd unbalance.
    pub lengths: [usize; 2],
    /// The rows are for unbalances from `-reach` to `reach`, `1 << shift` apart.
    pub reach: usize,
    pub shift: usize,
    rows: Vec<Vec<Vec<usize>>>,
}

/// Counts and lists words by their length and unbalance: the bits at the first run's level, less
/// the others.
pub(super) struct Words {
    alphabet: Alphabet,
    sums: Sums,
}

impl Words {
    pub fn new(alphabet: Alphabet) -> Self {
        let bounds =
            Outline { runs: MAX_HALF_RUNS, excess: MAX_HALF_RUNS * alphabet.most_excess() };
        Self { alphabet, sums: Sums::new(alphabet, bounds, Total::Exactly) }
    }

    /// The outlines of the odd runs and of the even runs, fewest runs first.
    fn halves(&self, length: usize, unbalance: isize) -> impl Iterator<Item = [Outline; 2]> {
        let half = move |runs: usize, unbalance: isize| {
            let twice = length.checked_add_signed(unbalance).filter(|twice| twice % 2 == 0)?;
            let empty = (runs + twice == 0).then_some(Outline { runs: 0, excess: 0 });
            self.alphabet.outline(runs, twice / 2).or(empty)
        };
        (1..=2 * MAX_HALF_RUNS).filter_map(move |runs| {
            Some([half(runs.div_ceil(2), unbalance)?, half(runs / 2, -unbalance)?])
        })
    }

    /// The number of words with this length and unbalance, which the paper calls U.
    pub fn count(&self, length: usize, unbalance: isize) -> BigUint {
        self.halves(length, unbalance)
            .map(|[odd, even]| self.sums.count(odd) * self.sums.count(even))
            .sum()
    }

    /// The first `wanted` of those words: fewest runs first, and then in lexicographic order.
    fn list(&self, length: usize, unbalance: isize, wanted: usize) -> Vec<Vec<usize>> {
        let mut words = Vec::new();
        for halves in self.halves(length, unbalance) {
            self.complete(&mut Vec::new(), halves, wanted, &mut words);
        }
        words
    }

    fn complete(
        &self,
        start: &mut Vec<usize>,
        [next, other]: [Outline; 2],
        wanted: usize,
        words: &mut Vec<Vec<usize>>,
    ) {
        if words.len() == wanted {
            return;
        }
        let Some(runs) = next.runs.checked_sub(1) else { return words.push(start.clone()) };
        let most = self.alphabet.most_excess();
        for excess in next.excess.saturating_sub(runs * most)..=next.excess.min(most) {
            start.push(excess);
            self.complete(
                start,
                [other, Outline { runs, excess: next.excess - excess }],
                wanted,
                words,
            );
            start.pop();
        }
    }
}

impl Suffixes {
    /// The suffixes of `vl1`, which are all balanced.
    pub fn balanced(alphabet: Alphabet, places: usize) -> Result<Self> {
        Self::shortest(alphabet, |_| places, 0, 1, (2..).step_by(2).map(|length| [length; 2]))
    }

    /// The suffixes of `vl2`, whose unbalance can be even or odd.
    pub fn of_both_parities(alphabet: Alphabet, places: usize) -> Result<Self> {
        let lengths = (2..).step_by(2).flat_map(|even| [[even, even - 1], [even, even + 1]]);
        // Only an odd place needs a negative unbalance, and the last place is even.
        let needed = |unbalance| places - usize::from(unbalance < 0);
        Self::shortest(alphabet, needed, alphabet.most_excess(), 0, lengths)
    }

    /// The suffixes of `fl`, which all have one length, of the given parity.
    pub fn of_parity(alphabet: Alphabet, places: usize, parity: usize) -> Result<Self> {
        let reach = alphabet.most_excess() - (alphabet.most_excess() + parity) % 2;
        Self::shortest(
            alphabet,
            |_| places,
            reach,
            1,
            (2 - parity..).step_by(2).map(|length| [length; 2]),
        )
    }

    /// `needed` gives the places that each unbalance must name. Each of `lengths` is tried in turn,
    /// since a longer suffix can name fewer.
    fn shortest(
        alphabet: Alphabet,
        needed: impl Fn(isize) -> usize,
        reach: usize,
        shift: usize,
        mut lengths: impl Iterator<Item = [usize; 2]>,
    ) -> Result<Self> {
        let unbalances = (-(reach as isize)..=reach as isize).step_by(1 << shift);
        let places = needed(0);
        let size = unbalances.clone().count() * places;
        ensure!(
            size <= MAX_SUFFIXES,
            "these blocks need {size} suffixes, past the limit of {MAX_SUFFIXES}: shorten them, \
             lower k, or use variant=vl1"
        );
        let words = Words::new(alphabet);
        let length = |lengths: [usize; 2], unbalance: isize| lengths[unbalance.unsigned_abs() % 2];
        let suffice = |lengths: &[usize; 2]| {
            let count = |unbalance| words.count(length(*lengths, unbalance), unbalance);
            unbalances.clone().all(|unbalance| count(unbalance) >= needed(unbalance).into())
        };
        let lengths = lengths.find(suffice).expect("the lengths do not run out");
        let row = |unbalance| words.list(length(lengths, unbalance), unbalance, needed(unbalance));
        Ok(Self { alphabet, places, lengths, reach, shift, rows: unbalances.map(row).collect() })
    }

    /// The suffixes with this unbalance, by place; none if it is out of reach.
    pub fn row(&self, unbalance: isize) -> &[Vec<usize>] {
        let offset =
            self.reach.checked_add_signed(unbalance).filter(|offset| *offset <= 2 * self.reach);
        offset.map_or(&[], |offset| &self.rows[offset >> self.shift])
    }

    pub fn most_runs(&self) -> usize {
        self.rows.iter().flatten().map(Vec::len).max().unwrap_or(1)
    }

    pub fn place_width(&self) -> usize {
        index_width(self.places)
    }

    /// The row for an unbalance, from the sum of that and `reach`. `None` if there is only one.
    pub fn row_number<'m>(&self, offset: Sig<'m>) -> Option<Sig<'m>> {
        let rows = self.rows.len();
        (rows > 1).then(|| offset.slice(self.shift..self.shift + index_width(rows)))
    }

    pub fn address<'m>(row: Option<Sig<'m>>, place: Sig<'m>) -> Sig<'m> {
        concat(row.into_iter().chain([place]))
    }

    /// The encoder's table, from which it sends a suffix run by run.
    pub fn sending_rom(&self) -> Rom {
        let digits = self.most_runs() * self.alphabet.width();
        let doc = &format!(
            "{} An entry is the number of runs in the suffix less one, and then their {}-bit \
             excesses, with the first run lowest.",
            self.address_doc(),
            self.alphabet.width()
        );
        let word = |suffix: Option<&Vec<usize>>| {
            suffix.map(|runs| {
                BigUint::from(runs.len() - 1) << digits | self.packed(0, runs.iter().rev())
            })
        };
        Rom::sparse(
            "suffixes",
            doc,
            digits + index_width(self.most_runs()),
            self.entries().map(word),
        )
    }

    /// The decoder's table, which has each suffix in the form in which the decoder gathers it.
    pub fn matching_rom(&self) -> Rom {
        let doc = &format!(
            "{} An entry is a one, and then the {}-bit excess of each run, with the last run \
             lowest.",
            self.address_doc(),
            self.alphabet.width()
        );
        let word = |suffix: Option<&Vec<usize>>| {
            suffix.map_or(BigUint::ZERO, |runs| self.packed(1, runs.iter()))
        };
        let width = self.most_runs() * self.alphabet.width() + 1;
        Rom::new("known_suffixes", doc, width, self.entries().map(word))
    }

    /// The sentence with which the comments on both tables start.
    fn address_doc(&self) -> String {
        if self.rows.len() == 1 {
            return "The suffix for each place of the interfix.".to_owned();
        }
        format!(
            "The suffixes, at {{row, place of the interfix}}. Those in row r have the unbalance \
             {} * r - {}.",
            1 << self.shift,
            self.reach
        )
    }

    /// The constant that turns the unbalance of a suffix into an offset for [`Self::row_number`].
    pub fn reach_constant<'m>(&self, hw: &'m Builder, width: usize) -> Sig<'m> {
        hw.constant("REACH", self.reach, width).doc("The largest unbalance that a suffix has")
    }

    fn entries(&self) -> impl Iterator<Item = Option<&Vec<usize>>> {
        self.rows.iter().flat_map(|row| (0..1 << self.place_width()).map(|place| row.get(place)))
    }

    fn packed<'a>(&self, head: u8, runs: impl Iterator<Item = &'a usize>) -> BigUint {
        runs.fold(head.into(), |word, excess| (word << self.alphabet.width()) + *excess)
    }
}
