//! Intel HEX whose records follow each other without a gap.

use super::Head;
use super::lines::{LineData, LineLayout};
use crate::error::{Result, ensure, invalid};
use crate::text::without_comment;

/// The count, the address, the type and the checksum.
const FRAME_BYTES: usize = 5;

#[derive(Default)]
pub(super) struct IntelHex {
    /// What the last extended address record adds to each address.
    base: u64,
    /// The address and the length of the last data record.
    latest: Option<(u64, u64)>,
    has_ended: bool,
}

impl IntelHex {
    pub fn starts(head: &Head) -> bool {
        head.content().first().is_some_and(|line| record(line).is_some())
    }

    fn place(&mut self, address: u64, length: u64) -> Result<()> {
        if let Some((before, its_length)) = self.latest.replace((address, length)) {
            // Memory images for FPGAs hold one word in each record, and count addresses in words.
            let is_next_word = address == before + 1 && length == its_length;
            ensure!(
                address == before + its_length || is_next_word,
                "this Intel HEX record is at 0x{address:x}, but the data before it ends at 0x{:x}: \
                 a stream has no gaps, so fill them with objcopy -I ihex -O binary",
                before + its_length
            );
        }
        Ok(())
    }
}

impl LineLayout for IntelHex {
    fn data(&mut self, line: &str) -> Result<LineData> {
        ensure!(!self.has_ended, "more follows the end record of the Intel HEX file");
        let bytes = record(line).ok_or_else(|| invalid!("this is not an Intel HEX record"))?;
        let data = &bytes[4..bytes.len() - 1];
        ensure!(
            data.len() == usize::from(bytes[0]),
            "this Intel HEX record should hold {} bytes, but holds {}",
            bytes[0],
            data.len()
        );
        ensure!(
            bytes.iter().fold(0_u8, |sum, byte| sum.wrapping_add(*byte)) == 0,
            "the checksum of this Intel HEX record is wrong"
        );
        let number = |high: u8, low: u8| u64::from(u16::from_be_bytes([high, low]));
        match (bytes[3], data) {
            (0, [_, ..]) => {
                self.place(self.base + number(bytes[1], bytes[2]), data.len() as u64)?;
                let text = data.iter().map(|byte| format!("{byte:02x}")).collect();
                return Ok(LineData { repeats: 0, text: Some(text) });
            }
            (1, _) => self.has_ended = true,
            (2, &[high, low]) => self.base = number(high, low) << 4,
            (4, &[high, low]) => self.base = number(high, low) << 16,
            // Types 3 and 5 say where a program starts.
            (0 | 3 | 5, _) => {}
            (kind, _) => return Err(invalid!("Intel HEX has no such record of type {kind}")),
        }
        Ok(LineData::default())
    }

    fn finish(&self) -> Result<()> {
        ensure!(self.has_ended, "the Intel HEX file is cut short: its end record is missing");
        Ok(())
    }
}

/// The bytes of a line that has the form of a record.
fn record(line: &str) -> Option<Vec<u8>> {
    let digits = without_comment(line).trim().strip_prefix(':')?;
    let byte = |pair: &[u8]| {
        let digit = |index| char::from(*pair.get(index)?).to_digit(16);
        Some((digit(0)? << 4 | digit(1)?) as u8)
    };
    let bytes: Vec<u8> = digits.as_bytes().chunks(2).map(byte).collect::<Option<_>>()?;
    (bytes.len() >= FRAME_BYTES).then_some(bytes)
}
