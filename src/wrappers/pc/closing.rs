//! The paper's parity-related code, whose word closes a block and cancels its syndrome.
//!
//! Its table would hold 2^p entries for each state and source word, so it is enumerated instead.
//! For each syndrome there are two lists of pairs of a word and a next state: those whose word ends
//! in a zero, and those whose word ends in a one. They run by falling word and then by rising state.
//! Each state owns a stretch of both. Two stretches can add up to 2^m without cutting a word's pairs,
//! where a single one would waste a few.

use std::ops::{Range, RangeInclusive};

use crate::constraint::ParityCheck;
use crate::design::Machine;

/// The zeros at the ends of the normal code's words, which limit the closing words beside them.
pub(super) struct Joins {
    /// For each state, the leading zeros of its words, and the trailing zeros of those that enter it.
    leading: Vec<RangeInclusive<usize>>,
    trailing: Vec<RangeInclusive<usize>>,
}

/// How many values of [`Holding::split`] are tried on either side of the middle of its range.
const SPLITS: i64 = 32;

/// The pairs that one state owns for one syndrome.
#[derive(Clone, Copy)]
pub(super) struct Holding {
    /// Source words below this are sent from the list of words that end in a one.
    pub split: i64,
    /// What is added to a source word to give its rank, for a last bit of 0 and of 1.
    pub origins: [i64; 2],
}

/// Which list a word is in.
#[derive(Clone, Copy)]
pub(super) struct List {
    pub ends_in_one: bool,
    pub syndrome: u32,
}

pub(super) struct Closing {
    pub source_bits: usize,
    pub channel_bits: usize,
    pub d: usize,
    pub k: usize,
    /// For each place in the word, what a one there adds to the syndrome.
    pub shares: Vec<u32>,
    /// For each number of trailing zeros, the states that may follow.
    pub successors: Vec<Range<usize>>,
    /// The number of pairs that go on with a one in some place. It is indexed by that place, the
    /// last bit of the word, and the syndrome that is still needed.
    pub weights: Vec<[Vec<i64>; 2]>,
    /// Indexed by syndrome, and then by state.
    pub holdings: Vec<Vec<Holding>>,
}

impl Joins {
    /// `None` unless the states are in the order of their words' leading zeros.
    pub fn of(machine: &Machine) -> Option<Self> {
        let span = |zeros: Vec<usize>| Some(*zeros.iter().min()?..=*zeros.iter().max()?);
        let unused = 32 - machine.channel_bits;
        let leading = machine.edges.iter().map(|edges| {
            span(edges.iter().map(|edge| edge.word.leading_zeros() as usize - unused).collect())
        });
        let trailing = (0..machine.states()).map(|state| {
            let entering = machine.edges.iter().flatten().filter(|edge| edge.next == state);
            span(entering.map(|edge| edge.word.trailing_zeros() as usize).collect())
        });
        let leading: Vec<_> = leading.collect::<Option<_>>()?;
        let rises = leading
            .windows(2)
            .all(|pair| pair[0].end() <= pair[1].end() && pair[0].start() <= pair[1].start());
        let has_ones = leading.iter().all(|zeros| *zeros.end() < machine.channel_bits);
        (rises && has_ones).then_some(Self { leading, trailing: trailing.collect::<Option<_>>()? })
    }
}

impl Closing {
    /// `None` if some syndrome has too few words.
    pub fn new(
        joins: &Joins,
        check: ParityCheck,
        (d, k): (usize, usize),
        (m, n): (usize, usize),
    ) -> Option<Self> {
        let successors = (0..=n).map(|zeros| {
            let first = joins.leading.partition_point(|leading| zeros + leading.start() < d);
            first..first.max(joins.leading.partition_point(|leading| zeros + leading.end() <= k))
        });
        let syndromes = 1 << check.polynomial.degree();
        let mut code = Self {
            source_bits: m,
            channel_bits: n,
            d,
            k,
            shares: (0..n).rev().map(|power| check.share(1 << power, n)).collect(),
            successors: successors.collect(),
            weights: vec![Default::default(); n],
            holdings: Vec::new(),
        };
        for place in (0..n).rev() {
            code.weights[place] = [false, true].map(|ends_in_one| {
                (0..syndromes)
                    .map(|syndrome| code.count(place, List { ends_in_one, syndrome }))
                    .collect()
            });
        }
        code.holdings = (0..syndromes)
            .map(|syndrome| code.share_out(joins, syndrome))
            .collect::<Option<_>>()?;
        Some(code)
    }

    /// The word and the next state at a rank of a list.
    pub fn unrank(&self, mut left: List, mut rank: i64) -> (u64, usize) {
        let mut word = 0_u64;
        for (place, share) in self.shares.iter().enumerate() {
            let may_be_one = word.trailing_zeros() as usize >= self.d;
            let weight = if may_be_one { self.weight(place, left) } else { 0 };
            word = word << 1 | u64::from(rank < weight);
            if rank < weight { left.syndrome ^= share } else { rank -= weight }
        }
        (word, self.following(word).start + rank as usize)
    }

    /// The rank of a word's first pair in its list, unless it breaks d or k.
    pub fn rank(&self, word: u64, mut left: List) -> Option<i64> {
        let (mut rank, mut zeros, mut after_one) = (0, 0, false);
        for (place, share) in self.shares.iter().enumerate() {
            let may_be_one = !after_one || zeros >= self.d;
            match word >> (self.channel_bits - 1 - place) & 1 == 1 {
                true if may_be_one => {
                    (zeros, after_one, left.syndrome) = (0, true, left.syndrome ^ share)
                }
                false if zeros < self.k => {
                    rank += if may_be_one { self.weight(place, left) } else { 0 };
                    zeros += 1;
                }
                _ => return None,
            }
        }
        Some(rank)
    }

    /// The states that may follow a word.
    pub fn following(&self, word: u64) -> Range<usize> {
        self.successors[self.channel_bits.min(word.trailing_zeros() as usize)].clone()
    }

    /// The length of the longest list.
    pub fn most_pairs(&self) -> i64 {
        let lists = (0..self.holdings.len() as u32).flat_map(List::both);
        lists.map(|list| self.pairs_before(self.channel_bits, list)).max().unwrap_or(0)
    }

    fn weight(&self, place: usize, left: List) -> i64 {
        self.weights[place][usize::from(left.ends_in_one)][left.syndrome as usize]
    }

    fn count(&self, place: usize, before: List) -> i64 {
        let left = List { syndrome: before.syndrome ^ self.shares[place], ..before };
        let trailing = self.channel_bits - 1 - place;
        let may_end = left.syndrome == 0 && left.ends_in_one == (trailing == 0);
        let later = place + self.d + 1..self.channel_bits.min(place + self.k + 2);
        let going_on: i64 = later.map(|place| self.weight(place, left)).sum();
        going_on + if may_end { self.successors[trailing].len() as i64 } else { 0 }
    }

    /// The pairs whose word has fewer than `leading` leading zeros.
    fn pairs_before(&self, leading: usize, list: List) -> i64 {
        (0..leading.min(self.channel_bits)).map(|place| self.weight(place, list)).sum()
    }

    /// The first rank from `rank` on at which a word's pairs begin.
    fn word_boundary(&self, list: List, rank: i64) -> i64 {
        if rank == 0 {
            return 0;
        }
        let (word, next) = self.unrank(list, rank - 1);
        rank - 1 + (self.following(word).end - next) as i64
    }

    /// Each state takes the unused words with the fewest leading zeros that may follow all words
    /// into it, split between the lists so that the fewest pairs are left over.
    fn share_out(&self, joins: &Joins, syndrome: u32) -> Option<Vec<Holding>> {
        let (lists, need) = (List::both(syndrome), 1_i64 << self.source_bits);
        let mut unused = [0; 2];
        let holding = |trailing: &RangeInclusive<usize>| {
            let least = self.d.saturating_sub(*trailing.start());
            let starts = [0, 1].map(|last| self.pairs_before(least, lists[last]).max(unused[last]));
            let before = |leading| {
                [0, 1].map(|last| (self.pairs_before(leading, lists[last]) - starts[last]).max(0))
            };
            let suffices = |&most: &usize| before(most + 1).iter().sum::<i64>() >= need;
            let most = (0..=self.k.checked_sub(*trailing.end())?).find(suffices)?;
            let (whole, offered) = (before(most), before(most + 1));
            let (low, high) = (whole[1].max(need - offered[0]), offered[1].min(need - whole[0]));
            let middle = (low + high) / 2;
            let ends = |split: i64| {
                let taken = [need - split, split];
                [0, 1].map(|last| self.word_boundary(lists[last], starts[last] + taken[last]))
            };
            let splits = low.max(middle - SPLITS)..=high.min(middle + SPLITS);
            let split = splits
                .min_by_key(|&split| (ends(split).iter().sum::<i64>(), split.abs_diff(middle)))?;
            unused = ends(split);
            Some(Holding { split, origins: [starts[0] - split, starts[1]] })
        };
        joins.trailing.iter().map(holding).collect()
    }
}

impl List {
    fn both(syndrome: u32) -> [Self; 2] {
        [false, true].map(|ends_in_one| Self { ends_in_one, syndrome })
    }
}
