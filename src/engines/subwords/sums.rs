//! Counts words by their number of runs and their total excess: restricted compositions.

use num_bigint::BigUint;

use super::{Counting, Subwords, Walk, Weight};
use crate::blocks::runs::{Alphabet, Outline};
use crate::rtl::{Builder, Rom, width_for};

/// How the excess of a word compares with that of its outline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Total {
    Exactly,
    AtMost,
}

/// The number of words of every outline up to some bounds.
pub(crate) struct Sums {
    total: Total,
    /// Indexed by the number of runs, and then by the total excess.
    counts: Vec<Vec<BigUint>>,
}

impl Sums {
    pub fn new(alphabet: Alphabet, bounds: Outline, total: Total) -> Self {
        let empty_word = |excess| BigUint::from(excess == 0 || total == Total::AtMost);
        let mut counts = vec![(0..=bounds.excess).map(empty_word).collect::<Vec<_>>()];
        for runs in 0..bounds.runs {
            let (shorter, mut window) = (&counts[runs], BigUint::ZERO);
            let slide = |excess: usize| {
                window += &shorter[excess];
                if let Some(out_of_reach) = excess.checked_sub(alphabet.most_excess() + 1) {
                    window -= &shorter[out_of_reach];
                }
                window.clone()
            };
            let longer = (0..=bounds.excess).map(slide).collect();
            counts.push(longer);
        }
        Self { total, counts }
    }

    pub fn count(&self, outline: Outline) -> &BigUint {
        &self.counts[outline.runs][outline.excess]
    }

    /// Only the entries that some walk can reach are kept.
    fn rom(&self, words: &Subwords) -> Rom {
        let most = words.alphabet.most_excess();
        let is_reached = |runs: usize, excess: usize| {
            words.outlines.iter().any(|start| {
                runs < start.runs
                    && (excess..=excess + (start.runs - runs) * most).contains(&start.excess)
            })
        };
        let rows = self.counts[..self.counts.len() - 1].iter().enumerate();
        let entries = rows.flat_map(|(runs, row)| {
            let entry =
                move |(excess, count)| is_reached(runs, excess).then(|| BigUint::clone(count));
            row.iter().enumerate().map(entry)
        });
        let doc = format!(
            "The number of ways to end a word, at {} * the runs to come + the excess left for \
             them.",
            self.counts[0].len()
        );
        Rom::sparse("endings", &doc, words.rank_width(), entries)
    }
}

impl Counting for Sums {
    fn completions(&self, _: usize, outline: Outline, used: &[usize]) -> BigUint {
        let runs = outline.runs - used.iter().sum::<usize>();
        let spent: usize = used.iter().enumerate().map(|(excess, runs)| excess * runs).sum();
        let left = outline.excess.checked_sub(spent);
        left.map_or(BigUint::ZERO, |excess| self.count(Outline { runs, excess }).clone())
    }

    fn circuit<'m>(&self, hw: &'m Builder, words: &Subwords, walk: &Walk<'m>) -> Weight<'m> {
        hw.section(
            "The weight is the number of words that go on with the candidate. It comes from a \
             table, which has a row for each number of runs still to come.",
        );
        let (rom, row) = (self.rom(words), self.counts[0].len());
        let address =
            hw.reg("address", rom.address_width()).doc("The table entry that weight holds");
        let left = hw
            .reg("excess_left", width_for(row - 1))
            .doc("The excess that is left for the later runs");
        let value = hw.reg("weight", rom.width);
        let first = walk.by_kind("first_address", address.width(), |kind| {
            (words.outlines[kind].runs - 1) * row + words.outlines[kind].excess
        });
        let all = walk.by_kind("word_excess", left.width(), |kind| words.outlines[kind].excess);
        let next_row = address - row % (1 << address.width());
        let next = walk.is_busy.mux(walk.chooses.mux(next_row, address - 1), first);
        let next = next.named("next_address");
        hw.when(walk.loads | walk.steps, || {
            address.set(next);
            value.set(hw.read_rom(&rom, next));
            left.set(walk.is_busy.mux(walk.chooses.mux(left, left - 1), all));
        });
        let falls_short = walk.at_last_run & left.any() & (self.total == Total::Exactly);
        Weight {
            value,
            is_ready: hw.ones(1),
            is_dead_end: walk.chooses.mux(falls_short, left.eq(0)),
        }
    }

    fn clocks_per_step(&self, _: usize) -> usize {
        1
    }
}
