//! Reads bits from a file, a piece at a time.

use std::io::{BufRead, BufReader, Read};

use super::{Format, digits};
use crate::bits::Bits;
use crate::codes::Control;
use crate::error::{Error, IoContext, Result, ensure, invalid};
use crate::link::BitOrder;
use crate::model::{CONTROL, Stream};
use crate::text::utf8_reader;

const PIECE_BYTES: usize = 1 << 16;
const MAX_SYMBOL_LENGTH: usize = 32;
const MAX_RUN: usize = 1 << 20;
/// A piece of runs ends once it has made this many bits.
const PIECE_BITS: usize = 1 << 22;

pub(crate) struct Reader<'a> {
    source: BufReader<Box<dyn Read + 'a>>,
    parser: Parser<'a>,
    name: &'a str,
}

/// Where in the text we are, and the token that is under way.
struct Parser<'a> {
    controls: &'a [Control],
    /// The name so far of a control symbol between brackets.
    symbol: Option<String>,
    format: Format,
    order: BitOrder,
    line: usize,
    column: usize,
    previous: u8,
    in_comment: bool,
    /// The digits so far of a byte in hex, or of a run.
    number: Option<usize>,
    /// The run under way was written `+N`, and has no 1 at its end.
    open_run: bool,
}

impl<'a> Reader<'a> {
    pub fn new(
        input: impl Read + 'a,
        format: Format,
        order: BitOrder,
        controls: &'a [Control],
        name: &'a str,
    ) -> Result<Self> {
        let source: Box<dyn Read> = if format == Format::Bytes {
            Box::new(input)
        } else {
            Box::new(utf8_reader(input).cannot("read", name)?)
        };
        let parser = Parser {
            controls,
            symbol: None,
            format,
            order,
            line: 1,
            column: 0,
            previous: b'\n',
            in_comment: false,
            number: None,
            open_run: false,
        };
        Ok(Self { source: BufReader::with_capacity(PIECE_BYTES, source), parser, name })
    }

    /// Adds the next piece to `out`, and says whether more may follow.
    pub fn read(&mut self, out: &mut Stream) -> Result<bool> {
        let parser = &mut self.parser;
        let piece = self.source.fill_buf().cannot("read", self.name)?;
        let mut used = piece.len();
        let parsed = match parser.format {
            _ if piece.is_empty() => parser.finish(out),
            Format::Bytes => {
                out.bits.append(&Bits::from_bytes(
                    &piece.iter().map(|&byte| parser.order.arrange(byte)).collect::<Vec<_>>(),
                ));
                Ok(())
            }
            _ => parser.parse(piece, out).map(|bytes| used = bytes),
        };
        parsed.map_err(|error| {
            invalid!("{}: line {}, column {}: {error}", self.name, parser.line, parser.column)
        })?;
        self.source.consume(used);
        Ok(used > 0)
    }

    pub fn read_all(mut self) -> Result<Stream> {
        let mut all = Stream::default();
        while self.read(&mut all)? {}
        Ok(all)
    }
}

impl BitOrder {
    /// Turns a byte round if its low bit comes first.
    fn arrange(self, byte: u8) -> u8 {
        if self == Self::Lsb { byte.reverse_bits() } else { byte }
    }
}

impl Parser<'_> {
    /// Gives the number of bytes used.
    fn parse(&mut self, text: &[u8], out: &mut Stream) -> Result<usize> {
        let start = out.len();
        let mut index = 0;
        while let Some(&byte) = text.get(index) {
            let continues_character = byte & 0xc0 == 0x80 && self.previous >= 0x80;
            self.column += usize::from(!continues_character);
            if self.previous == 0xc2 && byte != 0xa0 && !self.in_comment {
                return Err(self.stray(&[0xc2, byte]));
            }
            match byte {
                _ if self.symbol.is_some() => self.symbol_character(byte, out)?,
                b'0' | b'1' if self.format == Format::Bits && !self.in_comment => {
                    index += self.digits(&text[index..], &mut out.bits) - 1
                }
                b'\n' | b'\r' => {
                    self.separate(out)?;
                    self.line += usize::from(!(byte == b'\n' && self.previous == b'\r'));
                    (self.column, self.in_comment) = (0, false);
                }
                _ if self.in_comment => {}
                // 0xc2 0xa0 is a no-break space, and 0x1a ends a DOS file.
                b' ' | b'\t' | b'\x0c' | b',' | b';' | b'_' | b'#' | 0xc2 | 0x1a => {
                    self.separate(out)?;
                    self.in_comment = byte == b'#';
                }
                b'[' if !self.controls.is_empty() && self.number.is_none() => {
                    self.symbol = Some(String::new())
                }
                0xa0 if self.previous == 0xc2 => {}
                _ => self
                    .token_character(byte, out)
                    .unwrap_or_else(|| Err(self.stray(&text[index..])))?,
            }
            (self.previous, index) = (byte, index + 1);
            if out.len() - start > PIECE_BITS {
                return Ok(index);
            }
        }
        Ok(text.len())
    }

    /// Takes the digit that starts `text`, or as many eights of digits as do. Gives how many.
    fn digits(&mut self, text: &[u8], out: &mut Bits) -> usize {
        let start = out.len();
        let bytes = text.as_chunks().0.iter().map_while(|&eight| digits::to_byte(eight));
        bytes.for_each(|byte| out.push_value(byte.into(), 8));
        if out.len() == start {
            out.push(text[0] == b'1');
        }
        self.column += out.len() - start - 1;
        out.len() - start
    }

    fn symbol_character(&mut self, byte: u8, out: &mut Stream) -> Result<()> {
        let name = self.symbol.get_or_insert_default();
        if byte != b']' {
            ensure!(
                (byte.is_ascii_graphic() || byte == b' ') && name.len() < MAX_SYMBOL_LENGTH,
                "[{name} has no closing ]"
            );
            name.push(byte.into());
            return Ok(());
        }
        let control = self
            .controls
            .iter()
            .find(|control| control.name.eq_ignore_ascii_case(name.trim()))
            .ok_or_else(|| {
                let names: Vec<&str> =
                    self.controls.iter().map(|control| control.name.as_str()).collect();
                invalid!(
                    "[{name}] is not a control symbol of this code, which has {}",
                    names.join(", ")
                )
            })?;
        out.push_value(control.byte.into(), Control::BITS, CONTROL);
        self.symbol = None;
        Ok(())
    }

    /// `None` if the character has no place here.
    fn token_character(&mut self, byte: u8, out: &mut Stream) -> Option<Result<()>> {
        match (self.format, byte, self.number) {
            (Format::Hex, b'x' | b'X', Some(0)) if self.previous == b'0' => self.number = None,
            (Format::Hex, b':', None) => {}
            (Format::Hex, _, None) => self.number = Some(char::from(byte).to_digit(16)? as usize),
            (Format::Hex, _, Some(high)) => {
                let value = (high as u8) << 4 | char::from(byte).to_digit(16)? as u8;
                out.bits.push_value(self.order.arrange(value).into(), 8);
                self.number = None;
            }
            (Format::Runs, b'+', None) if !self.open_run => self.open_run = true,
            (Format::Runs, b'0'..=b'9', digits) => {
                let run = digits.unwrap_or(0) * 10 + usize::from(byte - b'0');
                if run > MAX_RUN {
                    return Some(Err(invalid!("a run is longer than the limit of {MAX_RUN}")));
                }
                self.number = Some(run);
            }
            _ => return None,
        }
        Some(Ok(()))
    }

    /// White space ends a run. In hex it may stand anywhere, so that lines can be of any length.
    fn separate(&mut self, out: &mut Stream) -> Result<()> {
        if self.format != Format::Runs {
            return Ok(());
        }
        match (self.number.take(), std::mem::take(&mut self.open_run)) {
            (None, false) => {}
            (None, true) => return Err(invalid!("a number must follow +")),
            (Some(0), false) => {
                return Err(invalid!(
                    "a run of 0 is impossible: a run counts its 1 too, so 3 is 001"
                ));
            }
            (Some(zeros), true) => out.bits.resize(out.len() + zeros),
            (Some(run), false) => {
                out.bits.resize(out.len() + run - 1);
                out.bits.push(true);
            }
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Stream) -> Result<()> {
        self.separate(out)?;
        ensure!(self.symbol.is_none(), "a control symbol has no closing ]");
        match self.number.take() {
            Some(_) => {
                Err(invalid!("the last byte has only one hex digit: add the other, or give bits"))
            }
            None => Ok(()),
        }
    }

    fn stray(&self, text: &[u8]) -> Error {
        let character =
            String::from_utf8_lossy(&text[..text.len().min(4)]).chars().next().unwrap_or('?');
        let wanted = match self.format {
            Format::Hex => "hex digits",
            Format::Runs => "run lengths",
            _ => "0 and 1",
        };
        if character.is_control() || character == char::REPLACEMENT_CHARACTER {
            return invalid!(
                "stray byte 0x{:02x} where {wanted} belong; for a binary file use --from bytes",
                text[0]
            );
        }
        invalid!("stray character {character:?} where {wanted} belong; comments start with #")
    }
}
