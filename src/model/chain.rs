//! Coders in series.

use super::{Coder, Stream};

/// Coders in series, the first nearest the input.
pub(crate) struct Chain(pub Vec<Box<dyn Coder>>);

impl Chain {
    fn pass(&mut self, input: &Stream, ends_frame: bool, out: &mut Stream) {
        let mut carried = input.clone();
        for stage in &mut self.0 {
            let mut next = Stream::default();
            stage.feed(&carried, &mut next);
            if ends_frame {
                stage.end_frame(&mut next);
            }
            carried = next;
        }
        out.append(&carried);
    }
}

impl Coder for Chain {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        self.pass(input, false, out);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        self.pass(&Stream::default(), true, out);
    }
}
