use crate::common::{Folder, fixed_bytes, has_tools, run_with_input};

#[test]
fn every_format_round_trips() {
    let folder = Folder::new();
    let data = fixed_bytes(1001);
    for code in [
        "mfm",
        "rll27 --nrzi",
        "3pm --bit-order lsb",
        "rll-256-466",
        "rll-256-371 --channel-width 10",
    ] {
        for format in ["bytes", "bits", "hex", "runs"] {
            let channel = folder
                .pipe(&format!("rllforge encode {code} --to {format}"), &data)
                .succeeded()
                .bytes;
            let decoded = folder
                .pipe(&format!("rllforge decode {code} --from {format} --length 1001"), channel)
                .succeeded();
            assert!(decoded.bytes == data, "{code} {format}");
        }
    }
}

#[test]
fn padding_is_announced_and_an_empty_input_stays_empty() {
    let folder = Folder::new();
    assert!(
        folder
            .pipe("rllforge encode rll-256-371", "hello")
            .succeeded()
            .stderr
            .contains("--length 5")
    );
    folder.pipe("rllforge encode rll-256-371", "").silent();
    folder.pipe("rllforge decode rll27", "").silent();
}

#[test]
fn a_channel_error_gives_status_1_and_the_best_output() {
    let folder = Folder::new();
    let data = fixed_bytes(96);
    let mut channel = folder.pipe("rllforge encode rll-256-371", &data).stdout.replace('\n', "");
    channel.replace_range(400..402, "11");
    let ran = folder.pipe("rllforge decode rll-256-371", channel);
    assert!(
        ran.status == 1 && ran.stderr.contains("channel error in 1 word; the first is word 1"),
        "{ran:?}"
    );
    assert_eq!([&ran.bytes[..32], &ran.bytes[64..]], [&data[..32], &data[64..]]);
}

#[test]
fn a_truncated_word_is_refused_and_the_whole_ones_are_kept() {
    let folder = Folder::new();
    let data = fixed_bytes(64);
    let channel = folder.pipe("rllforge encode rll-256-371", &data).stdout.replace('\n', "");
    let ran = folder
        .pipe("rllforge decode rll-256-371", &channel[..400])
        .refused(&["truncated", "29 of its 371"]);
    assert_eq!(ran.bytes[..32], data[..32]);
}

#[test]
fn a_stray_character_leaves_the_output_file_as_it_was() {
    let folder = Folder::new();
    folder.write("in.bits", "1010\n10 2");
    folder.write("out", "earlier");
    folder.run("rllforge decode mfm in.bits -o out").refused(&["in.bits: line 2, column 4", "'2'"]);
    assert_eq!((folder.read("out").as_str(), folder.files(".", "").len()), ("earlier", 2));
}

#[test]
fn marks_are_named_in_the_text_formats() {
    let folder = Folder::new();
    let channel =
        folder.pipe("rllforge encode mfm --from hex", "00 [a1] a1 [C2]").succeeded().stdout;
    assert_eq!(
        folder.pipe("rllforge decode mfm --to hex", &channel).succeeded().stdout,
        "00[A1]a1[C2]\n"
    );
    assert_eq!(
        folder
            .pipe("rllforge decode mfm --to hex --sync 4489", format!("101{channel}"))
            .succeeded()
            .stdout,
        "[A1]a1[C2]\n"
    );
    assert_eq!(folder.pipe("rllforge decode mfm --sync 4489", "10101010").status, 1);
    folder
        .pipe("rllforge encode mfm --from hex", "[FE]")
        .refused(&["[FE] is not a control symbol", "A1, C2"]);
}

#[test]
fn memory_does_not_grow_with_the_input() {
    if !has_tools(&["time"]) {
        return;
    }
    let folder = Folder::new();
    let peak_kilobytes = |bytes: usize| {
        folder.write("data", fixed_bytes(bytes));
        ["encode rll-256-371 data -o bits", "decode rll-256-371 bits -o back"].map(|arguments| {
            let ran = folder
                .run(&format!("time -f %M {} {arguments}", env!("CARGO_BIN_EXE_rllforge")))
                .succeeded();
            ran.stderr.trim().parse::<usize>().unwrap()
        })
    };
    let (small, large) = (peak_kilobytes(1 << 17), peak_kilobytes(1 << 22));
    assert!(
        small.iter().zip(large).all(|(small, large)| large < small + 2000),
        "{small:?} {large:?}"
    );
}

#[test]
#[ignore = "slow: a gigabyte each way"]
fn memory_is_the_same_for_ten_megabytes_and_a_gigabyte() {
    if !has_tools(&["time"]) {
        return;
    }
    let folder = Folder::new();
    let peak_kilobytes = |bytes: usize| {
        let timed = |side| format!("env time -f %M -o {side} \"$0\" {side} rll-256-371");
        let [encode, decode] = ["encode", "decode"].map(timed);
        let script = format!("head -c {bytes} /dev/urandom | {encode} | {decode} | wc -c");
        let mut shell = folder.command("sh -c");
        let ran = run_with_input(shell.args([&script, env!("CARGO_BIN_EXE_rllforge")]), &[]);
        assert_eq!(ran.succeeded().stdout.trim(), bytes.to_string());
        ["encode", "decode"].map(|side| folder.read(side).trim().parse::<usize>().unwrap())
    };
    let (small, large) = (peak_kilobytes(10_000_000), peak_kilobytes(1_000_000_000));
    println!("peak kB of encode and decode: {small:?} for 10 MB, {large:?} for 1 GB");
    assert!(small.iter().zip(large).all(|(small, large)| large < small + 2000));
}

#[test]
fn the_dumps_of_real_tools_give_their_bytes() {
    if !has_tools(&["od"]) {
        return;
    }
    let folder = Folder::new();
    let data = [&b"c0ffee 12 34 | # "[..], &[0; 100], &fixed_bytes(2001)].concat();
    let expected = folder.pipe("rllforge encode fm", &data).succeeded().stdout;
    for tool in ["od -tx1", "od -Ax -tx1", "od -Ad -tx1", "od -An -v -tx1"] {
        let dump = folder.pipe(tool, &data).succeeded().bytes;
        let encoded = folder.pipe("rllforge encode fm --from hex", dump).succeeded().stdout;
        assert!(encoded == expected, "{tool}");
    }
    let words = folder.pipe("od -x", &data).succeeded().bytes;
    folder.pipe("rllforge encode fm --from hex", words).refused(&["byte order"]);
}

#[test]
fn one_column_of_a_table_is_read() {
    let folder = Folder::new();
    folder.write("probe.csv", "time,line\n0.1,1\n0.2,1\n0.3,1\n0.4,0\n");
    folder.run("rllforge decode fm probe.csv").refused(&["2 columns", "--column", "\"line\""]);
    let decoded = folder.run("rllforge decode fm probe.csv --column line --to bits").succeeded();
    assert_eq!(decoded.stdout, "10\n");
    let checked = folder.run("rllforge check probe.csv --column 2 --code fm");
    assert!(checked.stdout.contains("4 channel bits"), "{checked:?}");
    folder.run("rllforge cosim fm --capture probe.csv --column 2 --sim builtin").succeeded();
}
