//! Intel HEX. A word is rounded up to whole bytes, the most significant first.

use crate::bits::Bits;
use crate::error::{Result, ensure};
use crate::rtl::Rom;

const DATA: u8 = 0;
const END: u8 = 1;
/// The record that gives bits 4 to 19 of the addresses that follow. It is the only way to extend an
/// address that Quartus reads.
const SEGMENT: u8 = 2;
/// The record that gives bits 16 to 31 of the addresses that follow.
const LINEAR: u8 = 4;
const BYTES_IN_A_RECORD: usize = 16;

pub(super) fn by_word(rom: &Rom) -> Result<String> {
    ensure!(
        rom.width.div_ceil(8) <= 255 && rom.depth() <= 1 << 20,
        "{} has {} words of {} bits, too many or too wide for one Intel HEX record each: use --format mif",
        rom.name,
        rom.depth(),
        rom.width
    );
    Ok(file(words(rom).enumerate(), |page| record(SEGMENT, 0, &(page << 12).to_be_bytes())))
}

pub(super) fn by_byte(rom: &Rom) -> String {
    let bytes: Vec<u8> = words(rom).flatten().collect();
    let records = bytes
        .chunks(BYTES_IN_A_RECORD)
        .enumerate()
        .map(|(index, data)| (index * BYTES_IN_A_RECORD, data.to_vec()));
    file(records, |page| record(LINEAR, 0, &page.to_be_bytes()))
}

fn words(rom: &Rom) -> impl Iterator<Item = Vec<u8>> {
    rom.image().map(|word| Bits::from_integer(word, rom.width.next_multiple_of(8)).to_bytes())
}

/// `turn_page` gives the record that precedes each further 65536 addresses.
fn file(data: impl Iterator<Item = (usize, Vec<u8>)>, turn_page: impl Fn(u16) -> String) -> String {
    let mut text = String::new();
    for (address, bytes) in data {
        if address > 0 && address.is_multiple_of(1 << 16) {
            text += &turn_page((address >> 16) as u16);
        }
        text += &record(DATA, address as u16, &bytes);
    }
    text + &record(END, 0, &[])
}

fn record(kind: u8, address: u16, data: &[u8]) -> String {
    let mut bytes = [&[data.len() as u8][..], &address.to_be_bytes(), &[kind], data].concat();
    bytes.push(bytes.iter().fold(0_u8, |sum, byte| sum.wrapping_sub(*byte)));
    format!(":{}\n", bytes.iter().map(|byte| format!("{byte:02X}")).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_or_bytes_are_addressed() {
        let rom = Rom::new("table", "", 16, [0x8000_u32, 0x8006]);
        assert_eq!(by_word(&rom).unwrap(), ":0200000080007E\n:02000100800677\n:00000001FF\n");
        assert_eq!(by_byte(&rom), ":0400000080008006F6\n:00000001FF\n");
    }

    #[test]
    fn addresses_past_16_bits_get_an_extension_record() {
        let rom = Rom::new("table", "", 8, vec![0_u8; 0x10001]);
        assert!(by_word(&rom).unwrap().ends_with(":020000021000EC\n:0100000000FF\n:00000001FF\n"));
        assert!(by_byte(&rom).ends_with(":020000040001F9\n:0100000000FF\n:00000001FF\n"));
    }
}
