//! The golden model: the paper's balancing, on lists of runs.

use std::sync::Arc;

use super::design::{Knuth, Variant};
use super::front::Front;
use crate::model::{Chain, Coder, Stream, Word, WordCoder, Wordwise};

impl Knuth {
    /// The number of bits at the level of the first run, less the number at the other level.
    fn unbalance(&self, runs: &[usize]) -> isize {
        runs.iter()
            .rev()
            .fold(0, |later, excess| (self.alphabet.shortest() + excess) as isize - later)
    }

    /// The unbalance of the suffix that balances these runs.
    fn shortfall(&self, runs: &[usize]) -> isize {
        if runs.len().is_multiple_of(2) { -self.unbalance(runs) } else { self.unbalance(runs) }
    }

    /// Each place where the interfix may go, with the excess of the run that would balance the word
    /// there.
    pub fn balancing_places(&self, word: &[usize]) -> impl Iterator<Item = (usize, isize)> {
        let most = self.alphabet.most_excess() as isize;
        let least = if self.variant == Variant::Fl { -most } else { 0 };
        let first = self.unbalance(word) - self.alphabet.shortest() as isize;
        let later = word.iter().scan(first, |gap, &excess| {
            *gap = 2 * excess as isize - *gap;
            Some(*gap)
        });
        std::iter::once(first)
            .chain(later)
            .enumerate()
            .filter(move |(_, gap)| (least..=most).contains(gap))
    }

    /// The block for a word, with the interfix at the first place that serves.
    pub fn balance(&self, word: &[usize]) -> Vec<usize> {
        let (place, gap) =
            self.balancing_places(word).next().expect("Theorems 1 and 2 promise a place");
        self.balance_at(word, place, gap)
    }

    pub fn balance_at(&self, word: &[usize], place: usize, gap: isize) -> Vec<usize> {
        let violation = self.alphabet.most_excess() + 1;
        let interfix = match self.variant {
            Variant::Vl1 => vec![gap as usize],
            Variant::Vl2 | Variant::Fl => vec![0],
            Variant::Marker => vec![violation, violation - gap as usize, 0],
        };
        let mut block = [&word[..place], &interfix, &word[place..]].concat();
        if let Some(suffixes) = &self.suffixes {
            block.extend(&suffixes.row(self.shortfall(&block))[place]);
        }
        block
    }

    /// The word in a block, if the block is good.
    pub fn restore(&self, block: &[usize]) -> Option<Vec<usize>> {
        let Some(suffixes) = &self.suffixes else { return self.remove_marker(block) };
        let (body, suffix) = block.split_at_checked(self.body_runs(block))?;
        let place = suffixes.row(self.shortfall(body)).iter().position(|known| known == suffix)?;
        let interfix = *body.get(place)?;
        (interfix == 0 || self.variant == Variant::Vl1)
            .then(|| [&body[..place], &body[place + 1..]].concat())
    }

    fn remove_marker(&self, block: &[usize]) -> Option<Vec<usize>> {
        let violation = self.alphabet.most_excess() + 1;
        let place = block.iter().position(|&excess| excess == violation)?;
        let [_, (1..), 0, after @ ..] = &block[place..] else { return None };
        let is_good =
            self.is_whole(block) && self.unbalance(block) == 0 && !after.contains(&violation);
        is_good.then(|| [&block[..place], after].concat())
    }

    /// The number of runs before the suffix.
    fn body_runs(&self, block: &[usize]) -> usize {
        if self.variant != Variant::Fl {
            return self.size + 1;
        }
        let shortest = self.alphabet.shortest();
        let ends = block.iter().scan(0, |end, excess| {
            *end += shortest + excess;
            Some(*end)
        });
        ends.take_while(|&end| end < self.size + shortest).count() + 1
    }

    /// Whether a block of variable length ends with these runs.
    fn is_whole(&self, block: &[usize]) -> bool {
        let Some(suffixes) = &self.suffixes else { return block.len() == self.size + 3 };
        block.split_at_checked(self.size + 1).is_some_and(|(body, suffix)| {
            self.alphabet.length(suffix) >= suffixes.lengths[self.alphabet.length(body) % 2]
        })
    }
}

pub(super) fn encoder(code: &Arc<Knuth>) -> Box<dyn Coder> {
    let balancer = |word_bits| Wordwise::boxed(word_bits, Encoder(code.clone()));
    match &code.front {
        Front::Dklr(dklr) => {
            Box::new(Chain(vec![dklr.encoder_model(), balancer(dklr.shape().channel_bits)]))
        }
        _ => balancer(code.source_bits()),
    }
}

pub(super) fn decoder(code: &Arc<Knuth>) -> Box<dyn Coder> {
    let fixed = || Wordwise::boxed(code.longest_block(), FixedDecoder(code.clone()));
    match &code.front {
        Front::Dklr(dklr) => Box::new(Chain(vec![fixed(), dklr.decoder_model()])),
        _ if code.variant == Variant::Fl => fixed(),
        _ => Box::new(VariableDecoder {
            code: code.clone(),
            zeros: None,
            block: Vec::new(),
            is_bad: false,
        }),
    }
}

struct Encoder(Arc<Knuth>);

impl WordCoder for Encoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let code = &self.0;
        out.push(&code.alphabet.join(&code.balance(&code.runs_of(&word.bits))), 0);
    }
}

struct FixedDecoder(Arc<Knuth>);

impl WordCoder for FixedDecoder {
    fn word(&mut self, block: &Word, out: &mut Stream) {
        let runs = self.0.alphabet.split(&block.bits).filter(|_| !block.padded);
        self.0.send(runs.and_then(|runs| self.0.restore(&runs)).as_deref(), out);
    }
}

/// Finds the end of each block by counting runs. A bad run counts as the nearest good one.
struct VariableDecoder {
    code: Arc<Knuth>,
    /// The zeros so far of the run that has begun, if one has.
    zeros: Option<usize>,
    block: Vec<usize>,
    is_bad: bool,
}

impl VariableDecoder {
    fn end_run(&mut self, ends_frame: bool, out: &mut Stream) {
        let Some(zeros) = self.zeros.take() else { return };
        let alphabet = self.code.channel_alphabet();
        let allowed = zeros.clamp(alphabet.d, alphabet.k);
        self.is_bad |= allowed != zeros;
        self.block.push(allowed - alphabet.d);
        if ends_frame || self.code.is_whole(&self.block) {
            let word = self.code.restore(&self.block).filter(|_| !self.is_bad);
            self.code.send(word.as_deref(), out);
            self.block.clear();
            self.is_bad = false;
        }
    }
}

impl Coder for VariableDecoder {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        for is_one in input.bits.iter() {
            match (is_one, &mut self.zeros) {
                (false, Some(zeros)) => *zeros += 1,
                _ => {
                    self.end_run(false, out);
                    self.zeros = Some(0);
                    self.is_bad |= !is_one;
                }
            }
        }
    }

    fn end_frame(&mut self, out: &mut Stream) {
        self.end_run(true, out);
    }
}
