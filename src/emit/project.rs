//! What other tools read to find a core's files: a FuseSoC core and a plain file list.

use super::{Colophon, GeneratedFile};
use crate::core::Core;
use crate::design::Side;

const FUSESOC: &str = include_str!("../../sim/fusesoc.core.in");

pub(super) fn fusesoc_core(
    core: &Core,
    design: &[GeneratedFile],
    testbench: &[GeneratedFile],
    colophon: &Colophon,
) -> GeneratedFile {
    // `$readmemh` looks in the folder where the tool runs, so data files are copied there.
    let entry = |file: &GeneratedFile| match file.is_verilog() {
        true => format!("      - {}", file.path),
        false => format!("      - {0}: {{file_type: user, copyto: {0}}}", file.path),
    };
    let fileset = |files: &[GeneratedFile]| files.iter().map(entry).collect::<Vec<_>>().join("\n");
    let text = FUSESOC
        .replace("@NAME@", core.name())
        .replace("@ENCODER@", &core.module_name(Side::Encoder))
        .replace("@DECODER@", &core.module_name(Side::Decoder))
        .replace("@VERSION@", env!("CARGO_PKG_VERSION"))
        .replace("@DESIGN@", &fileset(design))
        .replace("@TESTBENCH@", &fileset(testbench))
        .replace("@COLOPHON@", &colophon.comment("#"));
    GeneratedFile::new(format!("{}.core", core.name()), text)
}

/// The list of Verilog files. It has one path a line and no comments, which is the only form that
/// every tool and script reads.
pub(super) fn file_list(core: &Core, design: &[GeneratedFile]) -> GeneratedFile {
    let lines =
        design.iter().filter(|file| file.is_verilog()).map(|file| format!("{}\n", file.path));
    GeneratedFile::new(format!("{}.f", core.name()), lines.collect())
}
