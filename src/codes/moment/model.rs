//! The golden model: the paper's template, and Levenshtein's decoder for words of known weight.

use std::sync::Arc;

use super::design::Moment;
use crate::bits::Bits;
use crate::model::{Coder, ERROR, Stream, Word, WordCoder};

/// Flag: a slip was corrected in the block that these bits come from.
pub(super) const CORRECTED: u32 = 4;

/// The sum of the places of the ones, counted from 1.
pub(super) fn moment(bits: &Bits) -> usize {
    (1..).zip(bits.iter()).filter(|(_, is_one)| *is_one).map(|(place, _)| place).sum()
}

/// A block with the bit at `place` lost, and with either bit put before it.
pub(super) fn slips(block: &Bits, place: usize) -> impl Iterator<Item = Bits> {
    let lost = (place < block.len()).then(|| spliced(block, place, 1, &[]));
    lost.into_iter().chain([false, true].map(|bit| spliced(block, place, 0, &[bit])))
}

fn spliced(bits: &Bits, place: usize, removed: usize, added: &[bool]) -> Bits {
    bits.iter()
        .take(place)
        .chain(added.iter().copied())
        .chain(bits.iter().skip(place + removed))
        .collect()
}

impl Moment {
    pub fn residue(&self, bits: &Bits) -> usize {
        moment(bits) % self.template.modulus
    }

    /// The transitions of a block as the channel carries it.
    pub fn transitions(&self, block: &Bits) -> Bits {
        let before = std::iter::once(false).chain(block.iter());
        block.iter().zip(before).map(|(bit, before)| bit != (before && self.on_levels)).collect()
    }

    /// The excesses of the balanced block that carries a word.
    pub fn balance(&self, word: &[usize]) -> Vec<usize> {
        let template = &self.template;
        let untraded = self.alphabet.join(&template.fill(word, &vec![0; template.pairs.len()]));
        let deficiency = (template.modulus - self.residue(&untraded)) % template.modulus;
        template.fill(word, &template.trades(deficiency).expect("the template was chosen so"))
    }

    /// Undoes a slip. The length and the weight tell its kind, and the moment its place.
    fn correct(&self, received: &Bits) -> Option<Bits> {
        let weight = received.count_ones();
        let beyond = |count: usize, usual: usize| count as isize - usual as isize;
        let (found, sent): (&[bool], &[bool]) = match (
            beyond(received.len(), self.template.length),
            beyond(weight, self.template.runs),
        ) {
            (0, 0) => (&[], &[]),
            (-1, 0) => (&[], &[false]),
            (-1, -1) => (&[], &[true]),
            (1, 0) => (&[false], &[]),
            (1, 1) => (&[true], &[]),
            (-1, -2) if self.on_levels => (&[false], &[true, true]),
            (1, 2) if self.on_levels => (&[true, true], &[false]),
            _ => return None,
        };
        let bits: Vec<bool> = received.iter().collect();
        let (whole, mut earlier_ones) = (moment(received), 0);
        let place = (0..=bits.len()).find(|&place| {
            let later_ones = weight - earlier_ones;
            earlier_ones += usize::from(bits.get(place) == Some(&true));
            let ones = |piece: &[bool]| {
                (place + 1..).zip(piece.to_vec()).filter_map(|(at, is_one)| is_one.then_some(at))
            };
            bits[place..].starts_with(found) && {
                let shifted = later_ones - ones(found).count();
                let gained = ones(sent).sum::<usize>() + shifted * sent.len();
                let lost = ones(found).sum::<usize>() + shifted * found.len();
                (whole + gained - lost).is_multiple_of(self.template.modulus)
            }
        })?;
        Some(spliced(received, place, found.len(), sent))
    }

    /// The word in a received block, if it is good or can be made so.
    pub fn restore(&self, received: &Bits) -> Option<Vec<usize>> {
        let block = self.alphabet.split(&self.correct(&self.transitions(received))?)?;
        let is_word = |place: &usize| self.template.places().all(|taken| taken != *place);
        let word: Vec<usize> = (0..block.len()).filter(is_word).map(|place| block[place]).collect();
        (word.iter().sum::<usize>() == self.word.excess).then_some(word)
    }
}

pub(super) struct Encoder(pub Arc<Moment>);

impl WordCoder for Encoder {
    fn word(&mut self, bits: &Word, out: &mut Stream) {
        let code = &self.0;
        let word = match &code.source {
            Some(source) => source.encode(&bits.bits),
            None => (code.alphabet.split(&bits.bits))
                .filter(|word| word.len() == code.word.runs && !bits.padded)
                .unwrap_or_else(|| code.word.even_word()),
        };
        let mut level = false;
        for is_one in code.alphabet.join(&code.balance(&word)).iter() {
            level = is_one != (level && code.on_levels);
            out.push_value(level.into(), 1, 0);
        }
    }
}

/// Takes blocks of n bits as long as two more follow. What is left at the end of a frame is a
/// block.
pub(super) struct Decoder {
    code: Arc<Moment>,
    held: Bits,
}

impl Decoder {
    pub fn new(code: Arc<Moment>) -> Self {
        Self { code, held: Bits::new() }
    }

    fn send(&self, block: &Bits, out: &mut Stream) {
        let (code, word) = (&self.code, self.code.restore(block));
        let status = if block.len() == code.template.length { 0 } else { CORRECTED };
        match (&code.source, word) {
            (Some(source), word) => source.decode(word.as_deref(), status, out),
            (None, Some(word)) => out.push(&code.alphabet.join(&word), status),
            (None, None) => out.push(&code.alphabet.join(&code.word.even_word()), ERROR),
        }
    }
}

impl Coder for Decoder {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        self.held.append(&input.bits);
        let n = self.code.template.length;
        let whole = self.held.len().saturating_sub(2) / n * n;
        (0..whole).step_by(n).for_each(|start| self.send(&self.held.slice(start..start + n), out));
        self.held = self.held.slice(whole..self.held.len());
    }

    fn end_frame(&mut self, out: &mut Stream) {
        let block = std::mem::take(&mut self.held);
        if !block.is_empty() {
            self.send(&block, out);
        }
    }
}
