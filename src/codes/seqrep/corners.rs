//! The words that co-simulation must not miss.

use std::iter::{repeat, repeat_n};

use super::design::{Method, Seqrep};
use crate::bits::Bits;
use crate::model::Stream;

/// Every channel word up to this length is tried.
const MAX_EXHAUSTIVE_BITS: usize = 10;
/// About this many bits are encoded in the search for the most cuts.
const SEARCH_BITS: usize = 1 << 20;

pub(super) fn frame(words: &[Vec<bool>]) -> Stream {
    words.iter().flatten().copied().collect::<Bits>().into()
}

impl Seqrep {
    /// Many cuts of each kind, cuts inside one run, and the first and the last places for a cut.
    pub fn hard_sources(&self) -> Vec<Vec<bool>> {
        let (k, m) = (self.k, self.n - 1);
        let run = |zeros: usize| repeat_n(false, zeros).chain([true]);
        let word = |bits: &mut dyn Iterator<Item = bool>| bits.take(m).collect::<Vec<_>>();
        let mut words = vec![self.source_with_most_cuts()];
        for zeros in [k / 2 + 1, k, k + 1, 2 * k + 2] {
            words.push(word(&mut run(zeros).cycle()));
        }
        let one_a_block = m.div_ceil(k + 2);
        words.push(word(&mut repeat_n(false, m - one_a_block).chain(repeat(true))));
        for after in 0..=3.min(m - k - 1) {
            let before = repeat_n(true, m - k - 1 - after);
            words.push(word(&mut before.chain(run(k + 1)).chain(repeat(true))));
        }
        // Method B' cuts all of this word away, even the final one, so that Z is empty.
        let inner_cuts = run(k + 1).cycle().take(self.n % (k + 1) * (k + 2));
        words.push(word(&mut inner_cuts.chain(repeat(false))));
        words
    }

    /// A source word with as many cuts as possible. For methods A and B it is all zeros, except for
    /// a single one where that lets B' cut its final one too. Method C has no known worst case, so
    /// a random search looks for a bad one.
    pub fn source_with_most_cuts(&self) -> Vec<bool> {
        let mut best = vec![false; self.n - 1];
        if self.method == Method::B && self.concatenates && self.n.is_multiple_of(self.k + 1) {
            best[self.k] = true;
        }
        if self.method != Method::C {
            return best;
        }
        let mut rng = fastrand::Rng::with_seed(0);
        let mut most = self.cut(&best).1.len();
        for _ in 0..SEARCH_BITS / self.n.max(64) {
            let mut trial = best.clone();
            for _ in 0..rng.usize(1..=4) {
                trial[rng.usize(..self.n - 1)] ^= true;
            }
            let cuts = self.cut(&trial).1.len();
            if cuts >= most {
                (best, most) = (trial, cuts);
            }
        }
        best
    }

    /// Words with damage where the pointers are, and long chains of random pointers.
    pub fn hard_channels(&self) -> Vec<Vec<bool>> {
        let n = self.n;
        if n <= MAX_EXHAUSTIVE_BITS {
            return (0..1 << n).map(|word| Bits::from_value(word, n).iter().collect()).collect();
        }
        let mut rng = fastrand::Rng::with_seed(0);
        let codewords: Vec<_> = self.hard_sources().iter().map(|word| self.encode(word)).collect();
        let mut words = Vec::new();
        for codeword in codewords.iter().cycle().take((8000 / n).max(codewords.len())) {
            let mut damaged = codeword.clone();
            let reach = if rng.bool() { n } else { n.min(3 * self.k) };
            damaged[n - 1 - rng.usize(..reach)] ^= true;
            words.extend([damaged, self.random_chain(&mut rng)]);
        }
        words
    }

    fn random_chain(&self, rng: &mut fastrand::Rng) -> Vec<bool> {
        let mut word: Vec<bool> = Bits::random(self.n, rng).iter().collect();
        let shorts = self.short_pointers();
        for _ in 0..rng.usize(1..=self.n / self.k) {
            match rng.choice(&shorts).filter(|_| rng.bool()) {
                Some((_, pointer)) => word.extend(pointer.bits()),
                None => word.extend(Bits::random(self.pointer_bits(), rng).iter()),
            }
            word.extend([true, false].into_iter().filter(|_| self.method != Method::C));
        }
        if self.method == Method::C {
            word.extend([true].into_iter().chain(repeat_n(false, rng.usize(..=self.k))));
        }
        word.split_off(word.len() - self.n)
    }
}
