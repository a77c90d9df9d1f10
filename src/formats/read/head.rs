//! The start of a text file, from which its layout is told.

use std::io::{self, Read};

use crate::text::without_comment;

const MAX_BYTES: usize = 1 << 16;
/// The head ends after this many lines, so that a slow pipe does not keep the output waiting long.
const MAX_LINES: usize = 64;

pub(super) struct Head {
    /// All that has been read, which may go past the head.
    pub bytes: Vec<u8>,
    pub is_whole_file: bool,
    /// The length of the head. It does not depend on the pieces in which the file arrived.
    length: usize,
}

/// A line of the head that is not blank, without the space at its end.
pub(super) struct Line {
    /// The index of its first byte.
    pub start: usize,
    pub text: String,
}

impl Head {
    pub fn read(source: &mut impl Read) -> io::Result<Self> {
        let (mut bytes, mut piece) = (Vec::new(), [0; 4096]);
        let (mut length, mut lines, mut line_start) = (0, 0, 0);
        while length < MAX_BYTES && lines < MAX_LINES {
            if length == bytes.len() {
                match source.read(&mut piece) {
                    Ok(0) => return Ok(Self { bytes, is_whole_file: true, length }),
                    Ok(count) => bytes.extend_from_slice(&piece[..count]),
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    Err(error) => return Err(error),
                }
            }
            if is_line_end(&bytes[length]) {
                lines += usize::from(!is_remark(&text_of(&bytes[line_start..length])));
                line_start = length + 1;
            }
            length += 1;
        }
        Ok(Self { bytes, is_whole_file: false, length })
    }

    /// The whole lines, comments included.
    pub fn lines(&self) -> Vec<Line> {
        let mut start = 0;
        let mut lines = Vec::new();
        for bytes in self.bytes[..self.length].split_inclusive(is_line_end) {
            let text = text_of(bytes);
            if !text.is_empty() && (self.is_whole_file || bytes.last().is_some_and(is_line_end)) {
                lines.push(Line { start, text });
            }
            start += bytes.len();
        }
        lines
    }

    /// The whole lines that are not comments.
    pub fn content(&self) -> Vec<String> {
        self.lines().into_iter().map(|line| line.text).filter(|text| !is_remark(text)).collect()
    }

    /// The head with spaces in place of its comments and of all that is not ASCII, so that an index
    /// in it is one in the file.
    pub fn without_comments(&self) -> String {
        let bytes = &self.bytes[..self.length];
        let mut text = String::with_capacity(bytes.len());
        while let Some(rest) = bytes.get(text.len()..).filter(|rest| !rest.is_empty()) {
            let comment = match rest {
                [b'#', ..] | [b'/', b'/', ..] => rest.iter().position(is_line_end),
                [b'/', b'*', inside @ ..] => {
                    inside.windows(2).position(|pair| pair == b"*/").map(|end| end + 4)
                }
                _ => {
                    text.push(if rest[0].is_ascii() { rest[0].into() } else { ' ' });
                    continue;
                }
            };
            text.extend(std::iter::repeat_n(' ', comment.unwrap_or(rest.len())));
        }
        text
    }

    /// Puts spaces in place of all before `end`, and keeps the line ends for the messages' sake.
    pub fn blank(&mut self, end: usize) {
        self.bytes[..end]
            .iter_mut()
            .filter(|byte| !is_line_end(byte))
            .for_each(|byte| *byte = b' ');
    }
}

pub(super) fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// A line with plain spaces, and without space or a DOS end-of-file mark at its end.
pub(super) fn text_of(line: &[u8]) -> String {
    let text = String::from_utf8_lossy(line);
    text.trim_end_matches(|c: char| c.is_whitespace() || c == '\u{1a}').replace('\u{a0}', " ")
}

/// Whether a line is blank or only a comment.
pub(super) fn is_remark(line: &str) -> bool {
    without_comment(line).trim().is_empty()
}
