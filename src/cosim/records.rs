//! Builds channel bits for a decoder with `--sync` for which the right output is known without the
//! model: it is the data that went into the encoder.

use crate::bits::Bits;
use crate::core::Core;
use crate::model::{FRAME_END, PADDING, Stream, levels_of, to_transitions};

/// Stray bits, then each of the encoder's frames after the sync pattern, and a last pattern.
///
/// None if the pattern reaches into the first word, or also occurs by chance.
pub(super) fn line(core: &Core, frames: &[Stream], rng: &mut fastrand::Rng) -> Option<Stream> {
    let sync = core.sync().filter(|sync| sync.offset >= sync.bits.len())?;
    let mut line = Bits::random(rng.usize(..2 * core.channel_width()), rng);
    let mut level = false;
    for frame in frames {
        let mut bits = frame.bits.clone();
        if core.options().nrzi {
            bits = to_transitions(&bits, &mut level);
        }
        line.append_range(&sync.bits, 0..sync.offset);
        line.append_range(&bits, 0..core.without_fill(bits.len()));
    }
    line.append(&sync.bits);
    line.resize(line.len().next_multiple_of(core.channel_width()));
    let patterns = (0..line.len()).filter(|&first| sync.is_at(&line, first)).count();
    let line = if core.options().nrzi { levels_of(&line) } else { line };
    (patterns == frames.len() + 1).then(|| line.into())
}

/// Cuts a decoder's output into the records between the sync patterns, without their padding.
pub(super) fn split(decoded: &Stream) -> Vec<Stream> {
    let mut start = 0;
    let record = |last: usize| {
        decoded.slice(std::mem::replace(&mut start, last + 1)..last + 1).without(PADDING)
    };
    decoded.spans(FRAME_END).flatten().map(record).collect()
}
