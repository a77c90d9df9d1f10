//! Channel frames that try a corrector at its limits.

use crate::bits::Bits;
use crate::design::Design;
use crate::model::Stream;

/// Two frames of `most` blocks, in which block i has i + 1 faults. In the first frame a fault is a
/// flipped bit, and in the second a burst of four equal bits.
pub(crate) fn damaged_blocks(design: &dyn Design, most: usize) -> Vec<Stream> {
    let shape = design.shape();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut damaged = |burst: usize| {
        let source = Bits::random(most * shape.source_bits, &mut rng);
        let mut channel = design.encoder_model().frame(&source.into()).bits;
        for block in 0..most {
            for _ in 0..=block {
                let start = block * shape.channel_bits + rng.usize(..shape.channel_bits);
                let bit = !channel.bit(start);
                (start..channel.len().min(start + burst)).for_each(|place| channel.set(place, bit));
            }
        }
        channel.into()
    };
    vec![damaged(1), damaged(4)]
}
