//! Which words an overlapping table lists, and which stretch of it each state uses.

use std::cmp::Reverse;
use std::ops::{Range, RangeInclusive};

use crate::constraint::{Numbering, RunLimits};
use crate::engines::designer::words::{Codeword, Rate};
use crate::engines::overlapping::OverlappingTable;
use crate::error::Result;

/// After each round of merging, this many of the best layouts are kept for the next.
const KEPT_LAYOUTS: usize = 4;

/// Channel states, by the zeros that end the stream, that the encoder treats as one.
/// With weight 2 they split into two encoder states, and words into them are listed twice.
#[derive(Clone, PartialEq)]
pub(super) struct Group {
    pub zeros: RangeInclusive<usize>,
    pub weight: usize,
}

/// One address of the table.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub word: Codeword,
    /// The group that the word leads to.
    pub group: usize,
    /// The word stands at two neighbouring addresses, one for each state of a group of weight 2.
    pub is_twin: bool,
}

/// The plan of a table. It lists the words by falling leading zeros, so that those which may follow
/// one group have consecutive addresses.
#[derive(Clone)]
pub(super) struct Layout {
    pub limits: RunLimits,
    pub rate: Rate,
    pub groups: Vec<Group>,
    /// For each group, the addresses whose words may follow it.
    pub ranges: Vec<Range<usize>>,
    /// For each group, how many addresses lead to it.
    arrivals: Vec<usize>,
}

/// The words with one number of leading zeros, which decides what they may follow.
pub(super) struct Shelf {
    words: Vec<Codeword>,
    /// How many of them have each number of trailing zeros. Thousands of layouts are weighed, and
    /// these counts are all that it takes.
    by_trailing: Vec<usize>,
}

impl Shelf {
    /// The words that a table can list, by falling leading zeros: those with a one that keep k.
    pub fn all(limits: RunLimits, rate: Rate) -> Result<Vec<Self>> {
        let mut words = Codeword::all(limits.d, rate.n)?;
        words.retain(|word| word.bits != 0 && limits.k.is_none_or(|k| word.longest_run <= k));
        let shelf = |words: &[Codeword]| {
            let mut by_trailing = vec![0; rate.n];
            words.iter().for_each(|word| by_trailing[word.trailing] += 1);
            Self { words: words.to_vec(), by_trailing }
        };
        Ok(words.chunk_by(|one, other| one.leading == other.leading).rev().map(shelf).collect())
    }
}

impl Layout {
    /// One group for each state of the largest approximate eigenvector with weights up to `most`.
    pub fn unmerged(words: &[Shelf], limits: RunLimits, rate: Rate, most: usize) -> Option<Self> {
        let states = 0..limits.graph().states();
        let mut groups =
            Vec::from_iter(states.map(|zeros| Group { zeros: zeros..=zeros, weight: most }));
        while !groups.is_empty() {
            let layout = Self::new(words, limits, rate, groups.clone());
            if layout.has_room() {
                return Some(layout);
            }
            for (group, range) in groups.iter_mut().zip(&layout.ranges) {
                group.weight = group.weight.min(range.len() / rate.source_words());
            }
            groups.retain(|group| group.weight > 0);
        }
        None
    }

    /// The most promising layouts that have one group fewer than `layouts`, the best first.
    pub fn merged(layouts: &[Self], words: &[Shelf]) -> Vec<Self> {
        let mut merged: Vec<Self> = Vec::new();
        for layout in layouts.iter().flat_map(|layout| layout.mergings(words)) {
            if merged.iter().all(|known| known.groups != layout.groups) {
                merged.push(layout);
            }
        }
        merged.sort_by_cached_key(|layout| Reverse(layout.promise()));
        merged.truncate(KEPT_LAYOUTS);
        merged
    }

    /// A score for how much DC control the layout allows. It is proportional to the share of source
    /// words that have two addresses to choose from, averaged over the states that words lead to.
    fn promise(&self) -> usize {
        let page = self.rate.source_words();
        let spare =
            |(group, range): (&Group, &Range<usize>)| (range.len() / group.weight - page).min(page);
        let spare = self.groups.iter().zip(&self.ranges).map(spare);
        1000 * spare.zip(&self.arrivals).map(|(spare, count)| spare * count).sum::<usize>()
            / self.addresses()
    }

    pub fn addresses(&self) -> usize {
        self.arrivals.iter().sum()
    }

    /// What stands at each address, before any reordering.
    pub fn slots(&self, words: &[Shelf]) -> Vec<Slot> {
        let mut slots = Vec::new();
        for &word in self.listed(words).flat_map(|shelf| &shelf.words) {
            if let Some(group) = self.group_after(word.trailing) {
                let weight = self.groups[group].weight;
                slots.extend(vec![Slot { word, group, is_twin: weight == 2 }; weight]);
            }
        }
        slots
    }

    /// This layout with two neighbouring groups joined, or the last one dropped.
    fn mergings(&self, words: &[Shelf]) -> Vec<Self> {
        let joined = (1..self.groups.len()).filter_map(|index| {
            let mut groups = self.groups.clone();
            let Group { zeros, weight } = groups.remove(index);
            let kept = &mut groups[index - 1];
            kept.zeros = *kept.zeros.start()..=*zeros.end();
            (kept.weight == weight).then_some(groups)
        });
        let shortened =
            (self.groups.len() > 1).then(|| self.groups[..self.groups.len() - 1].to_vec());
        let layouts =
            joined.chain(shortened).map(|groups| Self::new(words, self.limits, self.rate, groups));
        layouts.filter(Self::has_room).collect()
    }

    /// The paper's runlength intervals: words may change places within one.
    pub fn intervals(&self) -> Vec<Range<usize>> {
        let mut ends =
            Vec::from_iter(self.ranges.iter().flat_map(|range| [range.start, range.end]));
        ends.sort_unstable();
        ends.dedup();
        ends.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }

    /// The finished table. Each group of weight 2 is split into two states, all at the same
    /// address; `None` if no address suits them all. States with the same range become one.
    pub fn table(&self, slots: &[Slot]) -> Option<OverlappingTable> {
        let page = self.rate.source_words();
        let heavy = || self.groups.iter().zip(&self.ranges).filter(|(group, _)| group.weight == 2);
        let split =
            heavy().map(|(_, range)| range.start + page).max().unwrap_or(0).next_multiple_of(2);
        if heavy().any(|(_, range)| range.end < split + page) {
            return None;
        }
        let mut states = Numbering::default();
        let states_of = self.groups.iter().zip(&self.ranges).map(|(group, range)| {
            let halves = [range.start..split, split..range.end];
            let ranges = if group.weight == 2 { halves } else { [range.clone(), range.clone()] };
            ranges.map(|range| states.number(range))
        });
        let states_of = Vec::from_iter(states_of);
        let next_states =
            slots.iter().enumerate().map(|(address, slot)| states_of[slot.group][address % 2]);
        Some(OverlappingTable {
            source_bits: self.rate.m,
            word_bits: self.rate.n,
            words: slots.iter().map(|slot| slot.word.bits).collect(),
            ranges: (0..states.len()).filter_map(|state| states.get(state).cloned()).collect(),
            next_states: next_states.collect(),
        })
    }

    fn has_room(&self) -> bool {
        let mut groups = self.groups.iter().zip(&self.ranges);
        groups.all(|(group, range)| range.len() >= group.weight * self.rate.source_words())
    }

    fn may_follow(&self, shelf: &Shelf, group: &Group) -> bool {
        let ends = [*group.zeros.start(), *group.zeros.end()];
        ends.into_iter().all(|zeros| shelf.words[0].after(zeros, self.limits).is_some())
    }

    /// The shelves that may follow some group.
    fn listed<'a>(&self, words: &'a [Shelf]) -> impl Iterator<Item = &'a Shelf> {
        words.iter().filter(|shelf| self.groups.iter().any(|group| self.may_follow(shelf, group)))
    }

    fn group_after(&self, trailing: usize) -> Option<usize> {
        let zeros = trailing.min(self.limits.k.unwrap_or(self.limits.d));
        self.groups.iter().position(|group| group.zeros.contains(&zeros))
    }

    fn new(words: &[Shelf], limits: RunLimits, rate: Rate, groups: Vec<Group>) -> Self {
        let (mut ranges, mut arrivals) = (vec![0..0; groups.len()], vec![0; groups.len()]);
        let empty = Self { limits, rate, groups, ranges: Vec::new(), arrivals: Vec::new() };
        let targets = Vec::from_iter((0..rate.n).map(|trailing| empty.group_after(trailing)));
        let mut end = 0;
        for shelf in empty.listed(words) {
            let start = end;
            for (count, target) in shelf.by_trailing.iter().zip(&targets) {
                if let &Some(group) = target {
                    let addresses = count * empty.groups[group].weight;
                    arrivals[group] += addresses;
                    end += addresses;
                }
            }
            for (group, range) in empty.groups.iter().zip(&mut ranges) {
                if start < end && empty.may_follow(shelf, group) {
                    *range = if Range::is_empty(range) { start } else { range.start }..end;
                }
            }
        }
        Self { ranges, arrivals, ..empty }
    }
}
