//! Eight characters 0 and 1 at a time.

const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
const LOW_BITS: u64 = u64::from_le_bytes([1; 8]);
/// A product with it holds eight copies, nine bits apart, so each byte gets a different bit.
const COPIES: u64 = 0x8040_2010_0804_0201;

pub(super) fn of_byte(byte: u8) -> [u8; 8] {
    (ZEROS | u64::from(byte).wrapping_mul(COPIES) >> 7 & LOW_BITS).to_le_bytes()
}

/// `None` unless all eight are 0 or 1.
pub(super) fn to_byte(text: [u8; 8]) -> Option<u8> {
    let bits = u64::from_le_bytes(text) ^ ZEROS;
    (bits & !LOW_BITS == 0).then_some((bits.wrapping_mul(COPIES) >> 56) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_goes_there_and_back() {
        for byte in 0..=u8::MAX {
            assert_eq!(of_byte(byte), format!("{byte:08b}").as_bytes());
            assert_eq!(to_byte(of_byte(byte)), Some(byte));
        }
        assert_eq!([*b"0100 001", *b"01000002"].map(to_byte), [None; 2]);
    }
}
