//! Frames within a frame, as an aligner makes them.

use super::{Coder, FRAME_END, Stream};

/// Gives `coder` each record as a frame of its own. A record ends at a bit with [`FRAME_END`], and
/// so does what the coder makes of it.
pub(crate) fn each_record(coder: Box<dyn Coder>) -> Box<dyn Coder> {
    Box::new(Records { coder, held: Stream::default() })
}

struct Records {
    coder: Box<dyn Coder>,
    /// Output, of which the last bit waits to learn whether it ends a record.
    held: Stream,
}

impl Coder for Records {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        let mut done = 0;
        for last in input.spans(FRAME_END).flatten() {
            let rest = input.slice(done..last + 1).map_flags(|flags| flags & !FRAME_END);
            self.coder.feed(&rest, &mut self.held);
            self.end_frame(out);
            done = last + 1;
        }
        self.coder.feed(&input.slice(done..input.len()), &mut self.held);
        self.held.release_all_but(1, out);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        self.coder.end_frame(&mut self.held);
        self.held.release_as_frame(out);
    }
}
