//! Checks the finished weights against the constraint, without the recursion that made them.

use num_bigint::BigUint;
use num_traits::One;

use super::design::Dklr;

impl Dklr {
    /// By induction along a word, these keep the remainder below the weights still on offer. So a
    /// one comes before any run grows too long, and the remainder ends as zero.
    pub fn inequalities(&self) -> Vec<(String, bool)> {
        let length = self.weights.len();
        let mut sums = vec![BigUint::ZERO];
        for weight in &self.weights {
            sums.push(weight + &sums[sums.len() - 1]);
        }
        // The weights of a one at `first..=last`, as far as the word reaches.
        let offered = |first: usize, last: usize| {
            &sums[last.saturating_add(1).clamp(first.min(length), length)]
                - &sums[first.min(length)]
        };

        let limits = self.merging.limits;
        let (from_last, to_next) = self.merging.pivot_distances().unwrap_or((0, 0));
        let is_covered = |(place, weight): (usize, &BigUint)| {
            let most_zeros = |margin: usize| limits.k.map_or(length, |k| k - margin);
            let mut latest = place + 1 + most_zeros(if place == 0 { to_next } else { 0 });
            if place + 1 + most_zeros(from_last) < length - 1 {
                latest = latest.min(length - 2);
            }
            let may_end =
                self.merging.most_trailing().is_none_or(|most| length - 1 - place <= most);
            *weight <= offered(place + 1 + limits.d, latest) + u8::from(may_end)
        };
        let ranks = match self.merging.most_leading() {
            Some(most) => offered(0, most),
            None => offered(0, length) + 1_u8,
        };
        vec![
            (
                "each weight is at most the sum of the weights of the ones that may follow it"
                    .to_owned(),
                self.weights.iter().enumerate().all(is_covered),
            ),
            (
                format!(
                    "the weights of the ones that may start a word add up to at least 2^{}",
                    self.m
                ),
                ranks >= BigUint::one() << self.m,
            ),
        ]
    }
}
