//! The circuit that finds a channel word in a dictionary.
//!
//! Words whose ones are spaced are few, and their rank among all such words is a sum of one weight
//! for each one. That rank, not the word, addresses the table.

use super::{Dictionary, Row};
use crate::rtl::{Builder, Rom, Sig, index_width};

/// The clocks from a channel word to its entry.
pub(crate) const LOOKUP_CLOCKS: usize = 3;

/// The most bits of a word whose weights one table adds up.
const PART_BITS: usize = 8;

/// The fields of a [`super::Entry`].
#[derive(Clone, Copy)]
pub(crate) struct EntrySignals<'m> {
    pub kind: Sig<'m>,
    pub row: Sig<'m>,
    pub base: Sig<'m>,
}

/// The number of words of `bits` bits with at least `spacing` zeros between ones.
pub(crate) fn spaced_words(spacing: usize, bits: usize) -> u64 {
    let mut counts = vec![1];
    for length in 1..=bits {
        counts.push(counts[length - 1] + counts[length.saturating_sub(spacing + 1)]);
    }
    counts[bits]
}

fn rank_of(weights: &[u64], word: u32) -> u64 {
    weights.iter().enumerate().map(|(place, weight)| weight * u64::from(word >> place & 1)).sum()
}

impl Dictionary {
    /// Gives the entry of `word` after [`LOOKUP_CLOCKS`] clocks with `advances`.
    pub fn look_up<'m>(
        &self,
        hw: &'m Builder,
        word: Sig<'m>,
        advances: Sig<'m>,
    ) -> EntrySignals<'m> {
        hw.section(
            "The rank of a word is its position in the sorted list of all words whose ones are far \
             enough apart. It is a sum of one weight for each one, looked up a few bits at a time.",
        );
        let weights = self.weights();
        let table = self.entry_table(&weights);
        let rank = hw.reg("rank", table.address_width());
        let parts = word.width().div_ceil(PART_BITS);
        let part_ranks = (0..parts).map(|part| {
            let places = part * word.width() / parts..(part + 1) * word.width() / parts;
            let ranks = (0..1 << places.len())
                .map(|bits| self.is_spaced(bits).then(|| rank_of(&weights, bits << places.start)));
            let ranks = Vec::from_iter(ranks);
            let width = index_width(spaced_words(self.spacing, places.end) as usize);
            let doc = format!(
                "What bits {}:{} of a channel word add to its rank.",
                places.end - 1,
                places.start
            );
            let rom = Rom::sparse(&format!("decode_ranks_{part}"), &doc, width, ranks);
            let part_rank =
                hw.fetch(&format!("part_rank_{part}"), advances, &rom, word.slice(places));
            part_rank.resize(rank.width())
        });
        let sum = part_ranks.reduce(|sum, part| sum + part).expect("a word has bits");
        hw.when(advances, || rank.set(sum));

        hw.section(
            "The rank addresses the word's entry. A word whose ones are too close gets entry 0.",
        );
        let crowded = (1..=self.spacing).map(|places| {
            let overlap = word.width() - places;
            (word.high(overlap) & word.low(overlap)).any()
        });
        let was_crowded = hw.delay_line("crowded", advances, hw.any(crowded), LOOKUP_CLOCKS);
        let found = hw.fetch("found", advances, &table, rank);
        let entry = was_crowded.high(1).mux(0, found).named("entry");
        let kind = entry.high(index_width(self.kinds()));
        let row_end = self.source_bits + self.row_bits();
        let row = if self.looks_ahead { entry.slice(self.source_bits..row_end) } else { kind };
        EntrySignals { kind, row, base: entry.low(self.source_bits) }
    }

    fn is_spaced(&self, word: u32) -> bool {
        (1..=self.spacing).all(|places| word & word >> places == 0)
    }

    /// What a one at each place adds to the rank of a word.
    fn weights(&self) -> Vec<u64> {
        (0..self.channel_bits).map(|place| spaced_words(self.spacing, place)).collect()
    }

    fn row_bits(&self) -> usize {
        if self.looks_ahead { index_width(self.rows.len()) } else { 0 }
    }

    fn entry_table(&self, weights: &[u64]) -> Rom {
        let mut words = vec![0; spaced_words(self.spacing, self.channel_bits) as usize];
        for (&word, entry) in &self.entries {
            let row = if self.looks_ahead { entry.row } else { 0 };
            let high = (entry.kind << self.row_bits() | row) as u64;
            words[rank_of(weights, word) as usize] =
                high << self.source_bits | u64::from(entry.base);
        }
        let doc = if self.looks_ahead {
            "The address is the rank of a channel word, and a word is {kind, row, base}: which \
             states send it, its row of decode_offsets, and the least source word that it stands \
             for. It is 0 for a channel word that is never sent."
        } else {
            "The address is the rank of a channel word, and a word is {is valid, source word}."
        };
        let width = index_width(self.kinds()) + self.row_bits() + self.source_bits;
        Rom::new("decode_entries", doc, width, words)
    }
}

/// The decoder's second table. Its address is `{row, kind}`, and a word is `{error, offset}`.
pub(crate) fn offset_table(rows: &[Row]) -> Rom {
    let largest = rows.iter().flatten().flatten().max().copied().unwrap_or(0);
    let (width, kinds) = (index_width(largest as usize + 1), 1 << index_width(rows[0].len()));
    let words = rows.iter().flat_map(|row| {
        (0..kinds).map(move |kind| row.get(kind).map(|offset| offset.unwrap_or(1 << width)))
    });
    let doc = "The address is {row of a channel word, kind of the next one}, and a word is {error, \
               what to add to the base to get the source word}.";
    Rom::sparse("decode_offsets", doc, width + 1, words)
}
