//! Checks that each code behaves as the rows of its published table say.

use std::collections::HashMap;

use rllforge::{Bits, Cosim};

use crate::common::{self, Folder, core, has_tools, part};
use crate::{Row, assert_rtl_agrees, bits, without_spaces};

pub fn efm_has_the_published_table(rows: &[Row]) {
    let channel = core("efm").encode(&Bits::from_bytes(&Vec::from_iter(0..=255)));
    assert!(
        (0..256).map(|byte| part(&channel, 17 * byte, 14)).eq(rows.iter().map(|row| bits(&row[1])))
    );
}

pub fn efmplus_decodes_every_published_entry_and_sends_no_other(rows: &[Row]) {
    let core = core("efmplus");
    let word = |row: &Row, state: usize| row[2 * state].clone();
    let mut entries: HashMap<u8, Vec<String>> = HashMap::new();
    for (row, state) in rows.iter().flat_map(|row| (1..=4).map(move |state| (row, state))) {
        let (byte, next) = (row[1].parse().unwrap(), row[2 * state + 1].parse().unwrap());
        let decoded = core.decode(&bits(&(word(row, state) + &word(&rows[0], next))));
        assert_eq!((decoded.data.to_bytes(), decoded.errors), (vec![byte], vec![]));
        entries.entry(byte).or_default().push(word(row, state));
    }
    let source = common::fixed_bytes(4000);
    let channel = core.encode(&Bits::from_bytes(&source)).to_string();
    for (place, byte) in source.iter().enumerate() {
        assert!(entries[byte].iter().any(|word| channel[16 * place..].starts_with(word)));
    }
}

pub fn roths_code_has_the_published_table(code: &str, rows: &[Row]) {
    let core = core(code);
    let width = core.code().channel_bits();
    let word = |row: &Row| format!("{:0width$b}", u16::from_str_radix(&row[0], 16).unwrap());
    let words: Vec<String> = rows.iter().map(word).collect();
    for (address, word) in words.iter().enumerate() {
        // A word that stands twice has its odd address when a word from the upper part of the
        // table follows it.
        let decoded = core.decode(&bits(&format!("{word}{}", words[address % 2 * 300])));
        assert_eq!((decoded.data.to_bytes()[0], decoded.errors), (address as u8, vec![]));
    }
}

/// K28.5 at each disparity. The first makes the disparity positive, and the second negative.
const COMMAS: [&str; 2] = ["0011111010", "1100000101"];

/// How the `hex` format writes the symbol of a row of the 8b/10b table.
pub fn token(row: &[String]) -> String {
    let byte: u8 = row[0].parse().unwrap();
    if row[1] == "1" { format!("[K{}.{}]", byte % 32, byte / 32) } else { format!("{byte:02x}") }
}

pub fn all_268_symbols_of_8b10b_at_both_disparities(rows: &[Row]) {
    assert_eq!(rows.len(), 268);
    let (mut symbols, mut words, mut disparity) = (String::new(), String::new(), 0);
    for (row, wanted) in rows.iter().flat_map(|row| [(row, 0), (row, 1)]) {
        if disparity != wanted {
            symbols += "[K28.5]";
            words += COMMAS[disparity];
        }
        symbols += &token(row);
        words += &row[2 + wanted];
        disparity = wanted ^ usize::from(row[2 + wanted].matches('1').count() != 5);
    }
    let folder = Folder::new();
    folder.write("symbols.hex", &symbols);
    let sent = folder.run("rllforge encode 8b10b --from hex symbols.hex").succeeded().stdout;
    assert!(without_spaces(&sent) == words);
    let received = folder.pipe("rllforge decode 8b10b --to hex", words).succeeded().stdout;
    assert!(without_spaces(&received) == symbols);
    if has_tools(&["verilator", "c++"]) {
        folder
            .run("rllforge cosim 8b10b --sim verilator --from hex --input symbols.hex")
            .succeeded();
    }
}

pub fn all_2048_inputs_of_the_8b10b_decoder(rows: &[Row]) {
    let core = core("8b10b");
    let mut rtl = Cosim::new(&core);
    for (value, disparity) in (0..1024).flat_map(|value| [(value, 0), (value, 1)]) {
        let word = format!("{value:010b}");
        let channel = bits(&format!("{}{word}", COMMAS[0].repeat(disparity)));
        let decoded = core.decode(&channel);
        let byte = rows
            .iter()
            .find(|row| row[2..].contains(&word))
            .map_or(0, |row| row[0].parse().unwrap());
        let is_valid = rows.iter().any(|row| row[2 + disparity] == word);
        assert_eq!(
            (decoded.data.to_bytes()[disparity], decoded.errors.is_empty()),
            (byte, is_valid),
            "{word}"
        );
        rtl = rtl.channel_frame(channel);
    }
    assert_rtl_agrees(rtl);
}
