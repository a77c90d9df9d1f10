//! Gives the paths of the Verilog that `build.rs` generated, for a synthesis tool to read.
//!
//! It is a library because `cargo install --git` refuses a repository with two programs.

use std::path::{Path, PathBuf};

const FILE_LISTS: [&str; 2] = [
    include_str!(concat!(env!("RTL_FOLDER"), "/disk.f")),
    include_str!(concat!(env!("RTL_FOLDER"), "/tape.f")),
];

/// The Verilog files of both cores.
pub fn sources() -> impl Iterator<Item = PathBuf> {
    FILE_LISTS
        .iter()
        .flat_map(|list| list.lines())
        .map(|file| Path::new(env!("RTL_FOLDER")).join(file))
}

#[test]
fn both_cores_are_there() {
    let verilog: String = sources().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    for module in ["disk_enc", "disk_dec", "tape_enc", "tape_dec"] {
        assert!(verilog.contains(&format!("module {module} (")), "{module}");
    }
}
