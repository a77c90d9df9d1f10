//! Which words an overlapping table lists, and which stretch of it each state uses.

use std::cmp::Reverse;
use std::ops::{Range, RangeInclusive};

use crate::codes::designers::words::{Codeword, Rate};
use crate::codes::roth::OverlappingTable;
use crate::constraint::{Numbering, RunLimits};

/// Merging goes on from so many of the best layouts.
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
    pub is_twin: bool,
}

/// The words by falling leading zeros, so that those which may follow a group stand together.
#[derive(Clone)]
pub(super) struct Layout {
    pub limits: RunLimits,
    pub rate: Rate,
    pub groups: Vec<Group>,
    pub slots: Vec<Slot>,
    /// For each group.
    pub ranges: Vec<Range<usize>>,
}

impl Layout {
    /// One group for each state of the largest approximate eigenvector with weights up to `most`.
    pub fn unmerged(
        words: &[Codeword],
        limits: RunLimits,
        rate: Rate,
        most: usize,
    ) -> Option<Self> {
        let states = 0..limits.graph().states();
        let mut groups =
            Vec::from_iter(states.map(|zeros| Group { zeros: zeros..=zeros, weight: most }));
        while !groups.is_empty() {
            let layout = Self::new(words, limits, rate, groups.clone());
            if layout.has_room() {
                return Some(layout);
            }
            for (group, range) in groups.iter_mut().zip(&layout.ranges) {
                group.weight = group.weight.min(range.len() / rate.symbols());
            }
            groups.retain(|group| group.weight > 0);
        }
        None
    }

    /// The most promising layouts that have one group fewer than `layouts`, the best first.
    pub fn merged(layouts: &[Self], words: &[Codeword]) -> Vec<Self> {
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

    /// In proportion to the share of source words with two addresses, over the states that words
    /// lead to.
    fn promise(&self) -> usize {
        let page = self.rate.symbols();
        let spare = |slot: &Slot| {
            (self.ranges[slot.group].len() / self.groups[slot.group].weight - page).min(page)
        };
        1000 * self.slots.iter().map(spare).sum::<usize>() / self.slots.len()
    }

    /// This layout with two neighbouring groups joined, or the last one dropped.
    fn mergings(&self, words: &[Codeword]) -> Vec<Self> {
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

    /// The groups of weight 2 split at one address, unless there is none that suits them all.
    /// States with the same range become one.
    pub fn table(&self) -> Option<OverlappingTable> {
        let page = self.rate.symbols();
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
            self.slots.iter().enumerate().map(|(address, slot)| states_of[slot.group][address % 2]);
        Some(OverlappingTable {
            source_bits: self.rate.m,
            word_bits: self.rate.n,
            words: self.slots.iter().map(|slot| slot.word.bits).collect(),
            ranges: (0..states.len()).filter_map(|state| states.get(state).cloned()).collect(),
            next_states: next_states.collect(),
        })
    }

    fn has_room(&self) -> bool {
        let mut groups = self.groups.iter().zip(&self.ranges);
        groups.all(|(group, range)| range.len() >= group.weight * self.rate.symbols())
    }

    fn new(words: &[Codeword], limits: RunLimits, rate: Rate, groups: Vec<Group>) -> Self {
        let may_follow = |word: &Codeword, group: &Group| {
            [group.zeros.start(), group.zeros.end()]
                .iter()
                .all(|&&zeros| word.after(zeros, limits).is_some())
        };
        let mut slots = Vec::new();
        for &word in words.iter().filter(|word| word.bits != 0) {
            let zeros = word.trailing.min(limits.k.unwrap_or(limits.d));
            if let Some(group) = groups.iter().position(|group| group.zeros.contains(&zeros))
                && groups.iter().any(|group| may_follow(&word, group))
            {
                let weight = groups[group].weight;
                slots.extend(vec![Slot { word, group, is_twin: weight == 2 }; weight]);
            }
        }
        slots.sort_by_key(|slot| Reverse(slot.word.leading));
        let range_of = |group: &Group| {
            let is_usable = |slot: &Slot| may_follow(&slot.word, group);
            let start = slots.iter().position(is_usable).unwrap_or(0);
            start..start + slots[start..].partition_point(is_usable)
        };
        let ranges = groups.iter().map(range_of).collect();
        Self { limits, rate, groups, slots, ranges }
    }
}
