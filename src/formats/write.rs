//! Writes bits to a file, a piece at a time.

use std::io::{self, Write};

use super::{Format, digits};
use crate::bits::Bits;
use crate::core::BitOrder;
use crate::design::Control;
use crate::model::{CONTROL, Stream};

const LINE_LENGTH: usize = 64;

pub(super) struct Writer<'a, W> {
    controls: &'a [Control],
    /// The first bits of a control symbol whose other bits have not come yet.
    undecided: Stream,
    sink: W,
    format: Format,
    order: BitOrder,
    /// Bits that do not yet fill a byte.
    partial: Bits,
    /// The zeros since the last one, for runs.
    zeros: usize,
    column: usize,
    text: Vec<u8>,
}

impl<'a, W: Write> Writer<'a, W> {
    /// The text formats write `controls` by name.
    pub fn new(sink: W, format: Format, order: BitOrder, controls: &'a [Control]) -> Self {
        let controls = if format == Format::Bytes { &[] } else { controls };
        Self {
            controls,
            undecided: Stream::default(),
            sink,
            format,
            order,
            partial: Bits::new(),
            zeros: 0,
            column: 0,
            text: Vec::new(),
        }
    }

    pub fn write(&mut self, stream: &Stream) -> io::Result<()> {
        if self.controls.is_empty() {
            self.bits(&stream.bits);
        } else {
            self.bits_and_symbols(stream);
        }
        self.flush_text()
    }

    fn bits_and_symbols(&mut self, more: &Stream) {
        let mut stream = std::mem::take(&mut self.undecided);
        stream.append(more);
        let mut done = 0;
        for span in stream.spans(CONTROL) {
            self.bits(&stream.bits.slice(done..span.start));
            done = span.start;
            while done + Control::BITS <= span.end {
                let byte = stream.bits.slice(done..done + Control::BITS);
                // Hex has no way to write a symbol that starts inside a byte.
                match self.controls.iter().find(|control| {
                    [control.byte] == byte.to_bytes()[..] && self.partial.is_empty()
                }) {
                    Some(control) => self.token(format!("[{}]", control.name).as_bytes()),
                    None => self.bits(&byte),
                }
                done += Control::BITS;
            }
            if span.end == stream.len() {
                self.undecided = stream.slice(done..span.end);
                return;
            }
        }
        self.bits(&stream.bits.slice(done..stream.len()));
    }

    fn bits(&mut self, bits: &Bits) {
        match self.format {
            Format::Bits => self.digits(bits),
            Format::Runs => bits.iter().for_each(|bit| self.run_bit(bit)),
            Format::Bytes | Format::Hex => {
                self.partial.append(bits);
                let (length, mut bytes) = (self.partial.len(), self.partial.to_bytes());
                bytes.truncate(length / 8);
                self.partial = self.partial.slice(bytes.len() * 8..length);
                self.bytes(bytes);
            }
        }
    }

    /// With `drops_padding`, a last part of a byte that holds only zeros is left out.
    pub fn finish(mut self, drops_padding: bool) -> io::Result<()> {
        let undecided = std::mem::take(&mut self.undecided);
        self.bits(&undecided.bits);
        if !drops_padding || self.partial.count_ones() > 0 {
            self.bytes(self.partial.to_bytes());
        }
        if self.zeros > 0 {
            self.token(format!("+{}", self.zeros).as_bytes());
        }
        if self.column > 0 {
            self.text.push(b'\n');
        }
        self.flush_text()?;
        self.sink.flush()
    }

    fn digits(&mut self, bits: &Bits) {
        let mut done = 0;
        while done < bits.len() {
            let column = if self.column < LINE_LENGTH { self.column } else { 0 };
            let count = (LINE_LENGTH - column).min(bits.len() - done);
            let digits = bits.value(done, LINE_LENGTH).to_be_bytes().map(digits::of_byte);
            self.token(&digits.as_flattened()[..count]);
            done += count;
        }
    }

    fn run_bit(&mut self, bit: bool) {
        self.zeros += 1;
        if bit {
            let run = std::mem::take(&mut self.zeros);
            self.token(run.to_string().as_bytes());
        }
    }

    fn bytes(&mut self, mut bytes: Vec<u8>) {
        if self.order == BitOrder::Lsb {
            bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        if self.format == Format::Bytes {
            return self.text.append(&mut bytes);
        }
        let digit = |nibble: u8| b"0123456789abcdef"[usize::from(nibble)];
        bytes.iter().for_each(|byte| self.token(&[digit(byte >> 4), digit(byte & 15)]));
    }

    #[inline]
    fn token(&mut self, token: &[u8]) {
        if self.column >= LINE_LENGTH {
            self.text.push(b'\n');
            self.column = 0;
        } else if self.column > 0 && self.format == Format::Runs {
            self.text.push(b' ');
            self.column += 1;
        }
        self.text.extend_from_slice(token);
        self.column += token.len();
    }

    fn flush_text(&mut self) -> io::Result<()> {
        self.sink.write_all(&self.text)?;
        self.text.clear();
        Ok(())
    }
}
