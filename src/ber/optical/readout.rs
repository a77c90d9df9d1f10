//! The generalised Braat-Hopkins model of the read-out, sampled once a channel bit.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;

use super::{Disc, filter};

/// The taps on each side of the centre of the response. It falls as the square of the distance.
const REACH: usize = 16;
/// The signal power in the SNR is that of uncoded bits at this cut-off, whatever the disc's is.
const REFERENCE_CUTOFF: f64 = 0.33;

pub(super) struct Readout {
    pub response: Vec<f64>,
    /// The standard deviation of the noise.
    pub noise: f64,
}

impl Readout {
    /// The read-out for a code of this rate. A channel bit is `rate` times as long as a user bit.
    pub fn new(disc: Disc, rate: f64) -> Self {
        let signal: f64 = response(REFERENCE_CUTOFF).iter().map(|tap| tap * tap).sum();
        let user_noise = signal / 10_f64.powf(disc.snr / 10.0);
        Self { response: response(rate * disc.cutoff), noise: (user_noise / rate).sqrt() }
    }

    pub fn read(&self, marks: &[f64], rng: &mut Rng) -> Vec<f64> {
        let mut samples = filter(marks, &self.response, REACH);
        for pair in samples.chunks_mut(2) {
            // Box and Muller's two normal deviates.
            let radius = self.noise * (-2.0 * (1.0 - rng.f64()).ln()).sqrt();
            let (sine, cosine) = (TAU * rng.f64()).sin_cos();
            pair.iter_mut().zip([sine, cosine]).for_each(|(sample, side)| *sample += radius * side);
        }
        samples
    }
}

/// The response to one bit, with a gain of 1 at DC. `cutoff` is the cut-off frequency divided by
/// the rate of those bits.
fn response(cutoff: f64) -> Vec<f64> {
    const SLICES: usize = 1000;
    let tap = |time: f64| {
        let slice = |index: usize| {
            let share = (index as f64 + 0.5) / SLICES as f64;
            let frequency = share * cutoff;
            let lens = 2.0 / PI * (share.acos() - share * (1.0 - share * share).sqrt());
            let bit = (PI * frequency).sin() / (PI * frequency);
            lens * bit * (TAU * frequency * time).cos()
        };
        2.0 * cutoff / SLICES as f64 * (0..SLICES).map(slice).sum::<f64>()
    };
    (0..=2 * REACH).map(|index| tap(index as f64 - REACH as f64)).collect()
}
