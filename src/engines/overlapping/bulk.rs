//! The fast path of the encoder's model. It follows both outcomes of a choice, and never branches.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::OverlappingTable;
use super::code::SUM_BITS;
use super::model::Encoder;
use crate::bits::Bits;
use crate::model::{DigitalSum, Swing};

/// The most words that one call takes, all of which are held until their choices are made.
const MAX_WORDS: usize = 1 << 11;

type Sum = DigitalSum<SUM_BITS>;

/// How one state sends one source word. Without a choice, both candidates are the same.
#[derive(Clone)]
pub(super) struct EncodeEntry {
    words: [u32; 2],
    swings: [Swing; 2],
    has_choice: bool,
    next_state: u16,
}

impl EncodeEntry {
    /// The entries of all states, one state after the other, each in the order of the source words.
    pub fn all(table: &OverlappingTable) -> Vec<Self> {
        let step = |index: usize| {
            let candidates = table.candidates(index / table.page(), index % table.page());
            let addresses = [candidates.first, candidates.second.unwrap_or(candidates.first)];
            Self {
                words: addresses.map(|address| table.words[address]),
                swings: addresses.map(|address| table.swing(address)),
                has_choice: candidates.second.is_some(),
                next_state: table.next_states[candidates.first] as u16,
            }
        };
        (0..table.ranges.len() * table.page()).map(step).collect()
    }
}

#[derive(Clone, Copy)]
struct Held<'a> {
    step: &'a EncodeEntry,
    takes_second: bool,
    /// The sum before the word, if the word opens a choice.
    before: Sum,
}

/// Puts `steps` in `words` and settles their choices. Gives the place of the last choice, which is
/// still open. When the look-ahead of a choice runs out, the next word is treated as a choice
/// between two equal candidates, which closes the one before.
fn steer<'a>(
    steps: impl Iterator<Item = &'a EncodeEntry>,
    words: &mut [Held<'a>],
    sum: Sum,
    lookahead: usize,
) -> usize {
    let (mut sums, mut open) = ([sum; 2], 0);
    for (place, step) in (0..words.len()).zip(steps) {
        let is_second = sums[1].magnitude() < sums[0].magnitude();
        let best = select(is_second, sums[1], sums[0]);
        (words[place].step, words[place].before) = (step, best);
        words[open].takes_second = is_second;
        let opens = step.has_choice | (place > open + lookahead);
        open = select(opens, place, open);
        sums =
            [0, 1].map(|path| select(opens, best, sums[path]).after(step.swings[path]).wrapped());
    }
    open
}

impl Encoder {
    /// Encodes many words, and stops before one that opens a choice. No word may be waiting. Gives
    /// the number of source bits that it took.
    pub(super) fn take_many(&mut self, input: &Bits, range: Range<usize>, out: &mut Bits) -> usize {
        let (m, n) = (self.code.table.source_bits, self.code.table.word_bits);
        let (table, mut row) = (self.code.steps(), self.state << m);
        let steps = input.values(range.start, m).map(move |source| {
            let step = &table[row | source];
            row = usize::from(step.next_state) << m;
            step
        });
        let blank = Held { step: &table[0], takes_second: false, before: Sum::default() };
        let mut words = vec![blank; MAX_WORDS.min(range.len() / m)];
        let open = steer(steps, &mut words, self.sum, self.code.lookahead);
        let Some(last) = words[..open].last() else { return 0 };
        let chosen = |word: &Held| (word.step.words[usize::from(word.takes_second)].into(), n);
        out.push_values(words[..open].iter().map(chosen));
        (self.state, self.sum) = (last.step.next_state.into(), words[open].before);
        open * m
    }
}
