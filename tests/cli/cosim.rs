use crate::common::{Folder, Ran, fixed_bytes, has_tools, repository, run_with_input};

#[test]
fn one_changed_rom_bit_or_operator_is_a_mismatch_that_repeats() {
    if !has_tools(&["verilator", "c++"]) {
        return;
    }
    let changes = [
        ("", "dut_enc.v", "12'h341;", "12'h340;"),
        ("", "dut_dec.v", "sum >= ", "sum > "),
        ("--rom file", "dut_encode_weights.hex", "037\n", "036\n"),
    ];
    for (options, file, old, new) in changes {
        let folder = Folder::new();
        folder
            .run(&format!("rllforge gen rll-256-371 --name dut -o rtl --verify {options}"))
            .succeeded();
        folder.edit(&format!("rtl/{file}"), old, new);
        let ran = folder.run("rllforge cosim rll-256-371 --rtl rtl --name dut --seed 9");
        assert!(ran.status == 1 && ran.stdout.contains("<-- first difference"), "{file}: {ran:?}");
        let (report, command) = ran.stdout.split_once("Repeat it with: ").unwrap();
        let mismatch = report.split_once("FAIL: ").unwrap().1;
        assert!(command.contains("--seed 9") && folder.run(command).stdout.contains(mismatch));
    }
}

#[test]
fn a_core_that_hangs_or_misses_its_reset_fails() {
    if !has_tools(&["iverilog", "vvp"]) {
        return;
    }
    let changes = [
        (
            "assign s_axis_tready = ",
            "assign s_axis_tready = 1'b0 && ",
            "differs|hangs|after the model",
        ),
        ("if (rst)", "if (1'b0)", "undefined"),
    ];
    for (old, new, symptoms) in changes {
        let folder = Folder::new();
        folder.run("rllforge gen rll27 --name dut -o .").succeeded();
        folder.edit("dut_enc.v", old, new);
        let ran = folder.run("rllforge cosim rll27 --sim icarus --rtl . --name dut");
        assert!(
            ran.status == 1 && symptoms.split('|').any(|symptom| ran.stdout.contains(symptom)),
            "{ran:?}"
        );
    }
}

fn cosim_with_own_cache(folder: &Folder, flags: &str) -> Ran {
    let mut command = folder.command(&format!("rllforge cosim rll27 --sim verilator {flags}"));
    run_with_input(command.env("RLLFORGE_CACHE", folder.path("cache")), &[])
}

#[test]
fn a_second_run_compiles_nothing() {
    if !has_tools(&["verilator", "c++"]) {
        return;
    }
    let folder = Folder::new();
    let compiled =
        || cosim_with_own_cache(&folder, "--json").succeeded().json()["compiled"].clone();
    let stamps = || {
        folder
            .files("cache", "")
            .iter()
            .map(|entry| folder.path(entry).metadata().unwrap().modified().unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(compiled(), 2);
    let before = stamps();
    assert_eq!(compiled(), 0);
    assert_eq!(stamps(), before);
}

#[test]
fn a_damaged_library_in_the_cache_is_built_again() {
    if !has_tools(&["verilator", "c++"]) {
        return;
    }
    let folder = Folder::new();
    let cosim = || cosim_with_own_cache(&folder, "--words 8 --json").succeeded().json();
    cosim();
    let files = |ending| -> Vec<String> {
        folder.files("cache", "").iter().flat_map(|entry| folder.files(entry, ending)).collect()
    };
    // The library is built again from the runtime, which is damaged too.
    for file in [&files(".so")[0], &files("runtime.o")[0]] {
        let bytes = std::fs::read(folder.path(file)).unwrap();
        folder.write(file, &bytes[..bytes.len() / 2]);
    }
    assert_eq!(cosim()["compiled"], 1);
    assert_eq!(cosim()["compiled"], 0);
    assert_eq!(folder.files("cache", "").len(), 3);
}

#[test]
fn a_verilator_that_is_too_old_gives_way_to_icarus() {
    if !has_tools(&["iverilog", "vvp"]) {
        return;
    }
    let folder = Folder::new();
    folder.install("verilator", "echo Verilator 4.038 2020-07-11 rev v4.036");
    let run =
        |flags| folder.shell(&format!("PATH=$PWD:$PATH; rllforge cosim fm --words 4 {flags}"));
    let ran = run("--json").succeeded();
    assert!(ran.stderr.contains("using --sim icarus, as Verilator 4.038 is too old"), "{ran:?}");
    assert_eq!(ran.json()["simulator"], "icarus");
    run("--sim verilator").refused(&["4.038 is too old"]);
}

#[test]
fn icarus_and_the_evaluator_give_the_same_waveform_length() {
    if !has_tools(&["iverilog", "vvp"]) {
        return;
    }
    let folder = Folder::new();
    let run = |simulator: &str| {
        let line = format!(
            "rllforge cosim dklr:d=2,k=7,m=12,merge=3 --data-width 70 --words 4 --sim {simulator} --vcd {simulator}.vcd --json"
        );
        let tests = folder.run(&line).succeeded().json()["tests"].clone();
        let waveform = folder.read(&format!("{simulator}.vcd"));
        assert!(waveform.contains("$var wire 70 C s_axis_tdata $end"));
        (tests, waveform.matches("\n#").count())
    };
    assert_eq!(run("icarus"), run("builtin"));
}

#[test]
fn a_megabyte_goes_through_both_circuits() {
    if !has_tools(&["verilator", "c++"]) {
        return;
    }
    let folder = Folder::new();
    let program = std::fs::read(env!("CARGO_BIN_EXE_rllforge")).unwrap();
    folder.write(
        "file",
        [
            &program[..1 << 19],
            &std::fs::read(repository().join("Cargo.toml")).unwrap(),
            &fixed_bytes(1 << 19),
        ]
        .concat(),
    );
    for code in ["rll-256-371", "rll-256-466"] {
        let report = folder
            .run(&format!("rllforge cosim {code} --sim verilator --input file --json"))
            .succeeded()
            .json();
        assert!(report["tests"][0]["decoder_beats"].as_u64().unwrap() > 8 << 20);
    }
}
