//! `prove` and `synth` with the recent Yosys from conda-forge, and `cosim` with clang.

use std::path::PathBuf;

use crate::common::{Folder, has_tools, repository, run_with_input};
use crate::prove::rises;
use crate::{generated, installed, run_with};

fn recent_yosys() -> Option<PathBuf> {
    installed("target/recent-yosys/bin", "yosys-abc")
}

#[test]
fn the_recent_yosys_proves_what_holds() {
    let Some(recent) = recent_yosys() else { return };
    let prove = |arguments: &str| {
        let line = format!("rllforge prove {arguments} --timeout 900 --json");
        run_with(&Folder::new(), &recent, &line).succeeded().json()["proofs"].take()
    };
    // Simplifying alone settles the progress of this decoder.
    for (arguments, count) in [("rll27 --property constraint,handshake,progress", 5), ("8b10b", 6)]
    {
        let proofs = prove(arguments);
        let unbounded = proofs.as_array().unwrap().iter().filter(|p| p["result"] == "unbounded");
        assert_eq!(unbounded.count(), count, "{proofs}");
    }
    assert_eq!(prove("rll17 --property round-trip --depth 9")[0]["depth"], 9);
}

#[test]
fn the_recent_yosys_finds_what_fails() {
    let Some(recent) = recent_yosys() else { return };
    let prove_after = |old: &str, new: &str| {
        let folder = generated("rll27");
        folder.edit("dut_enc.v", old, new);
        let line = "rllforge prove rll27 --name dut --rtl . --property constraint --json";
        let ran = run_with(&folder, &recent, line);
        assert_eq!(ran.status, 1, "{ran:?}");
        (ran.json()["proofs"][0].take(), folder)
    };
    let (proof, folder) = prove_after("m_axis_tdata <=", "m_axis_tdata <= 2'b10 | ");
    assert!(rises(&folder.read(proof["waveform"].as_str().unwrap()), "fails_d"), "{proof}");

    let never_valid = "m_axis_tvalid <= 1'b0; if (1'b0) m_axis_tvalid <= ";
    assert_eq!(prove_after("m_axis_tvalid <= ", never_valid).0["result"], "vacuous");
}

#[test]
fn the_recent_yosys_works_with_debians_nextpnr() {
    let Some(recent) = recent_yosys().filter(|_| has_tools(&["nextpnr-ice40"])) else { return };
    let line = "rllforge synth mfm --seeds 1 --json";
    let report = run_with(&Folder::new(), &recent, line).succeeded().json();
    for figures in [&report["encoder"], &report["decoder"]] {
        assert!(figures["mhz"].as_f64() > Some(50.0), "{report}");
        assert!((5..100).contains(&figures["luts"].as_u64().unwrap()), "{report}");
        let cells = figures["cells"].as_object().unwrap();
        assert!(cells.keys().all(|cell| cell.starts_with("SB_")), "{report}");
    }
}

#[test]
fn cosim_works_with_clang() {
    if !has_tools(&["verilator", "clang++"]) {
        return;
    }
    let folder = Folder::new();
    let mut cosim = folder.command("rllforge cosim rll27 --sim verilator --words 8 --json");
    cosim.env("CXX", "clang++").env("RLLFORGE_CACHE", folder.path("cache"));
    assert_eq!(run_with_input(&mut cosim, &[]).succeeded().json()["compiled"], 2);
}

/// `cargo install --git URL` looks through the whole repository, and wants to find only one.
#[test]
fn only_one_package_has_a_program() {
    let mut cargo = std::process::Command::new(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--format-version", "1"]).current_dir(repository());
    let metadata = run_with_input(&mut cargo, &[]).succeeded().json();
    let packages = metadata["packages"].as_array().unwrap();
    let targets = packages.iter().flat_map(|package| package["targets"].as_array().unwrap());
    let programs: Vec<_> = targets.filter(|t| t["kind"][0] == "bin").map(|t| &t["name"]).collect();
    assert_eq!(programs, ["rllforge"]);
}
