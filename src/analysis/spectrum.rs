//! Power spectra of levels of +1 and -1. Frequencies are in cycles for each channel bit, and a
//! density is 1 everywhere for random levels.

use std::f64::consts::TAU;
use std::ops::Range;

use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex;
use rustfft::{Fft, FftDirection};

use crate::bits::Bits;

/// Long enough to have a dozen bins below the lowest frequency that is reported.
pub(super) const SEGMENT_BITS: usize = 1 << 17;

/// Welch's estimate, from Hann-windowed segments that overlap by half.
pub(super) struct Periodogram {
    bins: Vec<f64>,
}

impl Periodogram {
    /// Estimates the spectrum of `levels`, which must be at least one segment long.
    pub fn of(levels: &Bits) -> Self {
        // A planner would compile every algorithm of the crate into ours, for this one length.
        let fft = Radix4::new(SEGMENT_BITS, FftDirection::Forward);
        let hann = |place| 1.0 - (TAU * place as f64 / SEGMENT_BITS as f64).cos();
        let window: Vec<f64> = (0..SEGMENT_BITS).map(hann).collect();
        let starts = (0..=levels.len() - SEGMENT_BITS).step_by(SEGMENT_BITS / 2);
        let scale = starts.clone().count() as f64
            * window.iter().map(|weight| weight * weight).sum::<f64>();
        let mut bins = vec![0.0; SEGMENT_BITS / 2 + 1];
        for start in starts {
            let sample = |(weight, place): (&f64, usize)| {
                Complex::from(if levels.bit(place) { *weight } else { -weight })
            };
            let mut segment: Vec<Complex<f64>> = window.iter().zip(start..).map(sample).collect();
            fft.process(&mut segment);
            bins.iter_mut().zip(segment).for_each(|(bin, value)| *bin += value.norm_sqr() / scale);
        }
        Self { bins }
    }

    /// The mean density in a band.
    pub fn density(&self, band: &Range<f64>) -> f64 {
        let bin = |frequency: f64| {
            ((frequency * SEGMENT_BITS as f64).round() as usize).min(self.bins.len() - 1)
        };
        let bins = &self.bins[bin(band.start)..=bin(band.end)];
        bins.iter().sum::<f64>() / bins.len() as f64
    }
}

/// The frequencies that are reported, each with the band that it stands for: ten to a decade from
/// 0.0001 to 0.01, then evenly spaced up to a half.
pub(super) fn grid() -> impl Iterator<Item = (f64, Range<f64>)> {
    const STEP: f64 = 0.0025;
    let low = (-40..=-20).map(|tenths| 10_f64.powf(f64::from(tenths) / 10.0));
    let high = (5..=200).map(|steps| f64::from(steps) / STEP.recip());
    low.chain(high).map(|frequency| {
        let reach = (0.115 * frequency).min(STEP / 2.0);
        (frequency, frequency - reach..frequency + reach)
    })
}

/// A density in decibels. There is a floor, so that no power at all still gives a number.
pub(super) fn decibels(density: f64) -> f64 {
    10.0 * density.max(1e-15).log10()
}
