//! Reorders a table for DC control: words 2^m addresses apart should lead to the same state (the
//! paper's condition C1) and differ in the parity of their ones (C2).

use std::ops::Range;

use super::layout::{Layout, Slot};
use crate::codes::designers::dice::Dice;

const PASSES: usize = 60;
/// The places that a badly matched word tries in one pass.
const MAX_TRIES: usize = 256;
/// The score of a pair of addresses that meets both conditions.
const MATCHED: usize = 3;

/// `None` if the twins cannot all start at even addresses.
pub(super) fn reordered(mut layout: Layout) -> Option<Layout> {
    let intervals = layout.intervals();
    for interval in &intervals {
        align_twins(&mut layout.slots[interval.clone()], interval.start)?;
    }
    let mut table =
        Matching { page: layout.rate.symbols(), slots: &mut layout.slots, dice: Dice(0) };
    for interval in (0..PASSES).flat_map(|_| &intervals) {
        interval.clone().for_each(|address| table.improve(address, interval));
    }
    Some(layout)
}

fn align_twins(slots: &mut [Slot], start: usize) -> Option<()> {
    slots.sort_by_key(|slot| !slot.is_twin);
    if start % 2 == 1 {
        slots.rotate_right(1);
    }
    (start.is_multiple_of(2) || !slots[0].is_twin).then_some(())
}

struct Matching<'a> {
    slots: &'a mut [Slot],
    page: usize,
    dice: Dice,
}

impl Matching<'_> {
    /// Exchanges a badly matched word for the one of its interval that gains most. An exchange that
    /// gains nothing is made too, since it may open the way for another.
    fn improve(&mut self, address: usize, interval: &Range<usize>) {
        if self.score(address) == MATCHED * self.partners(address).count() {
            return;
        }
        let first = self.dice.below(interval.len());
        let others = interval.clone().cycle().skip(first).take(interval.len().min(MAX_TRIES));
        let mut best = (0, None);
        for other in others {
            let Some(pairs) = self.exchange(address, other, interval) else { continue };
            let score = |table: &Self| -> usize {
                pairs.iter().map(|&(one, other)| table.score(one) + table.score(other)).sum()
            };
            let before = score(self);
            self.swap(&pairs);
            let gain = score(self).checked_sub(before);
            self.swap(&pairs);
            if let Some(gain) = gain.filter(|&gain| gain >= best.0) {
                best = (gain, Some(pairs));
            }
        }
        self.swap(&best.1.unwrap_or_default());
    }

    /// The addresses to swap. Twins move together, in exchange for whatever fills another even pair.
    fn exchange(
        &self,
        one: usize,
        other: usize,
        interval: &Range<usize>,
    ) -> Option<Vec<(usize, usize)>> {
        if !self.slots[one].is_twin && !self.slots[other].is_twin {
            return Some(vec![(one, other)]);
        }
        let is_inside = interval.contains(&(one ^ 1)) && interval.contains(&(other ^ 1));
        (is_inside && one / 2 != other / 2).then(|| vec![(one, other), (one ^ 1, other ^ 1)])
    }

    fn swap(&mut self, pairs: &[(usize, usize)]) {
        pairs.iter().for_each(|&(one, other)| self.slots.swap(one, other));
    }

    fn partners(&self, address: usize) -> impl Iterator<Item = &Slot> {
        let addresses = [address.wrapping_sub(self.page), address + self.page];
        addresses.into_iter().filter_map(|address| self.slots.get(address))
    }

    fn score(&self, address: usize) -> usize {
        let slot = &self.slots[address];
        let alike = self.partners(address).filter(|partner| partner.group == slot.group);
        let differs = |partner: &Slot| (partner.word.bits ^ slot.word.bits).count_ones() % 2 == 1;
        alike.map(|partner| if differs(partner) { MATCHED } else { 1 }).sum()
    }
}
