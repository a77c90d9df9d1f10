//! The cost of `info` and `gen` at the documented limits: `cargo bench --bench limits`.
//!
//! Words after `--` pick the corners that hold one of them. It needs GNU time.

mod files;

use std::path::Path;
use std::process::{Command, ExitCode};

const MAX_INFO_SECONDS: f64 = 2.0;
const MAX_GEN_MEGABYTES: f64 = 500.0;
/// The exit status of a refusal.
const REFUSED: i32 = 2;

struct Cost {
    status: Option<i32>,
    /// Of the processor, so that other work on the machine counts for little.
    seconds: f64,
    megabytes: f64,
}

fn cost(folder: &Path, arguments: &str) -> Cost {
    let ran = Command::new("time")
        .args(["-f", "%U %S %M", env!("CARGO_BIN_EXE_rllforge")])
        .args(arguments.split_whitespace())
        .current_dir(folder)
        .output()
        .expect("GNU time is installed");
    let stderr = String::from_utf8_lossy(&ran.stderr);
    let figures = stderr.lines().last().unwrap_or_default().split(' ').flat_map(str::parse);
    let [user, system, kibibytes]: [f64; 3] =
        Vec::from_iter(figures).try_into().expect("GNU time prints three figures");
    Cost { status: ran.status.code(), seconds: user + system, megabytes: kibibytes * 1024.0 / 1e6 }
}

/// Prints one row of the table, and says whether the corner keeps to its bounds.
fn try_corner(folder: &Path, line: &str) -> bool {
    let (corner, status) = line.strip_prefix("! ").map_or((line, 0), |corner| (corner, REFUSED));
    let info = cost(folder, &format!("info {corner}"));
    let generated = cost(folder, &format!("gen {corner} -o core"));
    std::fs::remove_dir_all(folder.join("core")).ok();
    let checks = [
        (info.status == Some(status) && generated.status == Some(status), "  WRONG STATUS"),
        (info.seconds <= MAX_INFO_SECONDS, "  TOO SLOW"),
        (generated.megabytes <= MAX_GEN_MEGABYTES, "  TOO LARGE"),
    ];
    let faults: String =
        checks.iter().filter(|(holds, _)| !holds).map(|(_, fault)| *fault).collect();
    println!(
        "{:6.2} {:6.2} {:6.0}  {line}{faults}",
        info.seconds, generated.seconds, generated.megabytes
    );
    faults.is_empty()
}

fn main() -> ExitCode {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let corners: Vec<&str> = include_str!("corners.txt")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .filter(|line| wanted.is_empty() || wanted.iter().any(|word| line.contains(word)))
        .collect();
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    files::write_all(folder.path());
    println!("info s  gen s gen MB  corner");
    let kept = corners.iter().filter(|line| try_corner(folder.path(), line)).count();
    println!("{kept} of {} corners keep to the bounds", corners.len());
    if kept > 0 && kept == corners.len() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
