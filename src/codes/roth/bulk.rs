//! The fast path of the encoder's model. It follows both outcomes of a choice, and never branches.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::OverlappingTable;
use super::code::SUM_BITS;
use super::model::Encoder;
use crate::bits::Bits;
use crate::model::{DigitalSum, Swing};

/// The words that are held until they are sent.
const MAX_WORDS: usize = 1 << 12;

/// A source word in one state. Without a choice, it has the same candidate twice.
#[derive(Clone)]
pub(super) struct Step {
    words: [u32; 2],
    swings: [Swing; 2],
    has_choice: bool,
    /// The first step of the next state.
    next_row: u32,
}

impl Step {
    fn new(table: &OverlappingTable, addresses: [usize; 2]) -> Self {
        Self {
            words: addresses.map(|address| table.words[address]),
            swings: addresses.map(|address| table.swing(address)),
            has_choice: addresses[0] != addresses[1],
            next_row: (table.next_states[addresses[0]] * table.page()) as u32,
        }
    }

    /// By state, then by source word.
    fn all(table: &OverlappingTable) -> Vec<Self> {
        let step = |index: usize| {
            let candidates = table.candidates(index / table.page(), index % table.page());
            Self::new(table, [candidates.first, candidates.second.unwrap_or(candidates.first)])
        };
        (0..table.ranges.len() * table.page()).map(step).collect()
    }
}

/// The two outcomes of the latest choice. A word counts as a choice when the time of that is up.
struct Paths {
    sums: [DigitalSum<SUM_BITS>; 2],
    /// The sum before that word, its place, and its second candidate.
    before: DigitalSum<SUM_BITS>,
    open: usize,
    second: u32,
}

impl Paths {
    /// Place 0 of `words` takes what is not wanted.
    #[inline(always)]
    fn take(&mut self, step: &Step, place: usize, is_due: bool, words: &mut [u32]) {
        let opens = step.has_choice | is_due;
        let is_second = self.sums[1].magnitude() < self.sums[0].magnitude();
        let best = select(is_second, self.sums[1], self.sums[0]);
        words[select(opens & is_second, self.open, 0)] = self.second;
        words[place] = step.words[0];
        self.before = select(opens, best, self.before);
        self.open = select(opens, place, self.open);
        self.second = select(opens, step.words[1], self.second);
        for (sum, swing) in self.sums.iter_mut().zip(step.swings) {
            *sum = select(opens, best, *sum).after(swing).wrapped();
        }
    }
}

impl Encoder {
    /// Gives the number of bits taken.
    pub(super) fn take_many(&mut self, input: &Bits, range: Range<usize>, out: &mut Bits) -> usize {
        let (table, lookahead) = (&self.code.table, self.code.lookahead);
        let steps = self.code.steps.get_or_init(|| Step::all(table));
        let (m, n) = (table.source_bits, table.word_bits);
        let count = MAX_WORDS.min(range.len() / m);
        let followers = self.followers.iter().map(|&address| [address; 2]);
        let waiting = Vec::from_iter(self.choice.into_iter().chain(followers));

        let mut words = vec![0; 1 + waiting.len() + count];
        let mut paths = Paths { sums: [self.sum; 2], before: self.sum, open: 0, second: 0 };
        for (place, &addresses) in (1..).zip(&waiting) {
            paths.take(&Step::new(table, addresses), place, place == 1, &mut words);
        }
        let (mut row, mut place) = (self.state << m, waiting.len());
        for first in (0..count).step_by(64 / m) {
            let mut sources = input.value(range.start + first * m, 64);
            for _ in first..count.min(first + 64 / m) {
                let step = &steps[row | (sources >> (64 - m)) as usize];
                (row, sources, place) = (step.next_row as usize, sources << m, place + 1);
                paths.take(
                    step,
                    place,
                    (place > paths.open + lookahead) | (place == 1),
                    &mut words,
                );
            }
        }

        for batch in words[1..paths.open].chunks(64 / n) {
            let joined = batch.iter().fold(0, |all, &word| all << n | u64::from(word));
            out.push_value(joined, batch.len() * n);
        }
        // A word that stands twice is the same on the channel from either address.
        let address = |word: &u32| table.words.iter().take_while(|&known| known != word).count();
        (self.state, self.sum) = (row >> m, paths.before);
        self.choice = Some([address(&words[paths.open]), address(&paths.second)]);
        self.followers = words[paths.open + 1..].iter().map(address).collect();
        count * m
    }
}
