//! The figures of a code on random data, beside those of its constraint's maxentropic source.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::Serialize;

use super::ideal::IdealSource;
use super::propagation::{Propagation, trials_within};
use super::signal::{DigitalSum, count_runs};
use super::spectrum::{Periodogram, SEGMENT_BITS, decibels, grid};
use super::{error_propagation, in_parallel};
use crate::bits::Bits;
use crate::core::Core;
use crate::model::{levels_of, transitions_of};
use crate::registry::Code;

/// Braun and Immink's yardstick of DC suppression, as a share of the source bit rate.
const LOW_FREQUENCY: f64 = 1e-3;

/// How much to simulate.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub channel_bits: usize,
    /// The trials of error propagation. `None` picks as many as decode about twice `channel_bits`.
    pub trials: Option<usize>,
    pub seed: u64,
}

impl Effort {
    pub const CHANNEL_BITS: RangeInclusive<usize> = 2 * SEGMENT_BITS..=1 << 30;
    pub const TRIALS: RangeInclusive<usize> = 1..=100_000_000;
}

#[derive(Serialize)]
pub(crate) struct Comparison {
    pub(super) codes: Vec<Analysis>,
}

#[derive(Serialize)]
pub(super) struct Analysis {
    pub code: String,
    pub constraint: String,
    pub rate: f64,
    pub capacity: f64,
    pub efficiency: f64,
    /// The length of the stream that was measured.
    pub bits: usize,
    pub digital_sum: DigitalSum,
    /// The density at a thousandth of the source bit rate, with both axes scaled to that rate.
    pub low_frequency_db: f64,
    pub maxentropic_low_frequency_db: f64,
    pub runs: Vec<Run>,
    pub spectrum: Vec<Density>,
    pub error_propagation: Propagation,
}

#[derive(Serialize)]
pub(super) struct Run {
    pub length: usize,
    pub share: f64,
    pub maxentropic: f64,
}

#[derive(Serialize)]
pub(super) struct Density {
    pub frequency: f64,
    pub density: f64,
    pub maxentropic: f64,
}

impl Comparison {
    /// `progress` hears how many codes are done.
    pub fn of(codes: &[Code], effort: Effort, progress: impl Fn(usize) + Sync) -> Self {
        let done = AtomicUsize::new(0);
        let analyse = |code: &Code| {
            let analysis = Analysis::of(&Core::new(code.clone()), effort);
            progress(done.fetch_add(1, Ordering::Relaxed) + 1);
            analysis
        };
        Self { codes: in_parallel(codes, analyse) }
    }
}

impl Analysis {
    pub fn of(core: &Core, effort: Effort) -> Self {
        let (shape, constraint) = (core.shape(), core.code().design().constraint());
        let (rate, capacity) = (core.code().design().information_rate(), constraint.capacity());
        let words =
            (effort.channel_bits as f64 * shape.rate() / shape.source_bits as f64).ceil() as usize;
        let channel = core.encode(&Bits::random(
            words * shape.source_bits,
            &mut fastrand::Rng::with_seed(effort.seed),
        ));
        let levels = if constraint.on_levels { channel } else { levels_of(&channel) };

        let source = IdealSource::of(&constraint);
        let (measured, ideal) = (Periodogram::of(&levels), source.spectrum());
        let point = |(frequency, band)| Density {
            frequency,
            density: measured.density(&band),
            maxentropic: ideal.density(frequency),
        };
        let low = LOW_FREQUENCY * rate;
        let trials = effort.trials.unwrap_or_else(|| trials_within(core, 2 * effort.channel_bits));
        Self {
            code: core.code().to_string(),
            constraint: constraint.to_string(),
            rate,
            capacity,
            efficiency: rate / capacity,
            bits: levels.len(),
            digital_sum: DigitalSum::of(&levels),
            low_frequency_db: decibels(rate * measured.density(&(0.8 * low..1.2 * low))),
            maxentropic_low_frequency_db: decibels(rate * ideal.density(low)),
            runs: runs(&levels, &source.run_shares()),
            spectrum: grid().map(point).collect(),
            error_propagation: error_propagation(core, trials, effort.seed),
        }
    }
}

/// The share of each run length that occurs, or that the ideal source would be expected to send at
/// least once in as many runs.
fn runs(levels: &Bits, ideal: &[f64]) -> Vec<Run> {
    let counts = count_runs(&transitions_of(levels));
    let total = counts.values().sum::<usize>().max(1) as f64;
    let run = |length: usize| Run {
        length,
        share: counts.get(&length).map_or(0.0, |&count| count as f64 / total),
        maxentropic: ideal.get(length - 1).copied().unwrap_or(0.0),
    };
    let longest = counts.keys().last().map_or(0, |&length| length).max(ideal.len());
    (1..=longest).map(run).filter(|run| run.share > 0.0 || run.maxentropic * total >= 1.0).collect()
}
