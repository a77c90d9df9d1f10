//! Co-simulation beside a bare C++ loop over the same Verilated models, and the time that `gen`
//! takes for each preset: `cargo bench --bench cosim`.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use rllforge::{Bits, Core, Cosim, Options, Simulator, presets};

const SOURCE_BYTES: usize = 1 << 21;

fn run(command: &mut Command) -> String {
    let output = command.output().expect("Verilator, make and a C++ compiler are installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// The seconds for each clock of one circuit, compiled as co-simulation compiles it.
fn bare_clock_time(folder: &Path, top: &str) -> f64 {
    let harness = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/bare_loop.cpp");
    let sources =
        std::fs::read_dir(folder).expect("just written").flatten().map(|entry| entry.path());
    let mut verilate = Command::new("verilator");
    verilate.current_dir(folder).args([
        "--cc",
        "--exe",
        "--build",
        "-O3",
        "--prefix",
        "Vcore",
        "-MAKEFLAGS",
        "OPT_FAST=-O2",
    ]);
    verilate.args(["--top-module", top, "-Mdir", top]).arg(harness);
    run(verilate.args(sources.filter(|path| path.extension().is_some_and(|ending| ending == "v"))));
    run(&mut Command::new(folder.join(top).join("Vcore")))
        .trim()
        .parse()
        .expect("the loop prints a number")
}

fn compare(code: &str) {
    let core = Core::with_options(code.parse().expect("a preset"), Options::default().name("dut"))
        .expect("a legal name");
    let folder = tempfile::tempdir().expect("a temporary folder");
    core.write(&folder).expect("an empty folder");
    let bare = 2.0
        / (bare_clock_time(folder.path(), "dut_enc") + bare_clock_time(folder.path(), "dut_dec"));

    let cosim = |bytes: usize| {
        let source = Bits::from_bytes(
            &std::iter::repeat_with(|| fastrand::u8(..)).take(bytes).collect::<Vec<u8>>(),
        );
        let start = Instant::now();
        let report = Cosim::new(&core)
            .simulator(Simulator::Verilator)
            .source_frame(source)
            .run()
            .expect("Verilator runs");
        assert!(report.passed(), "{report}");
        report.clocks() as f64 / start.elapsed().as_secs_f64()
    };
    // The first run fills the cache.
    cosim(32);
    let ours = cosim(SOURCE_BYTES);
    println!(
        "{code}: cosim {:.1} and the bare loop {:.1} million clocks a second: {:.0}%",
        ours / 1e6,
        bare / 1e6,
        100.0 * ours / bare
    );
}

fn main() {
    compare("rll-256-371");
    compare("rll27");
    for preset in presets() {
        let start = Instant::now();
        let files = Core::new(preset.name.parse().expect("a preset")).files();
        println!(
            "gen {}: {} files in {:.3} s",
            preset.name,
            files.len(),
            start.elapsed().as_secs_f64()
        );
    }
}
