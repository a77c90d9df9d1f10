//! The enumerative graph codes, through the real tools.

mod common;

use common::{Folder, core, fixed_bytes, has_tools};
use rllforge::{Bits, Cosim, Simulator};

/// Co-simulation holds the RTL to these very bits, and to one channel bit on every clock.
#[test]
fn emc1_keeps_its_running_sum_within_15_values_over_a_million_bits() {
    if !has_tools(&["verilator", "c++"]) {
        return;
    }
    let core = core("emc1");
    let source = Bits::from_bytes(&[&fixed_bytes(62_000)[..], &[0; 320], &[0xff; 320]].concat());
    let cosim = Cosim::new(&core).simulator(Simulator::Verilator).source_frame(source.clone());
    let report = cosim.run().unwrap();
    assert!(report.passed(), "{report}");

    let channel = core.encode(&source);
    let mut level = 1;
    let sums = channel.iter().scan(0, |sum, turns| {
        level *= if turns { -1 } else { 1 };
        *sum += level;
        Some(*sum)
    });
    assert!(channel.len() > 1_000_000);
    assert_eq!(sums.collect::<std::collections::BTreeSet<i32>>().len(), 15);
}

#[test]
fn a_constraint_file_gives_a_code_that_keeps_it() {
    let folder = Folder::new();
    folder.write("mine.toml", "patterns = [\"1x1\"]\nzeros = 5\n");
    let encoded = folder.pipe("rllforge encode forbid:constraint=mine.toml,m=64", fixed_bytes(800));
    let bits: String = encoded.succeeded().stdout.split_whitespace().collect();
    assert!(bits.len() > 6400);
    assert!(["101", "111", "000000"].iter().all(|pattern| !bits.contains(pattern)));
    folder
        .run("rllforge info forbid:constraint=mine.toml,m=64,n=64")
        .refused(&["above the capacity", "nearest rates"]);
}
