//! A stream as the line carries it: levels, their runs and their running sum.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::bits::Bits;

/// How often each distance from a transition to the next occurs. It is the zeros between, plus one.
pub(super) fn count_runs(transitions: &Bits) -> BTreeMap<usize, usize> {
    let places =
        || transitions.iter().enumerate().filter(|(_, turns)| *turns).map(|(place, _)| place);
    tally(places().zip(places().skip(1)).map(|(before, place)| place - before))
}

pub(super) fn tally(values: impl IntoIterator<Item = usize>) -> BTreeMap<usize, usize> {
    let mut counts = BTreeMap::new();
    values.into_iter().for_each(|value| *counts.entry(value).or_default() += 1);
    counts
}

/// The running sum of the levels, taken as +1 and -1.
#[derive(Serialize)]
pub(super) struct DigitalSum {
    /// How many different values it takes.
    pub span: u64,
    pub variance: f64,
}

impl DigitalSum {
    /// Measures `levels`, which must not be empty.
    pub fn of(levels: &Bits) -> Self {
        let (mut sum, mut least, mut most) = (0_i64, 0, 0);
        let (mut total, mut squares) = (0_i128, 0_i128);
        for level in levels.iter() {
            sum += if level { 1 } else { -1 };
            (least, most) = (least.min(sum), most.max(sum));
            total += i128::from(sum);
            squares += i128::from(sum * sum);
        }
        let count = levels.len() as f64;
        let mean = total as f64 / count;
        Self { span: most.abs_diff(least) + 1, variance: squares as f64 / count - mean * mean }
    }
}
