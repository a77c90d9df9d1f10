//! Co-simulation beside a bare C++ loop over the same Verilated models, and the time that `gen`
//! takes for each preset: `cargo bench --bench cosim`. Codes after `--` replace the usual ones.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use rllforge::{Bits, Core, Cosim, Options, Simulator, presets};

const USUAL_CODES: [&str; 8] = [
    "rll27",
    "efm",
    "8b10b",
    "8b10b:symbols=4",
    "rll-256-371",
    "rll-256-371:lanes=14",
    "emc1",
    "rc-256-371",
];
/// Of one co-simulation, so that its start counts for little.
const SECONDS: f64 = 3.0;
/// The two take turns, and the best round of each counts, since other work only ever slows them.
const ROUNDS: usize = 3;

fn run(command: &mut Command) -> String {
    let output = command.output().expect("Verilator, make and a C++ compiler are installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

struct BareLoop {
    program: PathBuf,
    /// Co-simulation spends its clocks on the two circuits in this proportion.
    clocks_a_word: f64,
}

/// Builds the bare loop over a circuit as `info` describes it.
fn bare_loop(folder: &Path, circuit: &serde_json::Value) -> BareLoop {
    let top = circuit["module"].as_str().expect("a name");
    let mut ports = circuit["ports"].as_array().into_iter().flatten();
    let width = &ports.find(|port| port["name"] == "s_axis_tdata").expect("an input")["width"];
    let harness = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/bare_loop.cpp");
    let sources =
        std::fs::read_dir(folder).expect("just written").flatten().map(|entry| entry.path());
    let mut verilate = Command::new("verilator");
    verilate.current_dir(folder).args("--cc --exe --build -j 0 -O3 --prefix Vcore".split(' '));
    verilate.args(["-MAKEFLAGS", "OPT_FAST=-O2", "-CFLAGS", &format!("-DWIDTH={width}")]);
    verilate.args(["--top-module", top, "-Mdir", top]).arg(harness);
    run(verilate.args(sources.filter(|path| path.extension().is_some_and(|ending| ending == "v"))));
    let clocks_a_word = circuit["clocks_per_word"].as_f64().expect("a number");
    BareLoop { program: folder.join(top).join("Vcore"), clocks_a_word }
}

fn bare_clocks_a_second(loops: &[BareLoop]) -> f64 {
    let seconds_a_word = |bare: &BareLoop| {
        let seconds_a_clock = run(&mut Command::new(&bare.program)).trim().parse::<f64>();
        bare.clocks_a_word * seconds_a_clock.expect("the loop prints a number")
    };
    let clocks_a_word: f64 = loops.iter().map(|bare| bare.clocks_a_word).sum();
    clocks_a_word / loops.iter().map(seconds_a_word).sum::<f64>()
}

/// The clocks and the seconds of a whole co-simulation, with its models and its checks.
fn cosim(core: &Core, bytes: usize) -> (f64, f64) {
    let source = Vec::from_iter(std::iter::repeat_with(|| fastrand::u8(..)).take(bytes));
    let cosim = Cosim::new(core).simulator(Simulator::Verilator);
    let start = Instant::now();
    let report = cosim.source_frame(Bits::from_bytes(&source)).run().expect("Verilator runs");
    assert!(report.passed(), "{report}");
    (report.clocks() as f64, start.elapsed().as_secs_f64())
}

fn compare(code: &str) {
    let core = Core::with_options(code.parse().expect("a code"), Options::default().name("dut"))
        .expect("a legal name");
    let folder = tempfile::tempdir().expect("a temporary folder");
    core.write(&folder).expect("an empty folder");
    let info = serde_json::to_value(core.info()).expect("plain data");
    let loops = ["encoder", "decoder"].map(|side| bare_loop(folder.path(), &info[side]));

    // This run also fills the cache.
    let clocks_a_byte = cosim(&core, 1 << 14).0 / f64::from(1 << 14);
    let (mut ours, mut bare) = (0.0, 0.0);
    for _ in 0..ROUNDS {
        bare = bare_clocks_a_second(&loops).max(bare);
        let (clocks, seconds) = cosim(&core, (SECONDS * bare / 2.0 / clocks_a_byte) as usize);
        ours = (clocks / seconds).max(ours);
    }
    println!(
        "{code}: cosim {:.1} and the bare loop {:.1} million clocks a second: {:.0}%",
        ours / 1e6,
        bare / 1e6,
        100.0 * ours / bare
    );
}

fn time_gen(preset: &str) {
    let start = Instant::now();
    let files = Core::new(preset.parse().expect("a preset")).files();
    println!("gen {preset}: {} files in {:.3} s", files.len(), start.elapsed().as_secs_f64());
}

fn main() {
    let codes = Vec::from_iter(std::env::args().skip(1).filter(|word| !word.starts_with("--")));
    codes.iter().for_each(|code| compare(code));
    if codes.is_empty() {
        USUAL_CODES.into_iter().for_each(compare);
        presets().for_each(|preset| time_gen(preset.name));
    }
}
