//! Shares the words out among the states so that k holds.
//!
//! One limit on the zeros at either end of every word wastes too much. Instead each state gets its
//! own limit on leading zeros, and a word may enter only the states whose limit leaves room for
//! its trailing zeros.

use std::ops::Range;

use super::Types;
use crate::constraint::RunLimits;
use crate::design::{Edge, Machine};
use crate::engines::designer::subset::least_sufficient;
use crate::engines::designer::words::{Codeword, Rate};

/// The words of each state, and the fewest and the most leading zeros that they may have. Neither
/// bound falls from one state to the next.
pub(crate) struct Allocation {
    limits: RunLimits,
    rate: Rate,
    least_leading: Vec<usize>,
    pub most_leading: Vec<usize>,
    words: Vec<Vec<Codeword>>,
}

impl Allocation {
    /// `words` are in the order of [`Codeword::all`].
    pub fn find(words: &[Codeword], types: &Types, limits: RunLimits, rate: Rate) -> Option<Self> {
        let least_leading = types.least_leading();
        let most_leading = least_leading.clone();
        let mut allocation = Self { limits, rate, least_leading, most_leading, words: Vec::new() };
        loop {
            allocation.words = allocation.fill(words)?;
            let raised =
                allocation.words.iter().zip(&allocation.most_leading).map(|(words, &most)| {
                    words.iter().map(|word| word.leading).fold(most, usize::max)
                });
            let raised = Vec::from_iter(raised);
            if raised == allocation.most_leading {
                return Some(allocation);
            }
            allocation.most_leading = raised;
        }
    }

    /// Source words go first by next state, then along the state's list of words. That order lets
    /// the hardware store each channel word once.
    pub fn machine(&self) -> Machine {
        let edges_of = |words: &Vec<Codeword>| {
            let mut words =
                Vec::from_iter(words.iter().map(|word| (self.successors(word), word.bits)));
            words.sort_by_key(|(next, _)| (next.start, next.end));
            let into = |next: usize| {
                let words = words.iter().filter(move |(allowed, _)| allowed.contains(&next));
                words.map(move |&(_, word)| Edge { word, next })
            };
            (0..self.words.len()).flat_map(into).take(self.rate.source_words()).collect()
        };
        Machine {
            source_bits: self.rate.m,
            channel_bits: self.rate.n,
            lookahead: 0,
            filler: 0,
            entries: Vec::new(),
            tail: usize::from(self.words.len() > 1),
            edges: self.words.iter().map(edges_of).collect(),
        }
    }

    /// The states that may follow a word without breaking d or k.
    fn successors(&self, word: &Codeword) -> Range<usize> {
        let RunLimits { d, k } = self.limits;
        let keeps_k = |&most: &usize| k.is_none_or(|k| word.trailing + most <= k);
        self.least_leading.partition_point(|&least| word.trailing + least < d)
            ..self.most_leading.partition_point(keeps_k)
    }

    /// Each state takes the unused words with the fewest leading zeros that it may have.
    fn fill(&self, words: &[Codeword]) -> Option<Vec<Vec<Codeword>>> {
        let weight = |word: &Codeword| self.successors(word).len();
        let keeps_k =
            |word: &Codeword| self.limits.k.is_none_or(|k| word.bits != 0 && word.longest_run <= k);
        let mut classes = vec![Vec::new(); self.rate.n + 1];
        for word in words.iter().filter(|word| keeps_k(word) && weight(word) > 0) {
            classes[word.leading].push(*word);
        }
        let mut fill_state = |least: usize| {
            let (mut taken, mut need) = (Vec::new(), self.rate.source_words());
            for class in classes.iter_mut().skip(least) {
                if let Some((last, rest)) = least_sufficient(class, weight, need) {
                    *class = rest;
                    return Some([taken, last].concat());
                }
                need -= class.iter().map(weight).sum::<usize>();
                taken.append(class);
            }
            None
        };
        self.least_leading.iter().map(|&least| fill_state(least)).collect()
    }
}
