//! Reads bits from a file, a piece at a time.
//!
//! The first lines of a text file show its layout. Most files are free text, which the [`Scanner`]
//! reads. The other layouts are read line by line, and pass only their data on.

mod array;
mod columns;
mod dump;
mod head;
mod hex;
mod intel_hex;
mod lines;
mod offsets;
mod scanner;
#[cfg(test)]
mod tests;

use std::io::{BufRead, BufReader, Cursor, Read};

use array::Array;
use columns::Columns;
use dump::Dump;
use head::Head;
use intel_hex::IntelHex;
use lines::{LineLayout, Lines};
use scanner::Scanner;

use super::Format;
use crate::bits::Bits;
use crate::core::BitOrder;
use crate::design::Control;
use crate::error::{Error, IoContext, Result, ensure, invalid};
use crate::model::Stream;
use crate::text::utf8_reader;

const PIECE_BYTES: usize = 1 << 16;
/// A piece ends once it has made this many bits.
const PIECE_BITS: usize = 1 << 22;

/// How to read a file.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    pub format: Format,
    pub order: BitOrder,
    /// The symbols that may be named in brackets.
    pub controls: &'a [Control],
    /// The column of a table that holds the data: its number from 1, its heading, or `all`.
    pub column: Option<&'a str>,
}

pub(crate) struct Reader<'a> {
    source: BufReader<Box<dyn Read + 'a>>,
    layout: Layout<'a>,
    name: &'a str,
}

enum Layout<'a> {
    Bytes(BitOrder),
    Free(Scanner<'a>),
    Lines(Lines<'a>),
}

impl<'a> Reader<'a> {
    pub fn new(input: impl Read + 'a, reading: Reading<'a>, name: &'a str) -> Result<Self> {
        let (source, layout): (Box<dyn Read>, _) = if reading.format == Format::Bytes {
            ensure!(
                reading.column.is_none(),
                "--column is for text files: add --from bits, --from hex or --from runs"
            );
            (Box::new(input), Layout::Bytes(reading.order))
        } else {
            let mut text = utf8_reader(input).cannot("read", name)?;
            let mut head = Head::read(&mut text).cannot("read", name)?;
            let layout =
                Layout::of_text(&mut head, reading).map_err(|error| invalid!("{name}: {error}"))?;
            // A terminal that has ended its input would wait for more if it were asked again.
            let rest = text.take(if head.is_whole_file { 0 } else { u64::MAX });
            (Box::new(Cursor::new(head.bytes).chain(rest)), layout)
        };
        Ok(Self { source: BufReader::with_capacity(PIECE_BYTES, source), layout, name })
    }

    /// Adds the next piece to `out`, and says whether more may follow.
    pub fn read(&mut self, out: &mut Stream) -> Result<bool> {
        let in_file = |error: Error| invalid!("{}: {error}", self.name);
        if let Layout::Lines(lines) = &mut self.layout
            && lines.repeat(out)
        {
            return Ok(true);
        }
        let piece = self.source.fill_buf().cannot("read", self.name)?;
        let has_more = !piece.is_empty();
        let used = match &mut self.layout {
            Layout::Bytes(order) => {
                let bytes: Vec<u8> = piece.iter().map(|&byte| order.arrange(byte)).collect();
                out.bits.append(&Bits::from_bytes(&bytes));
                piece.len()
            }
            Layout::Free(scanner) => {
                let used = if has_more {
                    scanner.scan(piece, out)
                } else {
                    scanner.finish(out).map(|()| 0)
                };
                used.map_err(|error| in_file(invalid!("{}: {error}", scanner.place())))?
            }
            Layout::Lines(lines) if has_more => lines.scan(piece, out).map_err(in_file)?,
            Layout::Lines(lines) => return lines.finish(out).map_err(in_file),
        };
        self.source.consume(used);
        Ok(has_more)
    }

    pub fn read_all(mut self) -> Result<Stream> {
        let mut all = Stream::default();
        while self.read(&mut all)? {}
        Ok(all)
    }
}

impl<'a> Layout<'a> {
    /// Blanks whatever stands before the data in `head`: a declaration, a title or headings.
    fn of_text(head: &mut Head, reading: Reading<'a>) -> Result<Self> {
        let scanner = Scanner::new(reading);
        let by_line = |layout: Box<dyn LineLayout>| Ok(Self::Lines(Lines::new(layout, reading)));
        if let Some(column) = reading.column {
            return match Columns::chosen(head, reading.format, column)? {
                Some(columns) => by_line(Box::new(columns)),
                None => Ok(Self::Free(scanner)),
            };
        }
        if IntelHex::starts(head) {
            ensure!(reading.format == Format::Hex, "this is Intel HEX: add --from hex");
            return by_line(Box::<IntelHex>::default());
        }
        if let Some(dump) = Dump::detect(head, reading.format)? {
            return by_line(Box::new(dump));
        }
        if let Some(array) = Array::detect(head) {
            return Ok(Self::Free(scanner.inside(array)));
        }
        columns::expect_one(head, reading.format)?;
        if reading.format == Format::Hex {
            hex::refuse_lone_digits(head)?;
        }
        Ok(Self::Free(scanner))
    }
}

impl BitOrder {
    /// Turns a byte round if its low bit comes first.
    fn arrange(self, byte: u8) -> u8 {
        if self == Self::Lsb { byte.reverse_bits() } else { byte }
    }
}
