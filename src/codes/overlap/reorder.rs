//! Reorders a table for DC control: words 2^m addresses apart should lead to the same state (the
//! paper's condition C1) and differ in the parity of their ones (C2).

use std::ops::Range;

use super::layout::{Layout, Slot};
use crate::engines::designer::dice::Dice;

const PASSES: usize = 60;
/// The places that a badly matched word tries in one pass.
const MAX_TRIES: usize = 256;
/// The score of a pair of addresses that meets both conditions.
const MATCHED: i8 = 3;
/// The class of the addresses outside the table, which match nothing.
const OUTSIDE: u8 = u8::MAX;
/// The gain of an exchange that cannot be made.
const BARRED: i8 = -1;

/// Gives the slots in a better order, or `None` if the twins cannot all start at even addresses.
pub(super) fn reordered(layout: &Layout, mut slots: Vec<Slot>) -> Option<Vec<Slot>> {
    let intervals = layout.intervals();
    for interval in &intervals {
        align_twins(&mut slots[interval.clone()], interval.start)?;
    }
    let mut table = Matching::new(&mut slots, layout.rate.source_words());
    for interval in (0..PASSES).flat_map(|_| &intervals) {
        interval.clone().for_each(|address| table.improve(address, interval));
    }
    Some(slots)
}

fn align_twins(slots: &mut [Slot], start: usize) -> Option<()> {
    slots.sort_by_key(|slot| !slot.is_twin);
    if start % 2 == 1 {
        slots.rotate_right(1);
    }
    (start.is_multiple_of(2) || !slots[0].is_twin).then_some(())
}

/// The score of two addresses a page (2^m addresses) apart, from their classes: [`MATCHED`] if they
/// meet both conditions, 1 if they meet only the first, and otherwise 0.
#[inline(always)]
fn pair_score(one: u8, other: u8) -> i8 {
    MATCHED * i8::from(one ^ other == 1) + i8::from(one == other)
}

struct Matching<'a> {
    slots: &'a mut [Slot],
    /// For each address, its group and then the parity of its word. A page of [`OUTSIDE`] comes
    /// before them and another after. Millions of exchanges are weighed, and on bytes that is fast.
    classes: Vec<u8>,
    has_twins: bool,
    page: usize,
    dice: Dice,
}

impl<'a> Matching<'a> {
    fn new(slots: &'a mut [Slot], page: usize) -> Self {
        let class = |slot: &Slot| (2 * slot.group + slot.word.bits.count_ones() as usize % 2) as u8;
        let mut classes = vec![OUTSIDE; page];
        classes.extend(slots.iter().map(class));
        classes.extend(vec![OUTSIDE; page + 1]);
        let has_twins = slots.iter().any(|slot| slot.is_twin);
        Self { slots, classes, has_twins, page, dice: Dice(0) }
    }

    /// Exchanges a badly matched word for the one of its interval that gains most. An exchange that
    /// gains nothing is made too, since it may open the way for another.
    fn improve(&mut self, address: usize, interval: &Range<usize>) {
        let partners = self.partners(address).into_iter().filter(|&class| class != OUTSIDE);
        if self.score(address) == MATCHED * partners.count() as i8 {
            return;
        }
        let first = interval.start + self.dice.below(interval.len());
        let end = first + interval.len().min(MAX_TRIES);
        let wrapped = interval.start..interval.start + end.saturating_sub(interval.end);
        let mut best = (0, None);
        for others in [first..end.min(interval.end), wrapped] {
            let gains = self.gains(address, &others, interval);
            let most = gains.iter().copied().fold(BARRED, i8::max);
            if most >= best.0 {
                let last = gains.iter().rposition(|&gain| gain == most);
                best = (most, last.map(|index| others.start + index));
            }
        }
        if let Some(pairs) = best.1.and_then(|other| self.exchange(address, other, interval)) {
            self.swap(&pairs);
        }
    }

    /// What the exchange of `one` for each of `others` gains. A loss counts as [`BARRED`] or less.
    fn gains(&mut self, one: usize, others: &Range<usize>, interval: &Range<usize>) -> Vec<i8> {
        let mut gains = self.lone_gains(one, others.clone());
        if self.has_twins {
            let even_start = others.start & !1;
            let beside = self.lone_gains(one ^ 1, even_start..others.end.next_multiple_of(2));
            for (gain, other) in gains.iter_mut().zip(others.clone()) {
                if self.has_twin(one, other) {
                    let is_allowed = can_move_pairs(one, other, interval);
                    *gain =
                        if is_allowed { *gain + beside[(other ^ 1) - even_start] } else { BARRED };
                }
            }
        }
        // Where the words that move are each other's partners, the scores do not simply add up.
        let partners = [one, one ^ 1].map(|own| [own.wrapping_sub(self.page), own + self.page]);
        for other in partners.into_iter().flatten().filter(|other| others.contains(other)) {
            gains[other - others.start] = self.tried_gain(one, other, interval);
        }
        gains
    }

    /// What each swap of `one` with one of `others` gains, if their partners stay in place.
    fn lone_gains(&self, one: usize, others: Range<usize>) -> Vec<i8> {
        let (own, [below, above]) = (self.classes[one + self.page], self.partners(one));
        let before = self.score(one);
        let [lower, theirs, upper] =
            [0, 1, 2].map(|pages| &self.classes[pages * self.page..][others.clone()]);
        let gain = |((&lower, &theirs), &upper): ((&u8, &u8), &u8)| {
            pair_score(theirs, below) + pair_score(theirs, above) - before
                + (pair_score(own, lower) + pair_score(own, upper))
                - (pair_score(theirs, lower) + pair_score(theirs, upper))
        };
        lower.iter().zip(theirs).zip(upper).map(gain).collect()
    }

    /// Makes an exchange and takes it back, to see what it gains.
    fn tried_gain(&mut self, one: usize, other: usize, interval: &Range<usize>) -> i8 {
        let Some(pairs) = self.exchange(one, other, interval) else { return BARRED };
        let score = |table: &Self| -> i8 {
            pairs.iter().map(|&(one, other)| table.score(one) + table.score(other)).sum()
        };
        let before = score(self);
        self.swap(&pairs);
        let after = score(self);
        self.swap(&pairs);
        after - before
    }

    /// The addresses to swap. Twins move together, in exchange for whatever fills another even pair.
    fn exchange(
        &self,
        one: usize,
        other: usize,
        interval: &Range<usize>,
    ) -> Option<Vec<(usize, usize)>> {
        if !self.has_twin(one, other) {
            return Some(vec![(one, other)]);
        }
        can_move_pairs(one, other, interval).then(|| vec![(one, other), (one ^ 1, other ^ 1)])
    }

    fn has_twin(&self, one: usize, other: usize) -> bool {
        self.slots[one].is_twin || self.slots[other].is_twin
    }

    fn swap(&mut self, pairs: &[(usize, usize)]) {
        for &(one, other) in pairs {
            self.slots.swap(one, other);
            self.classes.swap(one + self.page, other + self.page);
        }
    }

    /// The classes of an address's *partners*: the addresses a page below it and a page above it.
    fn partners(&self, address: usize) -> [u8; 2] {
        [self.classes[address], self.classes[address + 2 * self.page]]
    }

    fn score(&self, address: usize) -> i8 {
        let own = self.classes[address + self.page];
        self.partners(address).into_iter().map(|partner| pair_score(own, partner)).sum()
    }
}

fn can_move_pairs(one: usize, other: usize, interval: &Range<usize>) -> bool {
    interval.contains(&(one ^ 1)) && interval.contains(&(other ^ 1)) && one / 2 != other / 2
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraint::RunLimits;
    use crate::engines::designer::words::Rate;

    #[test]
    fn the_gains_of_a_range_equal_those_of_trying_each_exchange() {
        for (d, k, m, n, weight) in [(1, 8, 5, 9, 1), (2, 12, 6, 12, 2)] {
            let (limits, rate) = (RunLimits { d, k: Some(k) }, Rate { m, n });
            let words = super::super::Shelf::all(limits, rate).unwrap();
            let mut slots = Layout::unmerged(&words, limits, rate, weight).unwrap().slots(&words);
            let all = 0..slots.len();
            let mut table = Matching::new(&mut slots, rate.source_words());
            assert_eq!(table.has_twins, weight == 2);
            for one in all.clone() {
                let tried =
                    Vec::from_iter(all.clone().map(|other| table.tried_gain(one, other, &all)));
                assert_eq!(table.gains(one, &all, &all), tried, "{one}");
            }
        }
    }
}
