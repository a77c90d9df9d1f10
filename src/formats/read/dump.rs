//! Dumps as od, xxd and hexdump write them: an offset, words of data, and perhaps the same as text.

use super::Head;
use super::lines::{LineData, LineLayout};
use super::offsets::{Offsets, Size, Unit};
use crate::error::{Result, ensure, invalid};
use crate::formats::Format;

const USE_BYTES: &str = "make the dump with od -tx1, xxd or hexdump -C";

pub(super) struct Dump {
    format: Format,
    offsets: Offsets,
}

/// The parts of one line.
struct Row<'a> {
    offset: &'a str,
    has_colon: bool,
    /// Two spaces follow an offset of seven digits, as when od pads numbers or characters.
    is_padded: bool,
    words: Vec<&'a str>,
    /// What follows the words.
    text: &'a str,
}

impl Dump {
    /// A colon marks an offset. Without one, the first words of the lines must count the rest.
    pub fn detect(head: &Head, format: Format) -> Result<Option<Self>> {
        let lines = head.content();
        let Some(first) = lines.first().and_then(|line| Row::split(line, format)) else {
            return Ok(None);
        };
        let units: &[Unit] = match (first.has_colon, format) {
            (true, _) => &[Unit::Bytes, Unit::Words, Unit::Bits, Unit::Lines],
            (false, Format::Bits) => return Ok(None),
            (false, _) => &[Unit::Bytes, Unit::Words],
        };
        let mut offsets = Offsets::new(units);
        let mut fits = |line: &&String| {
            if line.trim() == "*" {
                offsets.is_repeating = true;
                return true;
            }
            Row::split(line, format)
                .is_some_and(|row| offsets.narrow(row.offset, row.size(format)).is_ok())
        };
        let fitting = lines.iter().take_while(|line| fits(line)).count();
        if first.has_colon || first.starts_a_dump(&lines[1..], fitting, format) {
            return Ok(Some(Self { format, offsets: offsets.rewound() }));
        }
        if format == Format::Hex {
            refuse_od_words(&lines)?;
        }
        Ok(None)
    }
}

impl LineLayout for Dump {
    fn data(&mut self, line: &str) -> Result<LineData> {
        if line.trim() == "*" {
            self.offsets.is_repeating = true;
            return Ok(LineData::default());
        }
        let row = Row::split(line, self.format)
            .ok_or_else(|| invalid!("this line of the dump does not start with an offset"))?;
        row.check(self.format)?;
        Ok(LineData {
            repeats: self.offsets.advance(row.offset, row.size(self.format))?,
            text: Some(row.words.join(" ")),
        })
    }

    fn finish(&self) -> Result<()> {
        ensure!(
            !self.offsets.is_repeating,
            "the dump ends in *, with no offset to say how many lines that stands for"
        );
        Ok(())
    }
}

impl<'a> Row<'a> {
    fn split(line: &'a str, format: Format) -> Option<Self> {
        let (first, mut rest) = first_word(line);
        let offset = without_prefix(first.strip_suffix(':').unwrap_or(first));
        if !is_word(offset, Format::Hex) || offset.len() > 16 || first_word(rest).0.ends_with(':') {
            return None;
        }
        let is_padded = offset.len() == 7 && rest.starts_with("  ");
        let mut row =
            Self { offset, has_colon: first.ends_with(':'), is_padded, words: vec![], text: "" };
        loop {
            // The text may look like more words, so it is known by showing the words before it.
            let text = rest.trim_start();
            let starts_text = rest.starts_with("  ")
                && [bytes, swapped].iter().any(|read| shows(text, &read(&row.words, format)));
            let (word, after) = first_word(rest);
            let word = without_prefix(word.trim_end_matches(','));
            if starts_text || !is_word(word, format) {
                row.text = rest;
                return Some(row);
            }
            row.words.push(word);
            rest = after;
        }
    }

    fn size(&self, format: Format) -> Size {
        let bits = |word: &&str| match format {
            Format::Bits => word.len(),
            Format::Hex => word.len().next_multiple_of(2) * 4,
            _ => 8,
        };
        Size {
            bits: self.words.iter().map(bits).sum::<usize>() as u64,
            words: self.words.len() as u64,
        }
    }

    /// Whether a first word with no colon is an offset, if `fitting` lines agree that it is.
    fn starts_a_dump(&self, later: &[String], fitting: usize, format: Format) -> bool {
        let (digits, is_zero) = (self.offset.len(), self.offset.bytes().all(|digit| digit == b'0'));
        if self.words.first().is_some_and(|word| word.len() == digits) {
            return digits >= 4 && fitting >= 3 && self.words.len() >= 4;
        }
        let text = self.text.trim_start();
        let has_text = text.starts_with(['|', '>']) || shows(text, &bytes(&self.words, format));
        let is_alike = |line: &String| {
            line.trim() == "*"
                || Row::split(line, format)
                    .is_some_and(|row| row.offset > self.offset && row.offset.len() == digits)
        };
        // A dump that has lost lines, or all but its first, is still no plain data.
        let looks_like_od = is_zero
            && (4..=8).contains(&digits)
            && (digits == 7 || matches!(self.words.len(), 8 | 16))
            && later.iter().all(is_alike);
        digits >= 4
            && (!self.words.is_empty() || (digits == 7 && !text.is_empty()))
            && (fitting >= 2 || has_text || looks_like_od)
    }

    /// Refuses words whose bytes are in doubt, and text that may be damaged data.
    fn check(&self, format: Format) -> Result<()> {
        let longest = self.words.iter().map(|word| word.len()).max().unwrap_or(0);
        match (format, self.has_colon, longest) {
            (Format::Hex, _, 3) | (Format::Hex, false, 5 | 6) => {
                return Err(invalid!("this dump seems to be in octal or decimal: {USE_BYTES}"));
            }
            (Format::Hex, false, 4..) => {
                return Err(invalid!(
                    "this dump has words of {} bytes, whose byte order depends on the machine that \
                     made it: {USE_BYTES}",
                    longest / 2
                ));
            }
            (Format::Hex, false, _) => ensure!(
                !self.is_padded,
                "this dump seems to be in decimal or in characters: {USE_BYTES}"
            ),
            (Format::Runs, false, _) => ensure!(
                !self.words.iter().any(|word| word.len() > 1 && word.starts_with('0')),
                "this dump seems to be in octal or hex, but runs are decimal: make it with od -tu1"
            ),
            _ => {}
        }
        let text = self.text.trim_start();
        if text.is_empty() || shows(text, &bytes(&self.words, format)) {
            return Ok(());
        }
        ensure!(
            !shows(text, &swapped(&self.words, format)),
            "the text of this dump shows that its words are little-endian: {USE_BYTES}"
        );
        // People edit the words of a dump and leave its text as it was.
        let is_stale_text = self.text.starts_with("  ")
            && text.chars().count() as u64 <= self.size(format).bits / 8
            && !text.split(' ').all(|word| word.len() == longest);
        let advice = if format == Format::Hex { "" } else { "; for a dump in hex add --from hex" };
        ensure!(
            is_stale_text || text.starts_with(['|', '>', '#', ';']) || text.starts_with("//"),
            "{:?} in this dump is neither data nor its text{advice}",
            first_word(text).0
        );
        Ok(())
    }
}

/// `od -An` writes no offsets, and is known by its one space before each word of a full line.
fn refuse_od_words(lines: &[String]) -> Result<()> {
    let has_words = |count: usize, digits: usize| {
        let words: Vec<&str> = lines[0].split(' ').collect();
        words.len() == count + 1
            && words[0].is_empty()
            && words[1..].iter().all(|word| word.len() == digits && is_word(word, Format::Hex))
    };
    ensure!(
        !has_words(16, 3) && !has_words(8, 6),
        "this seems to be a dump of od in octal: {USE_BYTES}"
    );
    ensure!(
        !has_words(8, 4) && !has_words(4, 8),
        "this seems to be a dump of od in words, whose byte order depends on the machine that made \
         it: {USE_BYTES}, or remove the space that starts line 1 to read the digits as they stand"
    );
    Ok(())
}

/// The first word, and all that follows it.
fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()))
}

fn without_prefix(word: &str) -> &str {
    word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word)
}

fn is_word(word: &str, format: Format) -> bool {
    !word.is_empty() && word.chars().all(|digit| digit.is_digit(radix(format)))
}

fn radix(format: Format) -> u32 {
    match format {
        Format::Bits => 2,
        Format::Hex => 16,
        _ => 10,
    }
}

/// The bytes that the text column would show.
fn bytes(words: &[&str], format: Format) -> Vec<u8> {
    let digits_in_a_byte = if format == Format::Hex { 2 } else { 8 };
    let groups = words.iter().flat_map(|word| word.as_bytes().chunks(digits_in_a_byte));
    let value = |digits| u8::from_str_radix(str::from_utf8(digits).ok()?, radix(format)).ok();
    groups.filter_map(value).collect()
}

/// The same, if each word has its low byte first.
fn swapped(words: &[&str], format: Format) -> Vec<u8> {
    words.iter().flat_map(|word| bytes(&[word], format).into_iter().rev()).collect()
}

/// Whether `text` is these bytes as characters, with dots for those that have none. Spaces are left
/// out of both, since they get lost at the ends of the column.
fn shows(text: &str, bytes: &[u8]) -> bool {
    let mut characters = text.chars().filter(|&character| character != ' ');
    let is_shown = |&byte: &u8| {
        characters.next().is_some_and(|character| match byte {
            b'!'..=b'~' => character == char::from(byte),
            _ => character == '.' || !character.is_ascii(),
        })
    };
    !text.is_empty()
        && bytes.iter().filter(|&&byte| byte != b' ').all(is_shown)
        && characters.next().is_none()
}
