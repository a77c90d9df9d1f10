//! An optical disc and its drive: a linear read-out with white noise, an equaliser, a Viterbi
//! detector and, for a parity-check code, a post-processor.
//!
//! The channel is that of K. Cai and K. A. S. Immink, "A General Construction of Constrained
//! Parity-Check Codes for Optical Recording".

mod equaliser;
mod postprocessor;
mod readout;
#[cfg(test)]
mod tests;
mod viterbi;

use fastrand::Rng;

use equaliser::Equaliser;
use postprocessor::Postprocessor;
use readout::Readout;
use viterbi::Viterbi;

use crate::bits::Bits;
use crate::core::Core;
use crate::damage::{Frames, sends_levels};
use crate::error::{Result, ensure};
use crate::model::{levels_of, transitions_of};

/// Blank channel bits on each side of a frame, in which the filters and the detector settle.
const GUARD_BITS: usize = 48;
/// The channel bits that the equaliser is fitted to.
const TRAINING_BITS: usize = 40_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Disc {
    /// The user signal-to-noise ratio, in decibels.
    pub snr: f64,
    /// The optical cut-off frequency over the user bit rate. Lower is denser.
    pub cutoff: f64,
}

impl Disc {
    pub(super) fn check(self) -> Result<()> {
        let Self { snr, cutoff } = self;
        ensure!((-20.0..=60.0).contains(&snr), "the SNR must be from -20 to 60 dB, not {snr}");
        ensure!((0.2..=2.0).contains(&cutoff), "the cut-off must be from 0.2 to 2, not {cutoff}");
        Ok(())
    }
}

/// All that lies between the encoder and the decoder of one code.
pub(super) struct Drive {
    readout: Readout,
    equaliser: Equaliser,
    viterbi: Viterbi,
    postprocessor: Option<Postprocessor>,
    sends_levels: bool,
    /// The code promises nothing of the level before a frame.
    starts_anywhere: bool,
}

impl Drive {
    pub fn new(core: &Core, disc: Disc) -> Self {
        let (shape, constraint) = (core.shape(), core.code().design().constraint());
        let sends_levels = sends_levels(core);
        let readout = Readout::new(disc, shape.rate());
        let words = TRAINING_BITS.div_ceil(shape.channel_bits);
        let (source, mut rng) = Frames { words, ..Frames::new(core, 0) }.source(0);
        let sent = core.encode(&source);
        let marks = marks((if sends_levels { sent } else { levels_of(&sent) }).iter());
        let equaliser = Equaliser::fitted(&marks, &readout.read(&marks, &mut rng));
        let d = constraint.runs.map_or(0, |limits| limits.d);
        Self {
            viterbi: Viterbi::new(&equaliser.target, d),
            postprocessor: Postprocessor::new(core, &equaliser.target, d),
            readout,
            equaliser,
            sends_levels,
            starts_anywhere: constraint.on_levels,
        }
    }

    /// The frame as the decoder gets it, and the wrong levels before the post-processor.
    pub fn read_back(&self, sent: &Bits, rng: &mut Rng) -> (Bits, usize) {
        let frame = if self.sends_levels { sent.clone() } else { levels_of(sent) };
        let (before, after) = (self.starts_anywhere && frame.bit(0), frame.bit(frame.len() - 1));
        let guard = |level| std::iter::repeat_n(level, GUARD_BITS);
        let written = marks(guard(before).chain(frame.iter()).chain(guard(after)));
        let samples = self.equaliser.apply(&self.readout.read(&written, rng));
        let mut detected = self.viterbi.detect(&samples);
        let span = GUARD_BITS..GUARD_BITS + frame.len();
        let faults =
            span.clone().filter(|&place| detected[place] != (written[place] > 0.0)).count();
        if let Some(postprocessor) = &self.postprocessor {
            postprocessor.correct(&mut detected, &samples, span.clone());
        }
        let frame: Bits = detected[span].iter().copied().collect();
        (if self.sends_levels { frame } else { transitions_of(&frame) }, faults)
    }
}

fn mark(level: bool) -> f64 {
    if level { 1.0 } else { -1.0 }
}

fn marks(levels: impl Iterator<Item = bool>) -> Vec<f64> {
    levels.map(mark).collect()
}

/// Output i is the sum of `taps[j] * input[i + j - behind]`, with zeros outside the input.
fn filter(input: &[f64], taps: &[f64], behind: usize) -> Vec<f64> {
    let padded = [&vec![0.0; behind], input, &vec![0.0; taps.len()]].concat();
    let mut output = vec![0.0; input.len()];
    for (offset, tap) in taps.iter().enumerate() {
        for (sum, sample) in output.iter_mut().zip(&padded[offset..]) {
            *sum += tap * sample;
        }
    }
    output
}
