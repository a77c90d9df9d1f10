//! The recent Verilator from conda-forge, and slang. The conformance suite runs Debian's linters.

use std::path::PathBuf;

use rllforge::{Core, presets};

use crate::common::{Folder, has_tools};
use crate::{copy_in, installed, python_tools, run_with};

fn recent_verilator() -> Option<PathBuf> {
    installed("target/recent-verilator/bin", "verilator")
}

/// A folder of all presets, and their Verilog files. To lint them in one run also shows that any
/// two can live in one design.
fn every_preset() -> (Folder, String) {
    let folder = Folder::new();
    for preset in presets() {
        Core::new(preset.name.parse().unwrap()).write(folder.path(".")).unwrap();
    }
    let files = folder.files(".", ".v").join(" ");
    (folder, files)
}

#[test]
fn every_preset_is_silent_under_the_recent_verilator() {
    let Some(recent) = recent_verilator() else { return };
    let (folder, files) = every_preset();
    let lint = format!("verilator --lint-only -Wall -Wno-MULTITOP --quiet {files}");
    run_with(&folder, &recent, &lint).silent();
}

#[test]
fn every_preset_is_silent_under_slang() {
    let Some(programs) = python_tools() else { return };
    let (folder, files) = every_preset();
    copy_in(&folder, "tests/flow", &["slang_lint.py"]);
    let slang = |files: &str| {
        run_with(&folder, &programs, &format!("python slang_lint.py -Wextra -Werror {files}"))
    };
    slang(&files).silent();
    folder.write(
        "bad.v",
        "module bad (input wire [3:0] a, output wire [1:0] b); assign b = a; endmodule",
    );
    assert_eq!(slang("bad.v").status, 1);
}

#[test]
fn cosim_works_with_the_recent_verilator() {
    let Some(recent) = recent_verilator().filter(|_| has_tools(&["c++"])) else { return };
    let folder = Folder::new();
    let root = run_with(&folder, &recent, "verilator --getenv VERILATOR_ROOT").succeeded().stdout;
    assert!(root.contains("recent-verilator"), "another Verilator is found first: {root}");
    let cosim = "rllforge cosim rll-256-371 --rom file --data-width 72 --sim verilator --words 8";
    run_with(&folder, &recent, cosim).succeeded();
}
