//! An alphabet made of the words of a list, alone or several at a time.

mod hardware;
mod list;
mod read;

use std::ops::Range;

pub(crate) use list::WordList;
pub(crate) use list::longest_zero_run;
pub(crate) use read::items;

use super::steps::Alphabet;
use crate::blocks::circuit::Circuit;

/// An alphabet in which each symbol stands for `combine` words of a list. The symbol, less `first`
/// and plus `skipped`, is written in the base of the list's length. Its digits, highest first, are
/// the places of those words in the list.
pub(super) struct Words {
    pub list: WordList,
    /// How many words make one symbol.
    pub combine: usize,
    /// The lowest symbol.
    pub first: u64,
    /// How many of the lowest combinations of words are never sent.
    pub skipped: u64,
}

impl Words {
    fn base(&self) -> u64 {
        self.list.words.len() as u64
    }

    /// What each digit is worth, highest first.
    fn weights(&self) -> impl Iterator<Item = u64> {
        (0..self.combine as u32).rev().map(|place| self.base().pow(place))
    }

    fn combinations(&self) -> u64 {
        self.base().pow(self.combine as u32)
    }
}

impl Alphabet for Words {
    fn symbols(&self) -> Range<u64> {
        self.first..self.first + self.combinations() - self.skipped
    }

    fn word_bits(&self) -> usize {
        self.list.width * self.combine
    }

    fn word(&self, symbol: u64) -> u64 {
        let number = symbol - self.first + self.skipped;
        let words =
            self.weights().map(|weight| self.list.words[(number / weight % self.base()) as usize]);
        words.fold(0, |joined, word| joined << self.list.width | u64::from(word))
    }

    fn symbol(&self, word: u64) -> Result<u64, u64> {
        let width = self.list.width;
        let mut parts =
            (0..self.combine).rev().map(|place| word >> (place * width) & ((1 << width) - 1));
        let number = parts
            .try_fold(0, |number, part| Some(number * self.base() + self.list.place(part as u32)?));
        number
            .and_then(|number| number.checked_sub(self.skipped))
            .map(|number| number + self.first)
            .ok_or(0)
    }

    fn encoder_stage(&self) -> Option<Circuit> {
        hardware::encoder(self)
    }

    fn decoder_stage(&self) -> Circuit {
        hardware::decoder(self)
    }

    fn corner_symbols(&self) -> Vec<u64> {
        let repeated =
            (0..self.base()).map(|digit| self.weights().map(|weight| digit * weight).sum());
        let numbers = repeated.chain([self.skipped]);
        numbers
            .filter_map(|number: u64| Some(number.checked_sub(self.skipped)? + self.first))
            .collect()
    }

    fn corner_words(&self) -> Vec<u64> {
        // Only the last word of a symbol varies. The others are the list's last word, so that the
        // combination is not one of those that are skipped.
        let good = self.word(self.symbols().end - 1) >> self.list.width << self.list.width;
        let tabled =
            if self.list.width <= WordList::MAX_TABLE_WIDTH { 1 << self.list.width } else { 0 };
        (0..tabled).map(|word| good | word).collect()
    }
}
