//! Subset sum, by which designers share words out among states.

use num_bigint::BigUint;
use num_traits::One;

/// Parts `items` into a subset of the least weight that is `need` or more, and the rest. Of such
/// subsets it is the one that takes the earliest items.
pub(crate) fn least_sufficient<T: Copy>(
    items: &[T],
    weight: impl Fn(&T) -> usize,
    need: usize,
) -> Option<(Vec<T>, Vec<T>)> {
    let bound = need + items.iter().map(&weight).max()?;
    let mask = (BigUint::one() << bound) - 1_u8;
    // Bit s of sums[i] is set if some of the last i items weigh s.
    let mut sums = vec![BigUint::one()];
    for (count, item) in items.iter().rev().enumerate() {
        sums.push((&sums[count] << weight(item) | &sums[count]) & &mask);
    }
    let mut left = (need..bound).find(|&sum| sums[items.len()].bit(sum as u64))?;
    let mut later = sums.iter().rev().skip(1);
    Some(items.iter().partition(|item| {
        let rest = later.next().zip(left.checked_sub(weight(item)));
        rest.filter(|(sums, rest)| sums.bit(*rest as u64)).map(|(_, rest)| left = rest).is_some()
    }))
}
