//! The designers and the parity-check codes, through the command and the simulators.

mod common;

use common::{Folder, core, fixed_bytes, has_tools};
use rllforge::{Bits, Core, Cosim, Options};

#[test]
fn a_saved_table_loads_back_as_the_same_code() {
    let (folder, source) = (Folder::new(), fixed_bytes(3000));
    for code in [
        "fsm-9-13",
        "fsm-11-20",
        "fsm:d=1,m=3,n=5",
        "block:d=2,k=10,rate=1/2",
        "block:d=5,k=12,rate=3/10",
        "block:d=2,k=7,m=1,n=2,longest=4",
        "ach:d=2,k=7,m=1,n=2",
        "overlap:d=1,k=8,m=6,n=10,dc=off",
    ] {
        let channel = folder.pipe(&format!("rllforge encode {code}"), &source).succeeded().stdout;
        for file in ["saved.csv", "saved.toml"] {
            folder.run(&format!("rllforge table {code} -o {file}")).succeeded();
            let again = folder.pipe(&format!("rllforge encode {file}"), &source).succeeded().stdout;
            assert!(again == channel, "{code} from {file}");
        }
        let decoded = folder.pipe("rllforge decode saved.csv --length 3000", &channel).succeeded();
        assert!(decoded.bytes == source, "{code}");
    }
}

#[test]
fn a_diagram_has_an_arrow_between_every_two_states() {
    let diagram = Folder::new().run("rllforge table fsm-9-13 -f dot").succeeded().stdout;
    assert_eq!(diagram.matches(" -> ").count(), 25);
}

#[test]
fn state_splitting_takes_a_constraint_file() {
    let folder = Folder::new();
    folder.write("mtr.toml", "patterns = [\"111\", \"000000\"]\n");
    let code = "ach:constraint=mtr.toml,m=4,n=5";
    let channel =
        folder.pipe(&format!("rllforge encode {code}"), fixed_bytes(2000)).succeeded().stdout;
    let channel: String = channel.split_whitespace().collect();
    assert!(channel.len() >= 20_000 && !channel.contains("111") && !channel.contains("000000"));
    folder.run(&format!("rllforge cosim {code} --sim builtin --words 200")).succeeded();
}

#[test]
fn a_file_that_names_itself_as_its_inner_code_is_refused() {
    let folder = Folder::new();
    folder.write("loop.toml", "family = \"gs:code=loop.toml\"\np = 2\nwords = 4\n");
    folder.run("rllforge info loop.toml").refused(&["does a file name itself?"]);
}

fn prove_constraints(codes: &[&str]) {
    if !has_tools(&["yosys", "yosys-abc"]) {
        return;
    }
    for code in codes {
        let report = Folder::new()
            .run(&format!("rllforge prove {code} --property constraint --timeout 600 --json"))
            .succeeded();
        assert!(report.stdout.contains("unbounded"), "{code}: {}", report.stdout);
    }
}

#[test]
fn the_constraints_of_designed_codes_are_proved() {
    prove_constraints(&[
        "ach:d=0,k=1,m=2,n=3",
        "ach:d=2,k=7,m=1,n=2",
        "ach:d=1,k=7,m=2,n=3",
        "fsm-6-11",
    ]);
}

#[test]
fn the_constraint_of_the_rate_9_13_code_is_proved() {
    prove_constraints(&["fsm-9-13"]);
}

/// The events change line levels, so the core has its own NRZI stages. The damaged blocks follow one
/// another in a single frame, with a sound one between each two.
#[test]
fn the_four_bit_check_flags_each_dominant_event_at_every_place_in_the_hardware() {
    const BLOCK: usize = 409;
    const SOURCE: usize = 279;
    let core = Core::with_options(core("pc-279-409").code().clone(), Options::default().nrzi(true))
        .unwrap();
    let source = Bits::from_bytes(&fixed_bytes(SOURCE * (2 * BLOCK + 6) / 8));
    let sent = Vec::from_iter(core.encode(&source).iter());
    for event in ["101", "1", "10101", "1010101", "1001"] {
        let mut levels = sent.clone();
        let starts = (0..BLOCK).map(|place| 2 * place * BLOCK + place);
        for start in starts.clone() {
            event.match_indices('1').for_each(|(offset, _)| levels[start + offset] ^= true);
        }
        let received = Bits::from_iter(levels);
        let errors = core.decode(&received).errors;
        // An event that runs into the next block may show in either.
        for start in starts {
            let mut blocks = start / BLOCK..=(start + event.len() - 1) / BLOCK;
            let is_flagged = |block: usize| {
                errors.iter().any(|bits| bits.contains(&(block * SOURCE + SOURCE - 1)))
            };
            assert!(blocks.any(is_flagged), "{event} at {}", start % BLOCK);
        }
        // The decoder circuit gives the same flags, beat for beat.
        let report = Cosim::new(&core).channel_frame(received).run().unwrap();
        assert!(report.passed(), "{report}");
    }
}
