//! Turns words of hex digits into bytes.
//!
//! Among words of one or two digits, each is a byte. Longer words are digits in a row, and a byte
//! may span two of them if they are all of one length, as wrapped lines and 12-bit words are.

use super::Head;
use crate::bits::Bits;
use crate::core::BitOrder;
use crate::error::{Result, ensure};

/// So many words of one digit, with none of two among them, are not likely to be bytes.
const MANY_LONE_DIGITS: usize = 16;

pub(super) struct HexWords {
    order: BitOrder,
    /// The first digit of a byte.
    high: Option<u8>,
    /// The digits so far of the word under way, and whether `0x` came before them.
    length: usize,
    has_prefix: bool,
    earlier: Earlier,
}

/// What the words so far were like.
#[derive(Default)]
struct Earlier {
    first_length: Option<usize>,
    lengths_differ: bool,
    has_odd: bool,
    has_long: bool,
    has_leading_zero: bool,
    /// The last word is the only one of one digit, in a file that writes leading zeros.
    seems_cut: bool,
}

impl HexWords {
    pub fn new(order: BitOrder) -> Self {
        Self { order, high: None, length: 0, has_prefix: false, earlier: Earlier::default() }
    }

    /// Takes the digits that start `text`, and gives how many.
    #[inline]
    pub fn digits(&mut self, text: &[u8], out: &mut Bits) -> usize {
        let mut count = 0;
        for digit in text.iter().map_while(|&byte| char::from(byte).to_digit(16)) {
            match self.high.take() {
                Some(high) => {
                    self.earlier.has_leading_zero |= high == 0;
                    self.push(high << 4 | digit as u8, out);
                }
                None => self.high = Some(digit as u8),
            }
            count += 1;
        }
        self.length += count;
        count
    }

    pub fn is_between_bytes(&self) -> bool {
        self.high.is_none()
    }

    pub fn ends_in_lone_zero(&self) -> bool {
        self.high == Some(0) && self.length > 0
    }

    /// The lone zero was that of `0x`, which starts a new word.
    pub fn take_prefix(&mut self, out: &mut Bits) -> Result<()> {
        (self.high, self.length) = (None, self.length - 1);
        if self.length > 0 {
            self.end_word(out)?;
        }
        self.has_prefix = true;
        Ok(())
    }

    #[inline]
    pub fn end_word(&mut self, out: &mut Bits) -> Result<()> {
        let (length, has_prefix) =
            (std::mem::take(&mut self.length), std::mem::take(&mut self.has_prefix));
        ensure!(length > 0, "0x has no digits after it");
        let earlier = &mut self.earlier;
        let first_length = *earlier.first_length.get_or_insert(length);
        earlier.seems_cut =
            length == 1 && !has_prefix && !earlier.has_odd && earlier.has_leading_zero;
        earlier.has_odd |= length % 2 == 1;
        earlier.has_long |= length > 2;
        // The last of wrapped lines may be shorter, but a number after 0x is never wrapped.
        let fits = length == first_length || (length < first_length && !has_prefix);
        ensure!(
            !(earlier.has_odd && earlier.has_long) || (fits && !earlier.lengths_differ),
            "the hex words differ in length and some have an odd number of digits, so it is not \
             clear where bytes start: write each word with its leading zeros"
        );
        earlier.lengths_differ |= length != first_length;
        if !earlier.has_long
            && let Some(digit) = self.high.take()
        {
            self.push(digit, out);
        }
        Ok(())
    }

    pub fn finish(&self) -> Result<()> {
        ensure!(
            self.high.is_none() && !self.earlier.seems_cut,
            "the last byte has only one hex digit: add the other, or give bits"
        );
        Ok(())
    }

    #[inline]
    fn push(&self, byte: u8, out: &mut Bits) {
        out.push_value(self.order.arrange(byte).into(), 8);
    }
}

/// Digits that all stand alone may be small bytes or the halves of bytes.
pub(super) fn refuse_lone_digits(head: &Head) -> Result<()> {
    let text = head.without_comments();
    let words = text.split(|c: char| c.is_whitespace() || ",;:".contains(c));
    let mut words = words.filter(|word| !word.is_empty() && !word.starts_with('@'));
    ensure!(
        words.clone().count() < MANY_LONE_DIGITS
            || !words.all(|word| word.len() == 1 && word.as_bytes()[0].is_ascii_hexdigit()),
        "every hex digit stands alone, and may be a byte or half of one: write each byte with two \
         digits, or with 0x"
    );
    Ok(())
}
