//! The codes of optical discs and serial links, against tables and a disc that others made.

mod common;

use std::collections::HashMap;

use common::{Folder, core, has_tools, part, shared};
use rllforge::{Bits, Cosim, Simulator};

const FRAME_BITS: usize = 588;

/// The fields of each line of a file of reference data.
fn rows(name: &str) -> Option<Vec<Vec<String>>> {
    let text = std::fs::read_to_string(shared(&format!("data/{name}"))?).unwrap();
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    Some(lines.map(|line| line.split_whitespace().map(String::from).collect()).collect())
}

fn bits(text: &str) -> Bits {
    text.parse().unwrap()
}

fn assert_rtl_agrees(cosim: Cosim) {
    let has_verilator = has_tools(&["verilator", "c++"]);
    let simulator = if has_verilator { Simulator::Verilator } else { Simulator::Builtin };
    let report = cosim.simulator(simulator).run().unwrap();
    assert!(report.passed(), "{report}");
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

/// The channel bits of a real disc, and its frames in the `hex` format.
fn disc() -> Option<(Bits, Vec<String>)> {
    let frame = |row: &Vec<String>| match row[2].starts_with('S') {
        true => format!("[{}]{}", row[2], row[3]),
        false => format!("{}{}", row[2], row[3]),
    };
    let frames: Vec<String> = rows("captures/efm_cd.expected")?.iter().map(frame).collect();
    assert_eq!(frames.len(), 196);
    Some((bits(&rows("captures/efm_cd.bits")?.concat().concat()), frames))
}

/// Of the running digital sum: its highest value less its lowest.
fn span(channel: &Bits) -> i32 {
    let (mut level, mut sum, mut lowest, mut highest) = (1, 0, 0, 0);
    for bit in channel.iter() {
        level = if bit { -level } else { level };
        sum += level;
        (lowest, highest) = (lowest.min(sum), highest.max(sum));
    }
    highest - lowest
}

#[test]
fn the_disc_decodes_from_any_starting_bit() {
    let Some((channel, frames)) = disc() else { return };
    let (core, folder) = (core("efm-cd"), Folder::new());
    let mut rtl = Cosim::new(&core);
    for start in [0, 1, 23, 24, 300, 587, 588, 12_345] {
        let rest = part(&channel, start, channel.len());
        let decoded = folder.pipe("rllforge decode efm-cd --to hex", rest.to_string()).succeeded();
        let expected = frames[start.div_ceil(FRAME_BITS)..].concat();
        assert!(without_spaces(&decoded.stdout) == expected, "from bit {start}");
        rtl = rtl.channel_frame(rest);
    }
    assert_rtl_agrees(rtl);
}

#[test]
fn the_disc_encodes_again_with_no_wider_a_digital_sum() {
    let Some((channel, frames)) = disc() else { return };
    let folder = Folder::new();
    folder.write("disc.hex", frames.join("\n"));
    let is_merging =
        |place: usize| (place % FRAME_BITS).checked_sub(24).is_some_and(|at| at % 17 < 3);
    let without_merging = |stream: &Bits| -> Bits {
        stream
            .iter()
            .enumerate()
            .filter(|&(place, _)| !is_merging(place))
            .map(|(_, bit)| bit)
            .collect()
    };
    for code in ["efm-cd", "efm-cd:lookahead=0"] {
        let ours = bits(
            &folder.run(&format!("rllforge encode {code} --from hex disc.hex")).succeeded().stdout,
        );
        assert!(without_merging(&ours) == without_merging(&channel));
        println!("{code}: a span of {}; the disc has {}", span(&ours), span(&channel));
        assert!(span(&ours) <= span(&channel), "{code}");
    }
    if has_tools(&["verilator", "c++"]) {
        folder.run("rllforge cosim efm-cd --sim verilator --from hex --input disc.hex").succeeded();
    }
}

#[test]
fn efm_has_the_published_table() {
    let Some(rows) = rows("efm.txt") else { return };
    let channel = core("efm").encode(&Bits::from_bytes(&Vec::from_iter(0..=255)));
    assert!(
        (0..256).map(|byte| part(&channel, 17 * byte, 14)).eq(rows.iter().map(|row| bits(&row[1])))
    );
}

#[test]
fn efmplus_decodes_every_published_entry_and_sends_no_other() {
    let Some(rows) = rows("efmplus.txt") else { return };
    let core = core("efmplus");
    let word = |row: &Vec<String>, state: usize| row[2 * state].clone();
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

#[test]
fn roths_codes_have_the_published_tables() {
    for (code, width) in [("roth-2-10", 16), ("roth-2-10-alt", 16), ("roth-2-12", 15)] {
        let Some(rows) = rows(&format!("{code}.hex")) else { return };
        let words: Vec<String> = rows
            .iter()
            .map(|row| format!("{:0width$b}", u16::from_str_radix(&row[0], 16).unwrap()))
            .collect();
        let core = core(code);
        for (address, word) in words.iter().enumerate() {
            // The odd one of twins comes before a word of the table's second section.
            let decoded = core.decode(&bits(&format!("{word}{}", words[address % 2 * 300])));
            assert_eq!(
                (decoded.data.to_bytes()[0], decoded.errors),
                (address as u8, vec![]),
                "{code}"
            );
        }
    }
}

/// K28.5 at each disparity. The first makes the disparity positive, and the second negative.
const COMMAS: [&str; 2] = ["0011111010", "1100000101"];

/// How the `hex` format writes the symbol of a row of the 8b/10b table.
fn token(row: &[String]) -> String {
    let byte: u8 = row[0].parse().unwrap();
    if row[1] == "1" { format!("[K{}.{}]", byte % 32, byte / 32) } else { format!("{byte:02x}") }
}

#[test]
fn all_268_symbols_of_8b10b_at_both_disparities() {
    let Some(rows) = rows("8b10b.txt") else { return };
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

#[test]
fn all_2048_inputs_of_the_8b10b_decoder() {
    let Some(rows) = rows("8b10b.txt") else { return };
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

#[test]
fn a_k_character_that_does_not_exist_is_refused() {
    Folder::new().pipe("rllforge encode 8b10b --from hex", "[K27.5]").refused(&["K27.5", "K28.5"]);
}

#[test]
#[ignore = "slow: places and routes six circuits three times each"]
fn smaller_and_faster_than_the_peers() {
    if !has_tools(&["yosys", "nextpnr-ice40"]) {
        return;
    }
    let measure = |arguments: &str| {
        let report =
            Folder::new().run(&format!("rllforge synth {arguments} --json")).succeeded().json();
        move |side: &str, figure: &str| report[side][figure].as_f64().unwrap()
    };
    let narrow = measure("8b10b --tied");
    assert!(narrow("encoder", "luts") < 41.0 && narrow("encoder", "mhz") > 230.0);
    assert!(narrow("decoder", "luts") < 69.0 && narrow("decoder", "mhz") > 218.0);
    let wide = measure("8b10b:symbols=4");
    assert!(wide("encoder", "mbit_per_s") >= 5000.0 && wide("decoder", "mbit_per_s") >= 5000.0);
    let efm = measure("efm --rom logic");
    assert!(efm("decoder", "luts") < 268.0 && efm("decoder", "block_rams") == 0.0);
}
