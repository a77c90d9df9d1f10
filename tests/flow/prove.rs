//! `rllforge prove`: the proofs pass, and each check fails on a core that deserves it.

use serde_json::Value;

use crate::common::{Folder, has_tools};
use crate::generated;

fn has_provers() -> bool {
    has_tools(&["yosys", "yosys-abc"])
}

#[track_caller]
fn proves(arguments: &str, count: usize) -> Value {
    let report = Folder::new()
        .run(&format!("rllforge prove {arguments} --timeout 900 --json"))
        .succeeded()
        .json();
    let proofs = report["proofs"].as_array().unwrap();
    assert_eq!(proofs.len(), count, "{report}");
    for proof in proofs {
        assert!(proof["result"] == "unbounded" && proof["cover_clock"].is_u64(), "{report}");
    }
    report
}

#[test]
fn the_table_codes_have_unbounded_proofs() {
    if has_provers() {
        proves("rll17", 6);
        proves("3pm", 6);
        proves("rll27", 6);
        proves("8b10b", 6);
        proves("mfm --property constraint,handshake,progress", 5);
        proves("mfm:marks=off --property round-trip", 1);
    }
}

#[test]
fn the_constraint_holds_through_every_port_option() {
    if has_provers() {
        let options = "--data-width 4 --channel-width 5 --nrzi --bit-order lsb";
        proves(&format!("rll27 {options} --property constraint"), 1);
    }
}

#[test]
fn the_constraint_is_proved_through_roms_and_dc_control() {
    if has_provers() {
        proves("efm --property constraint", 1);
        proves("roth-2-10 --property constraint", 1);
    }
}

#[test]
#[ignore = "slow: some minutes"]
fn the_longer_proofs_finish() {
    if has_provers() {
        proves("mfm --property round-trip", 1);
        proves("roth-2-10-alt --property constraint", 1);
        proves("roth-2-12 --property constraint", 1);
    }
}

#[test]
fn a_short_enumerative_code_has_unbounded_proofs() {
    if has_provers() {
        let report = proves("dklr:d=1,k=3,m=2,arch=window", 6);
        assert_eq!(report["exact_checks"][0]["holds"], true);
    }
}

#[test]
fn a_result_says_how_far_it_reaches() {
    if !has_provers() {
        return;
    }
    let folder = Folder::new();
    let bounded = folder.run("rllforge prove rll17 --property round-trip --depth 9").succeeded();
    assert!(bounded.stdout.contains("bounded: holds for 9 clocks"), "{bounded:?}");

    let ran = folder.run("rllforge prove dklr:d=1,k=6,m=16 --property round-trip --timeout 1");
    assert!(
        ran.stdout.contains("timed out: holds for") && ran.stdout.contains("UNDECIDED"),
        "{ran:?}"
    );
    assert!(ran.stdout.contains("exact arithmetic"), "{ran:?}");
    assert_eq!(ran.status, 1);
}

/// Whether the top-level signal `name` is ever 1 in a waveform.
pub fn rises(vcd: &str, name: &str) -> bool {
    let declaration = vcd.lines().find(|line| line.ends_with(&format!(" {name} $end"))).unwrap();
    let id = declaration.split(' ').nth(3).unwrap();
    let after_reset = vcd.split_once("\n#10\n").unwrap().1;
    after_reset.lines().any(|line| line == format!("b1 {id}"))
}

/// Edits a fresh core, and expects `property` to fail by one of the checks in `signals`.
#[track_caller]
fn catches(code: &str, (file, old, new): (&str, &str, &str), property: &str, signals: &str) {
    let folder = generated(code);
    folder.edit(file, old, new);
    let ran = folder.run(&format!(
        "rllforge prove {code} --name dut --rtl . --property {property} -o waves --json"
    ));
    assert_eq!(ran.status, 1, "{new}: {ran:?}");
    let report = ran.json();
    let failed =
        report["proofs"].as_array().unwrap().iter().find(|proof| proof["result"] == "failed");
    let vcd =
        folder.read(failed.unwrap_or_else(|| panic!("{report}"))["waveform"].as_str().unwrap());
    assert!(signals.split(' ').any(|signal| rises(&vcd, signal)), "{new}: {report}");
}

const ENCODER: &str = "dut_enc.v";
const DECODER: &str = "dut_dec.v";

#[test]
fn the_constraint_fails_on_a_mutated_core() {
    if has_provers() {
        let word = "m_axis_tdata <=";
        catches("rll27", (ENCODER, word, "m_axis_tdata <= 2'b10 | "), "constraint", "fails_d");
        catches("rll27", (ENCODER, word, "m_axis_tdata <= 2'b00 & "), "constraint", "fails_k");
        catches(
            "8b10b",
            (ENCODER, word, "m_axis_tdata <= 10'd1 | "),
            "constraint",
            "fails_rule_1 fails_rule_2",
        );
    }
}

#[test]
fn the_handshakes_fail_on_a_mutated_core() {
    if has_provers() {
        let check = |edit, property, signal| catches("rll27", edit, property, signal);
        check((ENCODER, "if (output_free) begin", "if (1'b1) begin"), "handshake", "fails_valid");
        check(
            (DECODER, "shifts = output_free &&", "shifts = 1'b1 &&"),
            "handshake",
            "fails_stable",
        );
        check((DECODER, "m_axis_tvalid <= 1'b0;", ""), "handshake", "fails_reset");
        let waits_for_ready = (ENCODER, "!m_axis_tvalid || m_axis_tready", "m_axis_tready");
        check(waits_for_ready, "progress", "fails_progress");
    }
}

#[test]
fn the_round_trip_fails_on_a_mutated_core() {
    if has_provers() {
        let check = |edit, signals| catches("rll27", edit, "round-trip", signals);
        check((DECODER, "m_axis_tdata <= ", "m_axis_tdata <= !m_axis_tready ^ "), "fails_data");
        check(
            (DECODER, "m_axis_tuser <= ", "m_axis_tuser <= {1'b0, m_axis_tvalid} | "),
            "fails_error_flag",
        );
        check((DECODER, "m_axis_tlast <= ", "m_axis_tlast <= 1'b1 | "), "fails_last");
        check((DECODER, "m_axis_tlast <= ", "m_axis_tlast <= 1'b0 & "), "fails_padding");
    }
}

#[test]
fn a_core_that_sends_nothing_does_not_pass() {
    if has_provers() {
        let folder = generated("rll27");
        folder.edit(
            ENCODER,
            "m_axis_tvalid <= ",
            "m_axis_tvalid <= 1'b0; if (1'b0) m_axis_tvalid <= ",
        );
        let ran = folder.run("rllforge prove rll27 --name dut --rtl . --property constraint");
        assert!(ran.status == 1 && ran.stdout.contains("no data ever comes through"), "{ran:?}");
    }
}
