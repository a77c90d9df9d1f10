//! An array as C, Rust, Python or JSON write it, with or without its declaration.

use super::Head;
use crate::error::{Result, ensure, invalid};

const MAX_ELEMENT_LENGTH: usize = 32;

/// The names of types, by the hex digits of one element.
const TYPES: [(usize, &[&str]); 4] = [
    (2, &["char", "byte", "u8", "uint8_t", "int8_t"]),
    (4, &["short", "u16", "uint16_t", "int16_t"]),
    (8, &["u32", "uint32_t", "int32_t"]),
    (16, &["u64", "uint64_t", "int64_t"]),
];

pub(super) struct Array {
    brackets: [u8; 2],
    /// It follows `NAME =`, so it is source code: numbers without `0x` are decimal, and more code
    /// may follow it.
    is_declared: bool,
    /// The hex digits of one element, if its type says so.
    type_digits: Option<usize>,
    /// The hex digits of the first element.
    first_digits: Option<usize>,
    element: String,
    is_closed: bool,
}

impl Array {
    /// Blanks the head up to the first element, if it starts an array.
    pub fn detect(head: &mut Head) -> Option<Self> {
        let text = head.without_comments();
        let opening = |from: usize| {
            let rest = text[from..].trim_start_matches(|c: char| c.is_whitespace() || c == '&');
            // A control symbol is in square brackets too, but it holds no comma.
            let is_list =
                rest.starts_with('[') && (from > 0 || rest.split(']').next()?.contains(','));
            (is_list || rest.starts_with('{')).then_some(text.len() - rest.len())
        };
        let is_declared = text.trim_start().starts_with(|c: char| c.is_alphabetic() || c == '_');
        let start = if is_declared {
            text.match_indices('=').find_map(|(index, _)| opening(index + 1))?
        } else {
            opening(0)?
        };
        head.blank(start + 1);
        let words = text[..start].rsplit(|c: char| !c.is_alphanumeric() && c != '_');
        let digits_of = |word| TYPES.iter().find(|(_, names)| names.contains(&word));
        Some(Self {
            brackets: if text[start..].starts_with('{') { *b"{}" } else { *b"[]" },
            is_declared,
            type_digits: words.filter_map(digits_of).map(|(digits, _)| *digits).next(),
            first_digits: None,
            element: String::new(),
            is_closed: false,
        })
    }

    /// Whether this character, which is no separator or comment, belongs to an element.
    pub fn holds(&mut self, byte: u8) -> Result<bool> {
        let [opening, closing] = self.brackets;
        ensure!(
            !self.is_closed || (self.is_declared && byte != opening),
            "more data follows the array: keep one array in the file"
        );
        self.is_closed |= byte == closing;
        Ok(!self.is_closed)
    }

    pub fn push(&mut self, byte: u8) -> Result<()> {
        ensure!(self.element.len() < MAX_ELEMENT_LENGTH, "{}... is too long", self.element);
        self.element.push(byte.to_ascii_lowercase().into());
        Ok(())
    }

    /// The element that was pushed, as hex digits in pairs.
    pub fn take_element(&mut self) -> Result<String> {
        let element = std::mem::take(&mut self.element);
        let number = element.trim_end_matches(['u', 'l']);
        let (value, written_digits) = match number.strip_prefix("0x") {
            Some(digits) => (u64::from_str_radix(digits, 16), digits.len()),
            None => {
                ensure!(
                    number.len() == 1 || (self.is_declared && !number.starts_with('0')),
                    "{element} in an array may be decimal, octal or hex: write it with 0x"
                );
                (number.parse(), 1)
            }
        };
        let value = value.map_err(|_| invalid!("{element} in an array is not a number"))?;
        let width = self.type_digits.unwrap_or(written_digits.next_multiple_of(2));
        let digits = format!("{value:0width$x}");
        ensure!(
            digits.len() == *self.first_digits.get_or_insert(width),
            "{element} does not have the size of the array's elements: declare their type, such as \
             uint16_t, or write each with its leading zeros"
        );
        Ok(digits)
    }

    pub fn finish(&self) -> Result<()> {
        ensure!(self.is_closed, "the array has no closing {}", char::from(self.brackets[1]));
        Ok(())
    }
}
