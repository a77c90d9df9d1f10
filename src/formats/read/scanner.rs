//! Free text: bits, hex or runs among separators, comments, control symbols and `@` addresses.

use super::hex::HexWords;
use super::{Array, PIECE_BITS, Reading};
use crate::bits::Bits;
use crate::design::Control;
use crate::error::{Error, Result, ensure, invalid};
use crate::formats::{Format, digits};
use crate::model::{CONTROL, Stream};
use crate::text::is_failed_formula;

const MAX_SYMBOL_LENGTH: usize = 32;
/// Enough of a comment to see that it is none, but an error such as `#VALUE!`.
const FAILED_FORMULA_LENGTH: usize = 7;
const MAX_RUN: usize = 1 << 20;

/// Where in the text we are, and the word that is under way.
pub(super) struct Scanner<'a> {
    controls: &'a [Control],
    format: Format,
    line: usize,
    column: usize,
    previous: u8,
    within: Within,
    array: Option<Array>,
    hex: HexWords,
    /// The digits so far of a run.
    run: Option<usize>,
    /// The run under way was written `+N`, and has no 1 at its end.
    open_run: bool,
    in_word: bool,
    /// The address that `$readmemh` would give the next word, once there is a word or an address.
    address: Option<u64>,
}

#[derive(PartialEq, Eq)]
enum Within {
    Data,
    /// After a `/`, which must start a comment.
    Slash,
    /// The start of the comment so far.
    LineComment(String),
    BlockComment {
        after_star: bool,
    },
    /// The name so far of a control symbol between brackets.
    Symbol(String),
    /// The digits so far after an `@`.
    Address(String),
}

impl<'a> Scanner<'a> {
    pub fn new(reading: Reading<'a>) -> Self {
        Self {
            controls: reading.controls,
            format: reading.format,
            line: 1,
            column: 0,
            previous: b'\n',
            within: Within::Data,
            array: None,
            hex: HexWords::new(reading.order),
            run: None,
            open_run: false,
            in_word: false,
            address: None,
        }
    }

    /// For text that starts just inside the opening bracket of an array.
    pub fn inside(self, array: Array) -> Self {
        Self { array: Some(array), ..self }
    }

    pub fn place(&self) -> String {
        format!("line {}, column {}", self.line, self.column)
    }

    /// Gives the number of bytes used.
    pub fn scan(&mut self, text: &[u8], out: &mut Stream) -> Result<usize> {
        let start = out.len();
        let mut index = 0;
        while index < text.len() && out.len() - start <= PIECE_BITS {
            let digits = self.digits(&text[index..], &mut out.bits);
            index += digits;
            // Most of a plain file is digits, each stretch of them followed by one of these two.
            match text.get(index) {
                _ if digits == 0 => self.character(&text[index..], out)?,
                Some(&gap @ (b'\n' | b' ')) => {
                    self.column += 1;
                    self.end_word(out)?;
                    if gap == b'\n' {
                        (self.line, self.column) = (self.line + 1, 0);
                    }
                }
                _ => {
                    self.previous = text[index - 1];
                    continue;
                }
            }
            index += 1;
            self.previous = text[index - 1];
        }
        Ok(index)
    }

    pub fn scan_line(&mut self, line: &str, out: &mut Stream) -> Result<()> {
        let mut rest = line.as_bytes();
        while !rest.is_empty() {
            rest = &rest[self.scan(rest, out)?..];
        }
        self.scan(b"\n", out).map(drop)
    }

    pub fn finish(&mut self, out: &mut Stream) -> Result<()> {
        match self.within {
            Within::Symbol(_) => return Err(invalid!("a control symbol has no closing ]")),
            Within::BlockComment { .. } => return Err(invalid!("a comment has no closing */")),
            Within::Slash => return Err(self.stray(b"/")),
            _ => self.end_word(out)?,
        }
        self.array.as_ref().map_or(Ok(()), Array::finish)?;
        self.hex.finish()
    }

    /// The fast path: takes the digits that start `text`, if they are data. Gives how many.
    #[inline]
    fn digits(&mut self, text: &[u8], out: &mut Bits) -> usize {
        if !matches!(self.within, Within::Data) || self.array.is_some() || self.previous == 0xc2 {
            return 0;
        }
        let count = match self.format {
            Format::Bits => bit_digits(text, out),
            Format::Hex => self.hex.digits(text, out),
            _ => self.run_digits(text),
        };
        self.column += count;
        self.in_word |= count > 0;
        count
    }

    /// Stops before a digit that would pass the limit.
    fn run_digits(&mut self, text: &[u8]) -> usize {
        let mut take = |digit: u8| {
            let run = self.run.unwrap_or(0) * 10 + usize::from(digit - b'0');
            (run <= MAX_RUN).then(|| self.run = Some(run)).is_some()
        };
        text.iter().take_while(|digit| digit.is_ascii_digit() && take(**digit)).count()
    }

    /// Takes the byte that starts `text`.
    #[inline]
    fn character(&mut self, text: &[u8], out: &mut Stream) -> Result<()> {
        let byte = text[0];
        let continues_character = byte & 0xc0 == 0x80 && self.previous >= 0x80;
        self.column += usize::from(!continues_character);
        let ends_line = matches!(byte, b'\n' | b'\r');
        match &mut self.within {
            Within::Data => self.data_character(text, out)?,
            Within::Slash => {
                self.within = match byte {
                    b'/' => Within::LineComment("//".to_owned()),
                    b'*' => Within::BlockComment { after_star: false },
                    _ => {
                        self.column -= 1;
                        return Err(self.stray(b"/"));
                    }
                }
            }
            Within::LineComment(_) if ends_line => self.within = Within::Data,
            Within::LineComment(start) if start.len() < FAILED_FORMULA_LENGTH => {
                start.push(byte.into());
                ensure!(
                    !is_failed_formula(start),
                    "a spreadsheet wrote {start} in place of a value"
                );
            }
            Within::LineComment(_) => {}
            Within::BlockComment { after_star: true } if byte == b'/' => self.within = Within::Data,
            Within::BlockComment { after_star } => *after_star = byte == b'*',
            Within::Symbol(name) if byte == b']' => {
                let control = control_named(self.controls, name)?;
                out.push_value(control.byte.into(), Control::BITS, CONTROL);
                self.within = Within::Data;
            }
            Within::Symbol(name) => {
                ensure!(
                    (byte.is_ascii_graphic() || byte == b' ') && name.len() < MAX_SYMBOL_LENGTH,
                    "[{name} has no closing ]"
                );
                name.push(byte.into());
            }
            Within::Address(digits) if byte.is_ascii_alphanumeric() || byte == b'_' => {
                ensure!(digits.len() < MAX_SYMBOL_LENGTH, "the address @{digits} is too long");
                digits.extend((byte != b'_').then_some(char::from(byte)));
            }
            Within::Address(digits) => {
                self.address = Some(next_address(digits, self.address)?);
                self.within = Within::Data;
                self.data_character(text, out)?;
            }
        }
        if ends_line {
            self.line += usize::from(!(byte == b'\n' && self.previous == b'\r'));
            self.column = 0;
        }
        Ok(())
    }

    #[inline]
    fn data_character(&mut self, text: &[u8], out: &mut Stream) -> Result<()> {
        let byte = text[0];
        // 0xc2 0xa0 is a no-break space, and 0x1a ends a DOS file.
        match byte {
            0xa0 if self.previous == 0xc2 => return Ok(()),
            _ if self.previous == 0xc2 => return Err(self.stray(&[0xc2, byte])),
            b'_' if self.format != Format::Runs => return Ok(()),
            b'\n' | b'\r' | b' ' | b'\t' | b'\x0c' | b',' | b';' | b'_' | 0xc2 | 0x1a => {}
            b'#' => self.within = Within::LineComment("#".to_owned()),
            b'/' => self.within = Within::Slash,
            _ if self.array.is_some() => return self.array_character(text, out),
            b'[' if !self.controls.is_empty() => {
                self.end_word(out)?;
                ensure!(self.hex.is_between_bytes(), "a control symbol stands inside a byte");
                self.within = Within::Symbol(String::new());
            }
            b'@' if self.format != Format::Runs && !self.in_word => {
                self.within = Within::Address(String::new())
            }
            b':' if self.format == Format::Hex => {}
            b'-' if self.format == Format::Hex && self.in_word => {}
            _ => return self.word_character(text, out),
        }
        self.end_word(out)
    }

    fn array_character(&mut self, text: &[u8], out: &mut Stream) -> Result<()> {
        let Some(array) = &mut self.array else { return Ok(()) };
        if !array.holds(text[0])? {
            return self.end_word(out);
        }
        if self.format == Format::Hex && text[0].is_ascii_alphanumeric() {
            self.in_word = true;
            return array.push(text[0]);
        }
        self.word_character(text, out)
    }

    /// What the fast path leaves of a word.
    fn word_character(&mut self, text: &[u8], out: &mut Stream) -> Result<()> {
        match (self.format, text[0]) {
            (Format::Bits, digit @ (b'0' | b'1')) => out.bits.push(digit == b'1'),
            (Format::Hex, b'x' | b'X') if self.previous == b'0' && self.hex.ends_in_lone_zero() => {
                self.hex.take_prefix(&mut out.bits)?
            }
            (Format::Runs, b'+') if self.run.is_none() && !self.open_run => self.open_run = true,
            (Format::Runs, b'0'..=b'9') => ensure!(
                self.run_digits(&text[..1]) == 1,
                "a run is longer than the limit of {MAX_RUN}"
            ),
            _ => return Err(self.stray(text)),
        }
        self.in_word = true;
        Ok(())
    }

    #[inline]
    fn end_word(&mut self, out: &mut Stream) -> Result<()> {
        if !std::mem::take(&mut self.in_word) {
            return Ok(());
        }
        self.address = Some(self.address.unwrap_or(0).wrapping_add(1));
        match (self.format, &mut self.array) {
            (Format::Runs, _) => self.end_run(&mut out.bits),
            (Format::Hex, None) => self.hex.end_word(&mut out.bits),
            (Format::Hex, Some(array)) => {
                self.hex.digits(array.take_element()?.as_bytes(), &mut out.bits);
                self.hex.end_word(&mut out.bits)
            }
            _ => Ok(()),
        }
    }

    #[inline]
    fn end_run(&mut self, out: &mut Bits) -> Result<()> {
        match (self.run.take(), std::mem::take(&mut self.open_run)) {
            (None, _) => return Err(invalid!("a number must follow +")),
            (Some(0), false) => {
                return Err(invalid!(
                    "a run of 0 is impossible: a run counts its 1 too, so 3 is 001"
                ));
            }
            (Some(zeros), true) => out.resize(out.len() + zeros),
            (Some(run @ ..=64), false) => out.push_value(1, run),
            (Some(run), false) => {
                out.resize(out.len() + run - 1);
                out.push(true);
            }
        }
        Ok(())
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
        let advice = match character {
            '*' => "od writes it for repeated lines, which only offsets can count: use od -v",
            _ => "comments start with # or //",
        };
        invalid!("stray character {character:?} where {wanted} belong; {advice}")
    }
}

/// Takes the characters 0 and 1 that start `text`, eight at a time where it can. Gives how many.
#[inline]
fn bit_digits(text: &[u8], out: &mut Bits) -> usize {
    let start = out.len();
    let bytes = text.as_chunks().0.iter().map_while(|&eight| digits::to_byte(eight));
    bytes.for_each(|byte| out.push_value(byte.into(), 8));
    let rest = text[out.len() - start..].iter().take_while(|digit| matches!(digit, b'0' | b'1'));
    rest.for_each(|&digit| out.push(digit == b'1'));
    out.len() - start
}

fn control_named<'a>(controls: &'a [Control], name: &str) -> Result<&'a Control> {
    controls.iter().find(|control| control.name.eq_ignore_ascii_case(name.trim())).ok_or_else(
        || {
            let names: Vec<&str> = controls.iter().map(|control| control.name.as_str()).collect();
            invalid!(
                "[{name}] is not a control symbol of this code, which has {}",
                names.join(", ")
            )
        },
    )
}

/// An address of `$readmemh` or `$readmemb`. A stream has no gaps, so it must be the one `expected`.
fn next_address(digits: &str, expected: Option<u64>) -> Result<u64> {
    let address = u64::from_str_radix(digits, 16)
        .map_err(|_| invalid!("@{digits} is not an address in hex"))?;
    let expected = expected.unwrap_or(address);
    ensure!(
        address == expected,
        "the address @{digits} leaves a gap or goes back: the words before it lead to @{expected:x}"
    );
    Ok(address)
}
