//! Verilates one side of a core and compiles it with the shim into a shared library.

use std::env::consts::DLL_SUFFIX;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

use super::cache::{Cache, Entry};
use crate::cosim::sources::Sources;
use crate::error::{Error, IoContext, Result};
use crate::link::{Core, Side};
use crate::tool::{CXX, VERILATOR, is_on_path, write};

const SHIM: &str = include_str!("../../../sim/shim.cpp");
const TARGET: &str = env!("RLLFORGE_TARGET");
const VERILATOR_FLAGS: &[&str] = &[
    "--cc",
    "--prefix",
    "Vcore",
    "-Mdir",
    "verilated",
    "-O3",
    "--x-assign",
    "unique",
    "--x-initial",
    "unique",
    "-Wno-fatal",
];
const CXX_FLAGS: &[&str] = &[
    "-std=c++17",
    "-w",
    "-fvisibility=hidden",
    "-pthread",
    "-DVL_USER_FATAL",
    "-DVL_USER_FINISH",
    "-DVL_TIME_CONTEXT",
];
const OPTIMISATION: u32 = 2;
const RUNTIME: &str = "#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n";

pub(in crate::cosim) fn is_usable() -> bool {
    VERILATOR.is_installed() && has_compiler()
}

fn has_compiler() -> bool {
    std::env::var_os("CXX").is_some() || is_on_path(CXX.program.as_ref())
}

pub(super) struct Toolchain {
    cache: Cache,
    /// All that could make a cached file unfit for this machine.
    identity: String,
}

impl Toolchain {
    pub fn find() -> Result<Self> {
        let version = VERILATOR.run(VERILATOR.command().arg("--version"))?;
        if version.split_whitespace().nth(1).is_some_and(|number| number.starts_with(['3', '4'])) {
            return Err(Error::Tool(format!(
                "{} is too old: install version 5, or use --sim icarus",
                version.trim()
            )));
        }
        let settings = ["CXX", "CXXFLAGS"].map(|name| std::env::var(name).unwrap_or_default());
        let identity = format!(
            "{version} {TARGET} {settings:?} {VERILATOR_FLAGS:?} {CXX_FLAGS:?} {OPTIMISATION}"
        );
        Ok(Self { cache: Cache::open()?, identity })
    }

    /// The shared library of one side. Its `path` is the file.
    pub fn library(&self, core: &Core, side: Side, sources: &Sources) -> Result<Entry> {
        let (input, output) = core.buses(side);
        let defines = [("-DINPUT_USER", input), ("-DOUTPUT_USER", output)]
            .into_iter()
            .filter(|(_, bus)| bus.user_width() > 0);
        let defines: Vec<&str> = defines.map(|(define, _)| define).collect();
        let (top, file) = (core.module_name(side), format!("model{DLL_SUFFIX}"));
        let files = sources.files(side).iter().flat_map(|(name, text)| [name.as_str(), text]);
        let inputs: Vec<&str> = [&self.identity, SHIM, &top]
            .into_iter()
            .chain(defines.iter().copied())
            .chain(files)
            .collect();

        let entry = self.cache.get_or_make("model", &inputs, |folder, home| {
            sources.write_to(side, folder)?;
            let mut verilate = VERILATOR.command();
            verilate
                .current_dir(folder)
                .args(VERILATOR_FLAGS)
                .args(["--top-module", &top])
                .args(sources.verilog_names(side));
            // The images are read when the model starts, from wherever this process then is.
            for (parameter, image) in sources.image_parameters(core, side) {
                verilate.arg(format!("-G{parameter}=\"{}\"", home.join(image).display()));
            }
            VERILATOR.run(&mut verilate)?;
            write(&folder.join("model.cpp"), single_unit(&folder.join("verilated"))?)?;
            let include = include_folder()?;
            let runtime = self.runtime(&include)?;
            let mut compile = compiler(folder, &include)?;
            compile.args(&defines).arg("-include").arg(runtime.join("common.h")).args([
                "-Iverilated",
                "-shared",
                "model.cpp",
            ]);
            CXX.run(compile.arg(runtime.join("runtime.o")).args(["-o", &file]))?;
            fs::remove_dir_all(folder.join("verilated")).cannot("remove", folder.join("verilated"))
        })?;
        Ok(Entry { path: entry.path.join(file), ..entry })
    }

    /// The folder of Verilator's runtime and its precompiled header, which all models share.
    fn runtime(&self, include: &Path) -> Result<PathBuf> {
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        let _turn = ONE_AT_A_TIME.lock();
        let entry =
            self.cache.get_or_make("runtime", &[&self.identity, RUNTIME], |folder, _| {
                write(&folder.join("runtime.cpp"), RUNTIME)?;
                write(&folder.join("common.h"), "#include \"verilated.h\"\n")?;
                CXX.run(compiler(folder, include)?.args([
                    "-x",
                    "c++-header",
                    "common.h",
                    "-o",
                    "common.h.gch",
                ]))?;
                CXX.run(compiler(folder, include)?.args(["-c", "runtime.cpp", "-o", "runtime.o"]))
                    .map(drop)
            })?;
        Ok(entry.path)
    }
}

/// Of Verilator's headers. Asking takes a process, so a run that compiles nothing does not ask.
fn include_folder() -> Result<PathBuf> {
    let root = VERILATOR.run(VERILATOR.command().args(["--getenv", "VERILATOR_ROOT"]))?;
    Ok(Path::new(root.lines().next_back().unwrap_or_default().trim()).join("include"))
}

fn compiler(folder: &Path, include: &Path) -> Result<Command> {
    if !has_compiler() {
        return Err(CXX.missing());
    }
    let mut build = cc::Build::new();
    build
        .cpp(true)
        .target(TARGET)
        .host(TARGET)
        .opt_level(OPTIMISATION)
        .debug(false)
        .pic(true)
        .warnings(false);
    build
        .cargo_metadata(false)
        .cargo_warnings(false)
        .out_dir(folder)
        .include(include)
        .include(include.join("vltstd"));
    let compiler = build
        .try_get_compiler()
        .map_err(|error| Error::Tool(format!("cannot use the C++ compiler: {error}")))?;
    let mut command = compiler.to_command();
    command.current_dir(folder).args(CXX_FLAGS);
    Ok(command)
}

/// The Verilated files and the shim as one unit, so that Verilator's headers are read once.
fn single_unit(verilated: &Path) -> Result<String> {
    let entries = fs::read_dir(verilated).cannot("read", verilated)?;
    let mut names: Vec<String> =
        entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect();
    names.retain(|name| name.ends_with(".cpp"));
    names.sort();
    // What runs only once, such as filling the ROMs, would take longest to optimise.
    let [usual, once] = [false, true].map(|runs_once| {
        let names = names.iter().filter(|name| name.contains("__Slow") == runs_once);
        names.map(|name| format!("#include \"{name}\"\n")).collect::<String>()
    });
    Ok(format!("{usual}{SHIM}#pragma GCC optimize(\"O0\")\n{once}"))
}
