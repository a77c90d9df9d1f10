//! One list of codewords, of which each encoder state uses a stretch.

use std::collections::HashSet;
use std::ops::Range;

use crate::constraint::RunLimits;
use crate::error::{Result, ensure};
use crate::model::Swing;

/// A state sends a source word from an address in its range that has that word as its low bits.
///
/// A codeword stands once, or as twins at an even address and the next. The first twin must lead
/// to a state whose range lies below some address, and the second to one whose range lies above it.
#[derive(Clone, Debug)]
pub(crate) struct OverlappingTable {
    pub source_bits: usize,
    pub word_bits: usize,
    pub words: Vec<u32>,
    /// The addresses that each state may use. The encoder starts in state 0.
    pub ranges: Vec<Range<usize>>,
    /// The state that follows each address.
    pub next_states: Vec<usize>,
}

/// The addresses from which a state may send one source word.
#[derive(Clone, Copy)]
pub(crate) struct Candidates {
    pub first: usize,
    /// A page further on, if that is in the range and leads to the same state.
    pub second: Option<usize>,
}

impl OverlappingTable {
    /// The tightest limits that every stream keeps.
    pub fn limits(&self) -> RunLimits {
        let edge = |address: usize| (self.words[address], self.next_states[address]);
        let edges: Vec<Vec<_>> =
            self.ranges.iter().map(|range| range.clone().map(edge).collect()).collect();
        RunLimits::of_paths(&edges, self.word_bits)
    }

    /// The share of random source words that have two codewords of opposite parity.
    pub fn dc_control_share(&self) -> f64 {
        let states = self.ranges.len();
        let moves =
            || (0..states).flat_map(|state| (0..self.page()).map(move |source| (state, source)));
        let mut chances = vec![1.0 / states as f64; states];
        for _ in 0..64 {
            let mut next = vec![0.0; states];
            for (state, source) in moves() {
                next[self.next_states[self.candidates(state, source).first]] +=
                    chances[state] / self.page() as f64;
            }
            chances = next;
        }
        let steers = |&(state, source): &(usize, usize)| {
            let Candidates { first, second } = self.candidates(state, source);
            second.is_some_and(|second| self.swing(first).turns != self.swing(second).turns)
        };
        moves().filter(steers).map(|(state, _)| chances[state]).sum::<f64>() / self.page() as f64
    }

    /// The size of a page of the table, which is the number of source words.
    pub(crate) fn page(&self) -> usize {
        1 << self.source_bits
    }

    pub(crate) fn candidates(&self, state: usize, source: usize) -> Candidates {
        let range = &self.ranges[state];
        let first = source + range.start.saturating_sub(source).next_multiple_of(self.page());
        let second = Some(first + self.page()).filter(|second| {
            range.contains(second) && self.next_states[*second] == self.next_states[first]
        });
        Candidates { first, second }
    }

    /// Addresses a page apart lead to the same state, so the source word alone gives the next one.
    pub(crate) fn is_periodic(&self) -> bool {
        self.next_states.iter().zip(&self.next_states[self.page()..]).all(|(low, high)| low == high)
    }

    pub(crate) fn swing(&self, address: usize) -> Swing {
        Swing::of(self.words[address], self.word_bits)
    }

    pub(crate) fn is_twin(&self, address: usize) -> bool {
        self.words.get(address ^ 1) == Some(&self.words[address])
    }

    /// The address of each codeword, or of the first of twins.
    pub(crate) fn distinct(&self) -> impl Iterator<Item = usize> {
        (0..self.words.len()).filter(|&address| address.is_multiple_of(2) || !self.is_twin(address))
    }

    /// The lowest address that can follow a second twin, if there are twins.
    pub(crate) fn split(&self) -> Option<usize> {
        self.first_twins().map(|address| self.range_after(address + 1).start).min()
    }

    /// Refuses a table that cannot be encoded from or decoded.
    pub(crate) fn check(&self) -> Result<()> {
        let (size, page) = (self.words.len(), self.page());
        ensure!(
            self.next_states.len() == size
                && self.next_states.iter().all(|&state| state < self.ranges.len()),
            "each address of the table needs a next state"
        );
        ensure!(
            self.ranges.iter().all(|range| range.len() >= page && range.end <= size),
            "each state needs a range of at least {page} of the table's {size} addresses"
        );
        let mut seen = HashSet::new();
        ensure!(
            self.distinct().all(|address| seen.insert(self.words[address])),
            "a codeword may stand twice only at an even address and the next"
        );
        let Some(split) = self.split() else { return Ok(()) };
        ensure!(
            self.first_twins().all(|address| self.range_after(address).end <= split)
                && (split.is_multiple_of(2) || !self.is_twin(split)),
            "the words that follow a first twin must all stand before address {split}, \
             where those that follow a second twin begin"
        );
        Ok(())
    }

    fn first_twins(&self) -> impl Iterator<Item = usize> {
        self.distinct().filter(|&address| self.is_twin(address))
    }

    fn range_after(&self, address: usize) -> &Range<usize> {
        &self.ranges[self.next_states[address]]
    }
}
