use crate::common::Folder;

#[test]
fn each_mistake_gets_one_message_that_names_it() {
    let cases: &[(&str, &[&str])] = &[
        (
            "info dklr:d=1,k=12,m=256,n=370",
            &["256/370 is impossible", "shortest n that works is 371"],
        ),
        ("info dklr:d=2,k=7,m=8,n=9", &["above the capacity"]),
        ("info rll-256-371:p=7", &["p=8 reaches n=371"]),
        ("info dklr:d=5,k=3,m=8", &["k must be greater than d"]),
        ("info dklr:d=1,k=7,m=8,merg=2", &["unknown key \"merg\"", "did you mean \"merge\""]),
        ("info rll-256-317", &["did you mean \"rll-256-371\""]),
        ("info dklr:d=1,k=7,m=8,m=9", &["given twice"]),
        ("info dklr:d=1,k=7,m=-8", &["m must be a whole number"]),
        ("info dklr:d=1,k=7,m=8,n=99999999999999999999999", &["past the limit", "16384"]),
        ("info dklr:d=1,k=7,m=16000", &["limit of n=16384"]),
        ("info dklr:d=1,m=8", &["k is missing"]),
        ("info dklr:d=0,k=3,m=8,merge=2", &["use merge=1"]),
        ("info dklr:d=1,k=7,m=8,p=exact,arch=window", &["need arch=wide"]),
        ("info missing.toml", &["cannot read missing.toml"]),
        ("gen mfm --name 2fast", &["not a legal Verilog identifier"]),
        ("gen mfm --name ../up", &["not a legal Verilog identifier"]),
        ("gen mfm --name logic", &["keyword"]),
        ("gen mfm --data-width 0", &["1 to 1024"]),
        ("gen mfm --data-width 3", &["control symbols"]),
        ("gen rll-4-6 --nrzi", &["line levels"]),
        ("gen mfm --sync 44g9", &["not a sync pattern"]),
        ("gen mfm -o file/inside", &["cannot create the folder file/inside"]),
        ("encode mfm missing.bin", &["cannot read missing.bin"]),
        ("encode mfm --from runs", &["channel side only"]),
        ("cosim mfm --words 0", &["from 1 to"]),
        ("cosim mfm --sim builtin --rtl .", &["needs Verilator or Icarus"]),
    ];
    let folder = Folder::new();
    folder.write("file", "");
    for (arguments, phrases) in cases {
        assert_eq!(folder.run(&format!("rllforge {arguments}")).refused(phrases).stdout, "");
    }
    assert_eq!(folder.files(".", ""), ["./file"]);
}

#[test]
fn a_missing_tool_is_named_with_the_way_to_install_it() {
    let folder = Folder::new();
    let without_tools =
        |line: &str| crate::common::run_with_input(folder.command(line).env("PATH", ""), &[]);
    without_tools("rllforge cosim mfm --sim verilator")
        .refused(&["verilator is not installed", "apt install"]);
    without_tools("rllforge cosim mfm --sim icarus").refused(&["iverilog is not installed"]);
    assert!(
        without_tools("rllforge gen rll-256-371 --verify")
            .succeeded()
            .stdout
            .contains("built-in evaluator")
    );
}

#[test]
fn spec_files_read_the_same_however_they_are_saved() {
    let text = "# 256/371\r\nFamily = \"DKLR\"\r\n\r\nD = 1\r\nk = \"12\"\r\n m = 256\r\nn = 371\r\np = 9\r\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = Folder::new();
    let expected = folder.pipe("rllforge encode rll-256-371", "data").succeeded().stdout;
    for file in
        [text.into(), format!("\u{feff}{text}").into(), utf16, b"preset = 'rll-256-371'".to_vec()]
    {
        folder.write("spec.toml", file);
        assert_eq!(folder.pipe("rllforge encode spec.toml", "data").succeeded().stdout, expected);
    }
    folder.write("spec.toml", "family = \"dklr\"\nd = = 1\n");
    folder.run("rllforge info spec.toml").refused(&["spec.toml: line 2, column 5"]);
}

#[test]
fn the_longest_words_are_generated() {
    let info =
        Folder::new().run("rllforge info dklr:d=1,k=12,n=16384,p=14 --json").succeeded().json();
    assert!(info["efficiency"].as_f64().unwrap() > 0.9998);
}
