//! Questions to ABC, the model checker that comes with Yosys.

use std::fs;
use std::path::Path;
use std::time::Duration;

use crate::error::{Error, IoContext, Result};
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
    /// Runs `commands`, which search for at most `seconds`, and reads their answer.
    pub fn ask(self, commands: &str, seconds: u32) -> Result<Answer> {
        let log = self.run(&format!("{commands}; write_aiger asked.aig; print_status"), seconds)?;
        let answer = answer(&log).ok_or_else(|| {
            Error::Tool(format!("{} gave no answer; it printed:\n{}", ABC.program, log.trim()))
        })?;
        // A recent `pdr` says "undecided" if simplifying the circuit has left it nothing to do.
        let path = self.0.join("asked.aig");
        let is_settled = matches!(answer, Answer::NotWithin(_))
            && all_outputs_are_zero(&fs::read(&path).cannot("read", &path)?) == Some(true);
        Ok(if is_settled { Answer::Never } else { answer })
    }

    /// Whether k-induction shows that the output never rises. It suits a circuit whose state
    /// depends only on its last `steps` inputs.
    pub fn induction_proves(self, steps: usize, seconds: u32) -> Result<bool> {
        // Only registers are merged. `scorr` would also merge gates that agree in all reachable
        // states, and the induction step, which starts in any state, could then fail.
        let log = self.run(&format!("lcorr; dc2; ind -v -F {steps} -T {seconds}"), seconds)?;
        let steps = number_after(&log, "Completed").filter(|_| log.contains("are equivalent"));
        let Some(depth) = steps.map(|steps| steps as u32) else { return Ok(false) };
        // That proved only the induction step. The base case is a bounded proof of the same depth.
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

/// Reads the start of a binary AIGER file: `aig M I L O A`, the registers, and then the outputs,
/// each on a line. ABC may count the outputs in a further number, as bad states.
fn all_outputs_are_zero(aiger: &[u8]) -> Option<bool> {
    let mut lines = aiger.split(|&byte| byte == b'\n');
    let header = std::str::from_utf8(lines.next()?).ok()?.strip_prefix("aig ")?;
    let counts: Vec<usize> =
        header.split(' ').map(|count| count.parse().ok()).collect::<Option<_>>()?;
    let (registers, outputs) = (*counts.get(2)?, counts.get(3)? + counts.get(5).unwrap_or(&0));
    let zeros = lines.skip(registers).take(outputs).filter(|line| *line == b"0").count();
    Some(outputs > 0 && zeros == outputs)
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

#[cfg(test)]
mod tests {
    use super::all_outputs_are_zero;

    #[test]
    fn only_outputs_that_are_all_constant_zero_settle_a_proof() {
        assert_eq!(all_outputs_are_zero(b"aig 2 1 1 2 0\n2\n0\n0\n"), Some(true));
        assert_eq!(all_outputs_are_zero(b"aig 2 1 1 0 0 1 0\n2\n0\n"), Some(true));
        for other in ["aig 2 1 1 2 0\n0\n0\n4\n", "aig 2 1 1 1 0\n0\n1\n", "aig 1 0 1 0 0\n0\n"] {
            assert_eq!(all_outputs_are_zero(other.as_bytes()), Some(false), "{other}");
        }
    }
}
