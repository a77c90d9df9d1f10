//! Where `encode` and `decode` write. A reader such as `head` may leave early, and the exit status
//! must still say what the input held.

use std::cell::Cell;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use super::output::unless_closed;

/// How long input that may never end is still read once nobody takes the output.
const GRACE: Duration = Duration::from_secs(1);

/// Knows when the reader of the output left.
#[derive(Default)]
pub(super) struct Audience {
    left_at: Cell<Option<Instant>>,
}

/// A writer that drops what it is given once its reader has left.
pub(super) struct Sink<'a, W> {
    writer: W,
    audience: &'a Audience,
}

impl Audience {
    pub fn of<W: Write>(&self, writer: W) -> Sink<'_, W> {
        Sink { writer, audience: self }
    }

    pub fn left_long_ago(&self) -> bool {
        self.left_at.get().is_some_and(|time| time.elapsed() > GRACE)
    }
}

impl<W: Write> Sink<'_, W> {
    fn attempt(&mut self, action: impl FnOnce(&mut W) -> io::Result<()>) -> io::Result<()> {
        let left_at = &self.audience.left_at;
        if left_at.get().is_none() && unless_closed(action(&mut self.writer))?.is_none() {
            left_at.set(Some(Instant::now()));
        }
        Ok(())
    }
}

impl<W: Write> Write for Sink<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|writer| writer.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(W::flush)
    }
}
