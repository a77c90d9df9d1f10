//! The words that co-simulation must not miss.

use num_bigint::BigUint;
use num_traits::One;

use super::design::Dklr;
use crate::bits::Bits;
use crate::model::Stream;

impl Dklr {
    /// Ranks at a weight and just below it, where a comparison that is off by one shows; and every
    /// pair of words with extreme ends, for the merging bits.
    pub fn hard_sources(&self) -> Vec<Stream> {
        let limit = BigUint::one() << self.m;
        let frame = |ranks: &mut dyn Iterator<Item = BigUint>| {
            let mut bits = Bits::new();
            ranks
                .filter(|rank| *rank < limit)
                .for_each(|rank| bits.append(&Bits::from_integer(&rank, self.m)));
            Stream::from(bits)
        };
        let mut at_weights =
            self.sampled_weights().flat_map(|weight| [weight - 1_u8, weight.clone()]);
        let ends = self.ranks_with_extreme_ends();
        let mut pairs = ends
            .iter()
            .flat_map(|first| ends.iter().flat_map(move |second| [first.clone(), second.clone()]));
        vec![frame(&mut at_weights), frame(&mut pairs)]
    }

    /// Random runs that keep d and k. Some of the words are no codewords all the same, because the
    /// weights are truncated or the rank is too large, and the decoder must flag them.
    pub fn hard_channels(&self) -> Vec<Stream> {
        let limits = self.merging.limits;
        let longest = limits.k.unwrap_or(self.n).max(limits.d);
        let mut rng = fastrand::Rng::with_seed(0);
        let mut bits = Bits::new();
        while bits.len() < 24 * self.n {
            let zeros = if rng.bool() {
                rng.usize(limits.d..=longest)
            } else {
                rng.usize(limits.d..=longest.min(limits.d + 2))
            };
            bits.resize(bits.len() + zeros);
            bits.push(true);
        }
        vec![bits.into()]
    }

    /// Every weight of a word of a few hundred bits; fewer of a longer one, to bound the run time.
    fn sampled_weights(&self) -> impl Iterator<Item = &BigUint> {
        let stride = (self.n * self.n).div_ceil(1 << 18);
        self.weights.iter().step_by(stride).filter(|weight| weight.bits() > 0)
    }

    /// For short and long runs of zeros at each end of a word, a rank that has them.
    fn ranks_with_extreme_ends(&self) -> Vec<BigUint> {
        let length = self.weights.len();
        let d = self.merging.limits.d;
        let runs =
            |most: usize| [0, 1, most / 2, most.saturating_sub(1), most].map(|run| run.min(most));
        let most_trailing = self.merging.most_trailing().unwrap_or(d).min(length - 1);
        let last_rank = (BigUint::one() << self.m) - 1_u8;
        let most_leading =
            self.unrank(last_rank).iter().take_while(|bit| !bit).count().min(length - 1);
        let mut ranks = Vec::new();
        for (leading, trailing) in runs(most_leading)
            .into_iter()
            .zip(runs(most_trailing).into_iter().rev())
            .chain([(0, 0)])
        {
            let last_one = length - 1 - trailing;
            let mut word = Bits::zeros(length);
            for place in (leading..last_one.saturating_sub(d)).step_by(d + 1).chain([last_one]) {
                word.set(place, true);
            }
            ranks.push(self.rank(&word));
        }
        ranks.dedup();
        ranks
    }
}
