//! What golden models are made of: streams of flagged bits, and coders that transform them.

mod beats;
mod chain;
mod digital_sum;
mod nrzi;
mod records;
mod stream;
#[cfg(test)]
mod tests;
mod words;

pub(crate) use beats::{extended, shared_flags, shortened, whole_beats};
pub(crate) use chain::Chain;
#[cfg(test)]
pub(crate) use digital_sum::digital_sum_rms;
pub(crate) use digital_sum::{DigitalSum, Swing};
pub(crate) use nrzi::{levels_of, to_levels, to_transitions, transitions_of};
pub(crate) use records::each_record;
pub(crate) use stream::{CONTROL, ERROR, FRAME_END, PADDING, Stream};
pub(crate) use words::{Word, WordCoder, Wordwise, map_words};

/// One direction of a code, or a stage around one, as a stream filter.
///
/// A new coder is in the state that the hardware has after reset. It only appends to `out`, which
/// the caller may empty between calls, and its result does not depend on how the input is cut up.
pub(crate) trait Coder {
    /// Takes more of the current frame.
    fn feed(&mut self, input: &Stream, out: &mut Stream);

    /// Ends the frame as `tlast` does: sends all that is held.
    fn end_frame(&mut self, out: &mut Stream);

    /// Runs one whole frame.
    fn frame(&mut self, input: &Stream) -> Stream {
        let mut out = Stream::default();
        self.feed(input, &mut out);
        self.end_frame(&mut out);
        out
    }
}
