//! `rllforge synth`, and what the tools make of a core.

use std::path::PathBuf;

use crate::common::{Folder, has_tools, repository, run_with_input};
use crate::{generated, python_tools, run_with};

#[test]
fn targets_without_nextpnr_give_area_and_say_so() {
    if !has_tools(&["yosys"]) {
        return;
    }
    for target in ["xilinx", "gowin", "intel"] {
        let report =
            Folder::new().run(&format!("rllforge synth rll27 --target {target} --json")).json();
        assert_eq!(report["target"], target);
        let figures = &report["decoder"];
        assert!((5..100).contains(&figures["luts"].as_u64().unwrap()), "{report}");
        assert!((15..60).contains(&figures["flip_flops"].as_u64().unwrap()), "{report}");
        assert!(figures["mhz"].is_null() && figures["note"].to_string().contains("vendor"));
    }
}

#[test]
fn ecp5_gives_a_clock_rate() {
    let Some(programs) = python_tools().filter(|_| has_tools(&["yosys"])) else { return };
    let report =
        run_with(&Folder::new(), &programs, "rllforge synth rll27 --target ecp5 --seeds 1 --json")
            .json();
    for side in ["encoder", "decoder"] {
        let figure = |key: &str| report[side][key].as_f64().unwrap();
        assert!(figure("luts") > 0.0 && figure("mhz") > 50.0, "{report}");
        assert_eq!(figure("mbit_per_s"), 2.0 * figure("mhz"));
    }
}

#[test]
fn a_large_table_stays_in_block_ram_when_several_symbols_read_it() {
    if has_tools(&["yosys", "nextpnr-ice40"]) {
        let report = Folder::new().run("rllforge synth fsm-6-11:symbols=3 --seeds 1 --json").json();
        for side in ["encoder", "decoder"] {
            let figure = |key: &str| report[side][key].as_u64().unwrap();
            assert!(figure("block_rams") >= 3 && figure("luts") < 400, "{report}");
        }
    }
}

#[test]
fn a_core_with_more_port_bits_than_pins_is_still_timed() {
    if has_tools(&["yosys", "nextpnr-ice40"]) {
        let report = Folder::new()
            .run("rllforge synth mfm:marks=off --data-width 210 --seeds 1 --json")
            .json();
        assert!(report["encoder"]["flip_flops"].as_u64() > Some(210), "{report}");
        assert!(report["encoder"]["mhz"].is_f64() && report["decoder"]["mhz"].is_f64(), "{report}");
    }
}

/// A stand-in for nextpnr that runs `script`.
fn with_nextpnr(script: &str) -> Folder {
    let folder = Folder::new();
    folder.install("nextpnr-ice40", script);
    folder
}

#[test]
fn a_core_that_does_not_fit_still_gives_its_area() {
    if has_tools(&["yosys"]) {
        let folder =
            with_nextpnr("echo \"ERROR: Unable to place cell 'x', no BELs remaining\"; exit 1");
        let table = run_with(&folder, &folder.path("."), "rllforge synth mfm").succeeded().stdout;
        assert!(table.contains("flip-flops") && table.contains("only: it does not fit"), "{table}");
    }
}

#[test]
fn a_cell_that_nextpnr_does_not_know_is_no_lack_of_room() {
    if has_tools(&["yosys"]) {
        let synth = |kind: &str| {
            let error = "ERROR: Unable to place cell 'x', no BELs remaining to implement cell type";
            let folder = with_nextpnr(&format!("echo \"{error} '{kind}'\"; exit 1"));
            run_with(&folder, &folder.path("."), "rllforge synth fm")
        };
        synth("NOVELTY").refused(&["nextpnr-ice40 failed", "NOVELTY"]);
        assert!(synth("ICESTORM_LC").succeeded().stdout.contains("does not fit"));
    }
}

#[test]
fn a_tool_that_is_missing_fails_or_hangs_gets_one_clear_error() {
    let folder = Folder::new();
    let with_only = |line: &str| {
        run_with_input(
            folder.command(line).env("PATH", folder.path(".")).env("RLLFORGE_TIME_LIMIT", "1"),
            &[],
        )
    };
    with_only("rllforge synth mfm").refused(&["yosys is not installed", "apt install yosys"]);
    with_only("rllforge prove mfm").refused(&["apt install yosys"]);

    let install = |script: &str| folder.install("yosys", script);
    install("echo fine; echo ERROR: first; echo ERROR: second; exit 1");
    let message = with_only("rllforge prove mfm").refused(&["ERROR: first", "its log is "]).stderr;
    let log = message.rsplit_once("its log is ").unwrap().1.trim();
    assert!(std::fs::read_to_string(log).unwrap().contains("ERROR: second"));

    install("exec /bin/sleep 60");
    with_only("rllforge prove mfm").refused(&["stopped after 1 second", "RLLFORGE_TIME_LIMIT"]);
}

/// Yosys's own simulation models of the iCE40 cells.
fn ice40_cells() -> PathBuf {
    let path = std::env::var_os("PATH").unwrap();
    let programs =
        std::env::split_paths(&path).find(|folder| folder.join("yosys").is_file()).unwrap();
    programs.join("../share/yosys/ice40/cells_sim.v")
}

#[test]
fn synthesised_netlists_pass_the_testbench() {
    if !has_tools(&["yosys", "iverilog", "vvp"]) {
        return;
    }
    for code in ["rll-256-371", "efm"] {
        let folder = generated(code);
        for top in ["dut_enc", "dut_dec"] {
            let script = format!("synth_ice40 -top {top}; write_verilog -noattr {top}.gates");
            let files = folder.files(".", ".v").into_iter().filter(|file| file.contains(top));
            run_with_input(folder.command("yosys -q -p").arg(script).args(files), &[]).silent();
            assert!(folder.read(&format!("{top}.gates")).contains("SB_LUT4"));
        }
        let compile = "iverilog -DNO_ICE40_DEFAULT_ASSIGNMENTS -s dut_tb -o tb.vvp tb/dut_tb.v dut_enc.gates dut_dec.gates";
        run_with_input(folder.command(compile).arg(ice40_cells()), &[]).succeeded();
        assert!(folder.run("vvp tb.vvp").succeeded().stdout.starts_with("PASS"), "{code}");
    }
}

#[test]
fn the_figures_script_refreshes_only_the_rows_asked_for() {
    if !has_tools(&["python3", "yosys", "nextpnr-ice40"]) {
        return;
    }
    let folder = Folder::new();
    let markers = [
        "<!-- synth table: scripts/update_figures.py writes it -->",
        "<!-- end of synth table -->",
    ];
    let rows = "| `mfm` | old |\n| `rll27` | kept |\n| `retired` | old |";
    folder.write("page.md", format!("Before\n{}\n{rows}\n{}\nAfter\n", markers[0], markers[1]));
    let mut script = folder.command("python3");
    script.arg(repository().join("scripts/update_figures.py"));
    script.args([
        "mfm",
        "--page",
        "page.md",
        "--seeds",
        "1",
        "--rllforge",
        env!("CARGO_BIN_EXE_rllforge"),
    ]);
    let row = run_with_input(&mut script, &[]).succeeded().stdout;
    assert_eq!(
        row.split('|').filter(|cell| cell.trim().parse::<u32>().is_ok()).count(),
        10,
        "{row}"
    );
    let page = folder.read("page.md");
    assert!(
        page.starts_with("Before\n") && page.ends_with("\nAfter\n") && !page.contains("old"),
        "{page}"
    );
    assert!(page.contains(&row) && page.contains("| `rll27` | kept |"), "{page}");
}
