//! Questions to ABC, the model checker that comes with Yosys.

use std::path::Path;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::tool::ABC;

/// When an output of a circuit can rise. Clock 0 is the one with reset.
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

/// An AIGER file in a folder.
#[derive(Clone, Copy)]
pub(super) struct Abc<'a>(pub &'a Path, pub &'a str);

impl Abc<'_> {
    /// `commands` search for at most `seconds`.
    pub fn ask(self, commands: &str, seconds: u32) -> Result<Answer> {
        let log = self.run(&format!("{commands}; print_status"), seconds)?;
        answer(&log).ok_or_else(|| {
            Error::Tool(format!("{} gave no answer; it printed:\n{}", ABC.program, log.trim()))
        })
    }

    /// Whether k-induction shows that the output never rises. It suits a circuit that forgets
    /// within `steps`.
    pub fn induction_proves(self, steps: usize, seconds: u32) -> Result<bool> {
        // Merging gates too, as scorr does, would lose what makes unreachable states harmless.
        let log = self.run(&format!("lcorr; dc2; ind -v -F {steps} -T {seconds}"), seconds)?;
        let steps = number_after(&log, "Completed").filter(|_| log.contains("are equivalent"));
        let Some(depth) = steps.map(|steps| steps as u32) else { return Ok(false) };
        // That was only the step. The base is a bounded proof.
        Ok(match self.ask(&format!("scorr; dc2; bmc3 -F {depth} -T {seconds}"), seconds)? {
            Answer::Never => true,
            Answer::NotWithin(reached) => reached >= depth,
            Answer::At { .. } => false,
        })
    }

    fn run(self, commands: &str, seconds: u32) -> Result<String> {
        let Self(folder, file) = self;
        let mut abc = ABC.command();
        abc.current_dir(folder).args(["-s", "-c", &format!("read_aiger {file}; {commands}")]);
        ABC.run_with_extra_time(&mut abc, Duration::from_secs(seconds.into()))
    }
}

fn number_after(log: &str, label: &str) -> Option<i64> {
    log.rsplit_once(label)?.1.split_whitespace().next()?.trim_end_matches('.').parse().ok()
}

/// Reads the line of `print_status`, and the engine's line about a failure.
fn answer(log: &str) -> Option<Answer> {
    Some(match number_after(log, "Status =")? {
        1 => Answer::Never,
        0 => Answer::At {
            clock: number_after(log, "asserted in frame")?.try_into().ok()?,
            event: number_after(log, "Output")?.try_into().ok()?,
        },
        _ => Answer::NotWithin((number_after(log, "Frames =")? + 1).try_into().ok()?),
    })
}
