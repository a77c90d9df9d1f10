//! The golden model.

use std::ops::Range;
use std::sync::Arc;

use super::OverlappingCode;
use super::code::SUM_BITS;
use super::table::Candidates;
use crate::bits::Bits;
use crate::model::{DigitalSum, ERROR, Stream, Word, WordCoder, map_words};

pub(super) struct Encoder {
    pub code: Arc<OverlappingCode>,
    pub state: usize,
    /// The running digital sum of the words that have been sent.
    pub sum: DigitalSum<SUM_BITS>,
    /// The two addresses of a word that is not yet chosen.
    choice: Option<[usize; 2]>,
    /// The addresses of the words that wait behind it, none of which has a choice.
    followers: Vec<usize>,
}

impl Encoder {
    pub fn new(code: Arc<OverlappingCode>) -> Self {
        Self { code, state: 0, sum: DigitalSum::default(), choice: None, followers: Vec::new() }
    }

    fn take(&mut self, source: usize, out: &mut Stream) {
        let Candidates { first, second } = self.code.table.candidates(self.state, source);
        self.state = self.code.table.next_states[first];
        if let Some(second) = second {
            self.settle(out);
            self.choice = Some([first, second]);
        } else {
            self.followers.push(first);
        }
        if self.choice.is_none() || self.followers.len() == self.code.lookahead {
            self.settle(out);
        }
    }

    /// Sends all that waits, with the choice that leaves the smaller sum at the end of it.
    fn settle(&mut self, out: &mut Stream) {
        let table = &self.code.table;
        let add =
            |sum: DigitalSum<SUM_BITS>, &address: &usize| sum.after(table.swing(address)).wrapped();
        let outcome = |address: &usize| self.followers.iter().fold(add(self.sum, address), add);
        let chosen = self
            .choice
            .take()
            .into_iter()
            .flatten()
            .min_by_key(|address| outcome(address).magnitude());
        for address in chosen.into_iter().chain(self.followers.drain(..)) {
            self.sum = add(self.sum, &address);
            out.push_value(table.words[address].into(), table.word_bits, 0);
        }
    }
}

impl WordCoder for Encoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        self.take(word.bits.value(0, word.bits.len()) as usize, out);
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        let m = self.code.table.source_bits;
        let next = self.code.table.candidates(self.state, input.value(range.start, m) as usize);
        if self.choice.is_some() && next.second.is_none() {
            return 0;
        }
        // If a choice is open, the next word opens another, so the plain path would settle it too.
        self.settle(out);
        self.take_many(input, range, &mut out.bits)
    }

    fn end_frame(&mut self, out: &mut Stream) {
        (0..self.code.tail_words()).for_each(|_| self.take(0, out));
        self.settle(out);
    }
}

pub(super) struct Decoder {
    code: Arc<OverlappingCode>,
    split: Option<usize>,
    /// In a code with twins, the address of the word before; `Some(None)` if it has none.
    previous: Option<Option<usize>>,
}

impl Decoder {
    pub fn new(code: Arc<OverlappingCode>) -> Self {
        Self { split: code.table.split(), previous: None, code }
    }

    fn send(&self, address: Option<usize>, is_sure: bool, out: &mut Stream) {
        let flags = if address.is_some() && is_sure { 0 } else { ERROR };
        out.push_value(address.unwrap_or(0) as u64, self.code.table.source_bits, flags);
    }
}

fn address(places: &[u32], word: usize) -> Option<usize> {
    (places[word] as usize).checked_sub(1)
}

impl WordCoder for Decoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let address = address(self.code.places(), word.bits.value(0, word.bits.len()) as usize);
        let Some(split) = self.split else { return self.send(address, true, out) };
        match self.previous.replace(address) {
            Some(Some(twin)) if self.code.table.is_twin(twin) => {
                let is_second = address.is_some_and(|next| next >= split);
                self.send(Some(twin + usize::from(is_second)), address.is_some(), out);
            }
            Some(previous) => self.send(previous, true, out),
            None => {}
        }
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        let (table, places, mut previous) = (&self.code.table, self.code.places(), self.previous);
        let sizes = (table.word_bits, table.source_bits);
        let taken = map_words((input, range), sizes, &mut out.bits, |word| {
            let mut address = address(places, word)?;
            if let Some(split) = self.split {
                let present = previous??;
                previous = Some(Some(address));
                address = present + usize::from(table.is_twin(present) & (address >= split));
            }
            Some((address & (table.page() - 1)) as u32)
        });
        self.previous = previous;
        taken
    }

    fn end_frame(&mut self, _: &mut Stream) {
        self.previous = None;
    }
}
