//! What one wrong channel bit does to the decoded data.

use serde::Serialize;

use super::signal::tally;
use crate::bits::Bits;
use crate::core::Core;

/// Whole words of at least this many channel bits lie on each side of those that get the error.
const MARGIN_BITS: usize = 128;
/// Encoding is the slower direction, so a frame serves several trials.
const TRIALS_A_FRAME: usize = 8;

#[derive(Serialize)]
pub(crate) struct Propagation {
    pub trials: usize,
    /// Wrong source bits for each wrong channel bit.
    pub mean_bit_errors: f64,
    pub most_bit_errors: usize,
    /// Source bits from the first wrong one to the last.
    pub longest_burst: usize,
    /// The share of the trials in which the decoder raised its error flag.
    pub flagged: f64,
    pub histogram: Vec<Outcome>,
}

#[derive(Serialize)]
pub(crate) struct Outcome {
    pub bit_errors: usize,
    pub share: f64,
}

/// Flips one channel bit of a frame of random data, `trials` times; at least once.
pub(crate) fn error_propagation(core: &Core, trials: usize, seed: u64) -> Propagation {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (mut source, mut channel) = (Bits::new(), Bits::new());
    let (mut counts, mut longest_burst, mut flagged) = (Vec::new(), 0, 0);
    for trial in 0..trials {
        if trial % TRIALS_A_FRAME == 0 {
            source = Bits::random(frame_words(core) * core.shape().source_bits, &mut rng);
            channel = core.encode(&source);
        }
        let third = (((source.len() / 3) as f64 / core.shape().rate()).round() as usize)
            .min(channel.len() / 2);
        let (mut received, place) = (channel.clone(), third + rng.usize(..third.max(1)));
        received.set(place, !channel.bit(place));
        let decoded = core.decode(&received);
        let wrong = differences(&source, &decoded.data);
        counts.push(wrong.len());
        longest_burst = longest_burst.max(wrong.last().map_or(0, |last| last - wrong[0] + 1));
        flagged += usize::from(!decoded.errors.is_empty());
    }
    let share = |count: usize| count as f64 / trials as f64;
    Propagation {
        trials,
        mean_bit_errors: share(counts.iter().sum()),
        most_bit_errors: counts.iter().copied().max().unwrap_or(0),
        longest_burst,
        flagged: share(flagged),
        histogram: tally(counts)
            .into_iter()
            .map(|(bit_errors, count)| Outcome { bit_errors, share: share(count) })
            .collect(),
    }
}

/// The number of trials that decode about `bits` channel bits in all, but from 100 to 100,000.
pub(super) fn trials_within(core: &Core, bits: usize) -> usize {
    (bits / (frame_words(core) * core.shape().channel_bits)).clamp(100, 100_000)
}

fn frame_words(core: &Core) -> usize {
    3 * MARGIN_BITS.div_ceil(core.shape().channel_bits)
}

/// The places of the bits that came back wrong. Those that did not come back count as zeros.
fn differences(sent: &Bits, received: &Bits) -> Vec<usize> {
    let starts = (0..sent.len())
        .step_by(64)
        .filter(|&start| sent.value(start, 64) != received.value(start, 64));
    let places = starts.flat_map(|start| start..sent.len().min(start + 64));
    places.filter(|&place| sent.value(place, 1) != received.value(place, 1)).collect()
}
