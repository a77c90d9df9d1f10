//! Our own tables, written out in the layout of the files that hold the published ones.

use rllforge::Bits;

use crate::common::{Folder, core, part};
use crate::tables::token;
use crate::{Row, efmplus_words, without_spaces};

/// Each byte, with its 14 channel bits.
pub fn efm() -> Vec<Row> {
    let channel = core("efm").encode(&Bits::from_bytes(&Vec::from_iter(0..=255)));
    (0..256).map(|byte| vec![byte.to_string(), part(&channel, 17 * byte, 14).to_string()]).collect()
}

/// `M` or `S` for the table, the byte, and then a word and a next state for each of the four states.
pub fn efmplus() -> Vec<Row> {
    let mut rows = Vec::new();
    for (name, table) in [("M", &efmplus_words::MAIN[..]), ("S", &efmplus_words::SUBSTITUTES)] {
        for (byte, entries) in table.iter().enumerate() {
            let fields =
                entries.map(|entry| [format!("{:016b}", entry >> 4), (entry % 16).to_string()]);
            rows.push([vec![name.to_owned(), byte.to_string()], fields.concat()].concat());
        }
    }
    rows
}

/// Each word in hex, in the order of the addresses.
pub fn roth(words: &[u16]) -> Vec<Row> {
    words.iter().map(|word| vec![format!("{word:04x}")]).collect()
}

/// The byte, 1 for a K character, and the words at negative and at positive running disparity.
pub fn of_8b10b() -> Vec<Row> {
    let controls = (0..8).map(|high| 32 * high + 28).chain([247, 251, 253, 254]);
    let symbols = (0..256).map(|byte| (byte, 0)).chain(controls.map(|byte| (byte, 1)));
    let row = |(byte, is_control): (u32, u8)| {
        vec![byte.to_string(), is_control.to_string(), String::new(), String::new()]
    };
    let mut rows: Vec<Row> = symbols.map(row).collect();

    // Either the symbol itself or the comma changes the disparity, so each symbol meets both.
    let source: String = rows.iter().map(|row| format!("{0}{0}[K28.5]{0}", token(row))).collect();
    let sent = Folder::new().pipe("rllforge encode 8b10b --from hex", source).succeeded().stdout;
    let (sent, mut disparity) = (without_spaces(&sent), 0);
    for place in 0..4 * rows.len() {
        let word = &sent[10 * place..][..10];
        if place % 4 != 2 {
            rows[place / 4][2 + disparity] = word.to_owned();
        }
        disparity ^= usize::from(word.matches('1').count() != 5);
    }
    rows
}
