//! Coders in series.

use std::borrow::Cow;

use super::{Coder, Stream};

/// Coders in series, the first nearest the input.
pub(crate) struct Chain(pub Vec<Box<dyn Coder>>);

impl Chain {
    fn pass(&mut self, input: &Stream, ends_frame: bool, out: &mut Stream) {
        let Some((last, earlier)) = self.0.split_last_mut() else { return out.append(input) };
        let run = |stage: &mut Box<dyn Coder>, input: &Stream, out: &mut Stream| {
            stage.feed(input, out);
            if ends_frame {
                stage.end_frame(out);
            }
        };
        let mut carried = Cow::Borrowed(input);
        for stage in earlier {
            let mut next = Stream::default();
            run(stage, &carried, &mut next);
            carried = Cow::Owned(next);
        }
        run(last, &carried, out);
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
