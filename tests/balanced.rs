//! What the balanced and the slip-correcting codes promise beyond the conformance suite.

mod common;

use common::{Folder, core};
use rllforge::{Bits, Cosim, Simulator};

/// Equal source bits give the words with the most and the fewest runs, which take longest to work
/// out. Co-simulation holds a lone frame to the pace that `info` states.
#[test]
fn fixed_length_presets_are_gapless_on_their_slowest_words() {
    for preset in ["quasi-1-3-100", "knuth-fl", "moment-1-7"] {
        let info = Folder::new().run(&format!("rllforge info {preset}")).succeeded().stdout;
        assert_eq!(info.matches("gapless on the channel side").count(), 2, "{info}");
        let core = core(preset);
        let word = core.code().source_bits();
        for pattern in [[false, false], [true, true], [false, true]] {
            let source: Bits = (0..24 * word).map(|place| pattern[place / word % 2]).collect();
            let cosim = Cosim::new(&core).simulator(Simulator::Builtin).source_frame(source);
            let report = cosim.run().unwrap();
            assert!(report.passed(), "{report}");
        }
    }
}

#[test]
fn the_command_corrects_a_lost_bit_and_says_so() {
    let (folder, message) = (Folder::new(), "sixteen bytes...");
    let mut block = folder.pipe("rllforge encode moment-1-7", message).succeeded().stdout;
    block.remove(30);
    let decoded = folder.pipe("rllforge decode moment-1-7", block).succeeded();
    assert_eq!(decoded.stdout, message);
    assert!(decoded.stderr.contains("corrected slip"), "{}", decoded.stderr);
}

#[test]
fn the_stage_alone_gives_the_first_block_of_example_2() {
    let command = "rllforge encode knuth-vl1:front=none,runs=5 --from bits";
    let block = Folder::new().pipe(command, "10 01 00 10 01").succeeded().stdout;
    assert_eq!(
        block.parse::<Bits>().unwrap(),
        "10 1000 100 10 1000 100 10 10 1000 1000".parse().unwrap()
    );
}

/// `front=none` and the pipeline each change which stages meet, and stages whose streams differ in
/// their flags refuse to join.
#[test]
fn knuth_and_moment_take_the_pipeline_with_and_without_their_front() {
    let mut codes = Vec::new();
    for (variant, size) in
        [("vl1", "runs=5"), ("vl2", "runs=5"), ("fl", "length=12"), ("marker", "runs=5")]
    {
        let code = format!("knuth:variant={variant},d=1,k=3");
        codes.extend([format!("{code},m=6"), format!("{code},front=none,{size}")]);
    }
    for signal in ["transitions", "levels"] {
        let code = format!("moment:d=1,k=7,signal={signal}");
        codes.extend([format!("{code},m=8"), format!("{code},front=none,runs=8,length=32")]);
    }
    let folder = Folder::new();
    for code in codes {
        folder
            .run(&format!("rllforge cosim {code} --pipeline --sim builtin --words 1"))
            .succeeded();
    }
}
