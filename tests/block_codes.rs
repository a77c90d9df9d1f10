//! Nibble replacement and the two-step codes, through the command.

mod common;

use common::{Folder, has_tools};

#[test]
fn a_word_file_reads_the_same_however_it_was_saved() {
    let folder = Folder::new();
    let encode =
        |code: &str| folder.pipe(&format!("rllforge encode {code}"), "data").succeeded().stdout;
    let expected = encode("two-step:list=011+101+110");
    let utf16 = "\u{feff}011\r\n101\r\n110\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for contents in [
        b"011\n101\n110".to_vec(),
        "\u{feff}Code word\r\n\r\n\"011\";\r\n0b101, 1_10 # the last\r\n".into(),
        utf16,
    ] {
        folder.write("words.txt", contents);
        assert_eq!(encode("two-step:file=words.txt"), expected);
    }
    std::fs::create_dir(folder.path("specs")).unwrap();
    folder.write("specs/file.toml", "family = 'two-step'\nfile = '../words.txt'");
    folder.write("specs/array.toml", "family = 'two-step'\nlist = ['011', '101', '110']");
    assert_eq!([encode("specs/file.toml"), encode("specs/array.toml")], [&*expected; 2]);
}

#[test]
fn a_fault_in_a_word_file_names_its_line() {
    let folder = Folder::new();
    for (contents, fault) in [
        ("011\n\n1x1\n", "line 3: \"1x1\" is not a word"),
        ("011\n1011\n", "line 2: 1011 has 4 bits"),
        ("011\n101\n011\n", "line 3: 011 is listed twice"),
        ("# nothing yet\n", "fewer than two words"),
    ] {
        folder.write("words.txt", contents);
        folder.run("rllforge info two-step:file=words.txt").refused(&["words.txt", fault]);
    }
    folder.run("rllforge info two-step:file=missing.txt").refused(&["cannot read missing.txt"]);
}

#[test]
fn the_presets_are_gapless_at_a_word_a_clock() {
    for (preset, words) in [("255b320b", 32.0), ("nibble-512-513", 57.0)] {
        let info = Folder::new().run(&format!("rllforge info {preset} --json")).succeeded().json();
        for side in ["encoder", "decoder"] {
            assert_eq!(info[side]["gapless"], true);
            assert_eq!(info[side]["clocks_per_word"], words);
        }
    }
}

#[test]
#[ignore = "slow: places and routes four circuits"]
fn the_presets_are_small_and_move_a_gigabit() {
    if !has_tools(&["yosys", "nextpnr-ice40"]) {
        return;
    }
    for preset in ["255b320b", "nibble-512-513"] {
        let report =
            Folder::new().run(&format!("rllforge synth {preset} --json")).succeeded().json();
        for side in ["encoder", "decoder"] {
            let figure = |name: &str| report[side][name].as_f64().unwrap();
            assert!(figure("luts") <= 400.0 && figure("block_rams") >= 1.0, "{report}");
            assert!(preset != "255b320b" || figure("mbit_per_s") >= 1000.0, "{report}");
        }
    }
}
