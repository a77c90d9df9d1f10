//! A harness as an and-inverter graph, and the questions that ABC answers about it.

use std::fs;
use std::path::Path;
use std::time::Duration;

use tempfile::TempDir;

use crate::cosim::Sources;
use crate::emit::{Goal, Harness};
use crate::error::{Error, IoContext, Result};
use crate::link::Core;
use crate::staged::StagedFile;
use crate::tool::{ABC, YOSYS, scratch_folder, write};

/// What Verilog leaves undefined becomes an input, so that the solver may choose the worst.
const TO_GRAPH: &str = "proc -norom; flatten; memory_collect; opt_clean; memory_map; \
    setundef -undriven -anyseq; opt -keepdc -nodffe -nosdff -fast; techmap; \
    setundef -undriven -anyseq; dffunmap; aigmap; opt_clean; write_rtlil model.il; \
    write_aiger -zinit -no-startoffset -map model.aim model.aig";

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub depth: Option<u32>,
    pub seconds: u32,
}

/// When an output of the harness can rise. Clock 0 is the one with reset.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Answer {
    Never,
    /// Not in this many clocks; the search then ended.
    NotWithin(u32),
    At {
        clock: u32,
        event: usize,
    },
}

pub(super) struct Model {
    folder: TempDir,
    harness: Harness,
}

impl Model {
    pub fn build(core: &Core, goal: Goal, sources: &Sources) -> Result<Self> {
        let (folder, harness) = (scratch_folder()?, Harness::new(core, goal));
        let sides = goal.sides();
        let files = sides.iter().flat_map(|&side| sources.files(side)).chain(&harness.sources);
        let mut yosys = YOSYS.command();
        yosys.current_dir(&folder).args(["-q", "-f", "verilog", "-p"]);
        yosys.arg(format!("hierarchy -check -top {}; {TO_GRAPH}", harness.top));
        for (name, text) in files {
            write(&folder.path().join(name), text)?;
            yosys.args(name.ends_with(".v").then_some(name));
        }
        YOSYS.run(&mut yosys)?;
        Ok(Self { folder, harness })
    }

    pub fn fault(&self, event: usize) -> &str {
        &self.harness.faults[event]
    }

    pub fn find_fault(&self, Limits { depth, seconds }: Limits) -> Result<Answer> {
        let engine = match depth {
            Some(depth) => format!("bmc3 -F {depth} -T {seconds}"),
            None => format!("scorr; dc2; pdr -T {seconds}"),
        };
        let cover = self.harness.faults.len();
        self.ask(&format!("zeropo -N {cover}; strash; {engine}; write_cex -a trace.aiw"), seconds)
    }

    /// Random input soon gets data through even a long code. Only a proof shows that none does.
    pub fn find_cover(&self, seconds: u32) -> Result<Answer> {
        let cover = format!("cone -s -O {}; strash", self.harness.faults.len());
        match self.ask(&format!("{cover}; sim3 -W 1 -F 20000 -R 1 -T {seconds}"), seconds)? {
            found @ Answer::At { .. } => Ok(found),
            _ => self.ask(&format!("{cover}; pdr -T {seconds}"), seconds),
        }
    }

    /// Replays what [`Self::find_fault`] found.
    pub fn write_waveform(&self, path: &Path) -> Result<()> {
        // ABC merged registers, so only the inputs of its trace fit the map. They hold the start state.
        self.rewrite("model.aim", |map| {
            map.lines()
                .filter(|line| line.starts_with("input") || line.starts_with("init"))
                .collect::<Vec<_>>()
                .join("\n")
        })?;
        self.rewrite("trace.aiw", |trace| format!("1\nb0\n{}", trace.replace("# DONE", "\n.")))?;
        let script =
            "read_rtlil model.il; sim -q -clock clk -r trace.aiw -map model.aim -vcd trace.vcd";
        YOSYS.run(YOSYS.command().current_dir(&self.folder).args(["-q", "-p", script]))?;
        let trace = self.folder.path().join("trace.vcd");
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder).cannot("create the folder", folder)?;
        }
        StagedFile::with_contents(path, &fs::read(&trace).cannot("read", trace)?)?.commit()
    }

    fn rewrite(&self, name: &str, change: impl FnOnce(&str) -> String) -> Result<()> {
        let path = self.folder.path().join(name);
        write(&path, change(&fs::read_to_string(&path).cannot("read", &path)?))
    }

    fn ask(&self, commands: &str, seconds: u32) -> Result<Answer> {
        let mut abc = ABC.command();
        abc.current_dir(&self.folder).args(["-s", "-c"]);
        abc.arg(format!("read_aiger model.aig; {commands}; print_status"));
        let log = ABC.run_with_extra_time(&mut abc, Duration::from_secs(seconds.into()))?;
        answer(&log).ok_or_else(|| {
            Error::Tool(format!("{} gave no answer; it printed:\n{}", ABC.program, log.trim()))
        })
    }
}

/// Reads the line of `print_status`, and the engine's line about a failure.
fn answer(log: &str) -> Option<Answer> {
    let number_after = |label: &str| -> Option<i64> {
        let rest = log.rsplit_once(label)?.1;
        rest.split_whitespace().next()?.trim_end_matches('.').parse().ok()
    };
    Some(match number_after("Status =")? {
        1 => Answer::Never,
        0 => Answer::At {
            clock: number_after("asserted in frame")?.try_into().ok()?,
            event: number_after("Output")?.try_into().ok()?,
        },
        _ => Answer::NotWithin((number_after("Frames =")? + 1).try_into().ok()?),
    })
}
