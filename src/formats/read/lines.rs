//! Cuts text into lines, for the layouts that hold more than data.

use super::head::{is_line_end, is_remark, text_of};
use super::{PIECE_BITS, Reading, Scanner};
use crate::error::{Error, Result, ensure, invalid};
use crate::model::Stream;

const MAX_LINE_BYTES: usize = 1 << 20;

/// Knows which part of a line is data.
pub(super) trait LineLayout {
    /// Takes a line that is neither blank nor a comment.
    fn data(&mut self, line: &str) -> Result<LineData>;

    /// Fails if the file may not end here.
    fn finish(&self) -> Result<()> {
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct LineData {
    /// How many more times the data of the line before comes first.
    pub repeats: u64,
    /// The data as free text, unless the line has none.
    pub text: Option<String>,
}

pub(super) struct Lines<'a> {
    layout: Box<dyn LineLayout>,
    scanner: Scanner<'a>,
    /// The line under way, and its number.
    line: Vec<u8>,
    number: usize,
    follows_return: bool,
    /// The data of the last line that had any.
    latest: Stream,
    /// Data that is still to be repeated before `latest` is given out.
    repeated: Stream,
    repeats: u64,
}

impl<'a> Lines<'a> {
    pub fn new(layout: Box<dyn LineLayout>, reading: Reading<'a>) -> Self {
        Self {
            layout,
            scanner: Scanner::new(reading),
            line: Vec::new(),
            number: 1,
            follows_return: false,
            latest: Stream::default(),
            repeated: Stream::default(),
            repeats: 0,
        }
    }

    /// Gives the number of bytes used. It stops at a repeat, which [`Self::repeat`] must give first.
    pub fn scan(&mut self, text: &[u8], out: &mut Stream) -> Result<usize> {
        let (start, mut used) = (out.len(), 0);
        for part in text.split_inclusive(is_line_end) {
            used += part.len();
            let ends_a_pair = self.follows_return && part == b"\n";
            self.follows_return = part.ends_with(b"\r");
            if ends_a_pair {
                continue;
            }
            self.line.extend_from_slice(part);
            ensure!(
                self.line.len() <= MAX_LINE_BYTES,
                "line {} is longer than the limit of {MAX_LINE_BYTES} bytes for a dump or a table",
                self.number
            );
            if part.last().is_some_and(is_line_end) {
                self.end_line(out).map_err(|error| self.placed(error))?;
                self.number += 1;
            }
            if self.repeats > 0 || out.len() - start > PIECE_BITS {
                break;
            }
        }
        Ok(used)
    }

    /// Gives a piece of the repeats that are due, and says whether there were any.
    pub fn repeat(&mut self, out: &mut Stream) -> bool {
        if self.repeats == 0 {
            return false;
        }
        let count = self.repeats.min((PIECE_BITS / self.repeated.len().max(1)) as u64 + 1);
        (0..count).for_each(|_| out.append(&self.repeated));
        self.repeats -= count;
        if self.repeats == 0 {
            out.append(&self.latest);
        }
        true
    }

    /// Says whether repeats are still due, in which case it must be called again after them.
    pub fn finish(&mut self, out: &mut Stream) -> Result<bool> {
        self.end_line(out).map_err(|error| self.placed(error))?;
        self.layout.finish()?;
        self.scanner.finish(out)?;
        Ok(self.repeats > 0)
    }

    fn end_line(&mut self, out: &mut Stream) -> Result<()> {
        let line = text_of(&self.line);
        self.line.clear();
        if is_remark(&line) {
            return Ok(());
        }
        let LineData { repeats, text } = self.layout.data(&line)?;
        if repeats > 0 {
            (self.repeated, self.repeats) = (std::mem::take(&mut self.latest), repeats);
        }
        if let Some(text) = text {
            self.latest.clear();
            self.scanner.scan_line(&text, &mut self.latest)?;
            if repeats == 0 {
                out.append(&self.latest);
            }
        }
        Ok(())
    }

    fn placed(&self, error: Error) -> Error {
        invalid!("line {}: {error}", self.number)
    }
}
