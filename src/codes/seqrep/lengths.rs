//! How long a word of rate (n-1)/n can be: the paper's Table I.

use super::design::Method;

impl Method {
    /// The longest word of this method. A longer one has more places than there are pointers.
    pub fn longest_word(self, k: usize, concatenates: bool) -> usize {
        let front = usize::from(concatenates);
        match self {
            Self::A => (1 << (k - 1)) + k + 1 - front,
            Self::B => (1 << k) + k - 1 - front,
            Self::C if concatenates => (2 << k) + k + 2 - (2 << k.div_ceil(2)) - (4 << (k / 2)),
            Self::C => (2 << k) + k - 4,
        }
    }
}

/// The longest word of any code of rate (n-1)/n. Past it, fewer than half of all words keep k.
pub(super) fn longest_possible(k: usize, concatenates: bool) -> usize {
    shares_that_keep(k, concatenates).skip(1).take_while(|&share| share >= 0.5).count()
}

/// For each length from 0, the share of all words that keep k. To concatenate, a word may start
/// with floor(k/2) zeros and end with ceil(k/2).
pub(super) fn shares_that_keep(k: usize, concatenates: bool) -> impl Iterator<Item = f64> {
    let (zeros_before, trailing) =
        if concatenates { (k.div_ceil(2), k.div_ceil(2)) } else { (0, k) };
    let mut by_open_run = vec![0.0; k + 1];
    by_open_run[zeros_before] = 1.0;
    std::iter::repeat_with(move || {
        let share = by_open_run[..=trailing].iter().sum();
        by_open_run[k] = by_open_run.iter().sum();
        by_open_run.rotate_right(1);
        by_open_run.iter_mut().for_each(|share| *share /= 2.0);
        share
    })
}
