//! The bits that an aligner hunts for.

use std::str::FromStr;

use crate::bits::Bits;
use crate::error::{Error, Result, ensure, invalid};
use crate::text::counted;

const MAX_PATTERN_BITS: usize = 256;

/// Channel bits to hunt for, and where in them a word starts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SyncPattern {
    pub bits: Bits,
    /// From the pattern's first bit to the word's. It may lie past the pattern's end.
    pub offset: usize,
}

impl SyncPattern {
    /// Where a record starts, as a phrase that the name of the pattern can follow.
    pub fn start_in_words(&self) -> String {
        match self.offset {
            0 => "at the first bit of".to_owned(),
            offset => format!("{} after the first bit of", counted(offset, "bit")),
        }
    }

    /// Whether the pattern lies wholly in `line`, with its first bit at `first`.
    pub fn is_at(&self, line: &Bits, first: usize) -> bool {
        let length = self.bits.len();
        let agrees = |start: usize| {
            let width = (length - start).min(64);
            line.value(first + start, width) == self.bits.value(start, width)
        };
        first + length <= line.len() && (0..length).step_by(64).all(agrees)
    }
}

impl FromStr for SyncPattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let plain: String = text
            .chars()
            .filter(|c| !c.is_whitespace() && *c != '_')
            .collect::<String>()
            .to_lowercase();
        let (pattern, offset) = plain.split_once('@').unwrap_or((&plain, "0"));
        let malformed = || {
            invalid!(
                "{text:?} is not a sync pattern: give bits (0011111) or hex (4489, 0x1101), then perhaps @OFFSET"
            )
        };
        let bits = match (pattern.strip_prefix("0x"), pattern.parse()) {
            (None, Ok(bits)) => bits,
            (hex, _) => {
                hex.unwrap_or(pattern).chars().try_fold(Bits::new(), |mut bits, digit| {
                    bits.push_value(digit.to_digit(16).ok_or_else(malformed)?.into(), 4);
                    Ok::<_, Error>(bits)
                })?
            }
        };
        let offset = offset.parse().map_err(|_| malformed())?;
        ensure!(
            (2..=MAX_PATTERN_BITS).contains(&bits.len()) && offset <= MAX_PATTERN_BITS,
            "the sync pattern {text:?} is past the limit: it has 2 to {MAX_PATTERN_BITS} bits, and an offset of up to {MAX_PATTERN_BITS}"
        );
        Ok(Self { bits, offset })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_are_bits_or_hex() {
        let parsed = |text: &str| {
            text.parse::<SyncPattern>().map(|sync| format!("{}@{}", sync.bits, sync.offset)).ok()
        };
        assert_eq!(parsed("4489").unwrap(), "0100010010001001@0");
        assert_eq!(parsed("0X11 @ 3").unwrap(), "00010001@3");
        assert_eq!(parsed("0011_111").unwrap(), "0011111@0");
        for bad in ["", "1", "44g9", "4489@", "4489@-1", "4489@999"] {
            assert_eq!(parsed(bad), None, "{bad}");
        }
    }
}
