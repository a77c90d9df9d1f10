//! The words that co-simulation must not miss.

use std::collections::BTreeMap;

use super::design::{Knuth, Variant};
use super::front::Front;
use crate::bits::Bits;
use crate::model::Stream;

/// Random words among which to look for rare places of the interfix.
const TRIED_WORDS: usize = 1500;
const KEPT_WORDS: usize = 48;

impl Knuth {
    /// Random source bits for this many words, all of which the code can carry.
    pub fn random_source(&self, words: usize, rng: &mut fastrand::Rng) -> Bits {
        if !matches!(self.front, Front::None) {
            return Bits::random(words * self.source_bits(), rng);
        }
        let mut source = Bits::new();
        (0..words).for_each(|_| source.append(&self.bare_source(&self.random_word(rng))));
        source
    }

    /// A random word that can be balanced, whether or not the front gives it.
    fn random_word(&self, rng: &mut fastrand::Rng) -> Vec<usize> {
        if self.variant != Variant::Fl {
            return (0..self.size).map(|_| rng.usize(..=self.alphabet.most_excess())).collect();
        }
        let outlines = self.alphabet.outlines(self.size);
        self.alphabet.random_word(outlines[rng.usize(..outlines.len())], rng)
    }

    /// Words whose interfixes are spread over all places and gaps, the last place included.
    pub fn hard_source(&self) -> Stream {
        let mut rng = fastrand::Rng::with_seed(0);
        let mut found = BTreeMap::new();
        for _ in 0..TRIED_WORDS {
            let source = self.random_source(1, &mut rng);
            let word = self.runs_of(&match &self.front {
                Front::Dklr(code) => code.encoder_model().frame(&source.clone().into()).bits,
                _ => source.clone(),
            });
            let (place, gap) = self.balancing_places(&word).next().unwrap_or_default();
            found.insert((word.len() - place, gap), source);
        }
        let spread = found.values().step_by(found.len().div_ceil(KEPT_WORDS));
        spread.flat_map(Bits::iter).collect::<Bits>().into()
    }

    /// Good blocks that the encoder does not choose, and the same with one run changed or two
    /// swapped.
    pub fn hard_channels(&self) -> Vec<Stream> {
        let mut rng = fastrand::Rng::with_seed(0);
        let frame = |number: usize| {
            let word = self.random_word(&mut rng);
            let places = self
                .balancing_places(&word)
                .filter(|(place, _)| self.variant == Variant::Fl || *place < self.size);
            let (place, gap) = places.last().unwrap_or_default();
            let mut block = self.balance_at(&word, place, gap);
            let [first, second] =
                [place + rng.usize(..3), rng.usize(..block.len())].map(|run| run % block.len());
            match number % 3 {
                0 => {}
                1 => block.swap(first, second),
                _ => block[first] = rng.usize(..=self.channel_alphabet().most_excess()),
            }
            self.alphabet.join(&block).into()
        };
        (0..24).map(frame).collect()
    }
}
