//! What the proofs showed.

use std::fmt;

use serde::Serialize;

use crate::core::Core;
use crate::emit::{Goal, Property};
use crate::text::counted;

#[derive(Serialize)]
pub(crate) struct ProofReport {
    code: String,
    /// Every proof holds as far as was asked, and data flows in each.
    pub passed: bool,
    proofs: Vec<Proof>,
    exact_checks: Vec<ExactCheck>,
    not_covered: Vec<&'static str>,
}

#[derive(Serialize)]
pub(super) struct Proof {
    name: String,
    property: Property,
    #[serde(flatten)]
    outcome: Outcome,
    /// A clock in which data can come through, if one was found.
    cover_clock: Option<u32>,
}

#[derive(Serialize)]
#[serde(tag = "result", rename_all = "kebab-case")]
pub(super) enum Outcome {
    /// It holds for ever.
    Unbounded,
    /// It holds for the clocks that were asked for.
    Bounded {
        depth: u32,
    },
    /// It holds for the clocks that there was time for.
    TimedOut {
        depth: u32,
    },
    Failed {
        clock: u32,
        fault: String,
        waveform: String,
    },
    /// It holds only because no data ever comes through.
    Vacuous,
}

/// A fact about the code's tables, checked in exact arithmetic.
#[derive(Serialize)]
struct ExactCheck {
    statement: String,
    holds: bool,
}

impl ProofReport {
    pub(super) fn new(core: &Core, proofs: Vec<Proof>, not_covered: Vec<&'static str>) -> Self {
        let checks = core.code().design().exact_checks().into_iter();
        let exact_checks: Vec<_> =
            checks.map(|(statement, holds)| ExactCheck { statement, holds }).collect();
        let passed =
            proofs.iter().all(Proof::passed) && exact_checks.iter().all(|check| check.holds);
        Self { code: core.code().to_string(), passed, proofs, exact_checks, not_covered }
    }
}

impl Proof {
    pub fn new(goal: Goal, outcome: Outcome, cover_clock: Option<u32>) -> Self {
        Self { name: goal.to_string(), property: goal.property(), outcome, cover_clock }
    }

    fn passed(&self) -> bool {
        matches!(self.outcome, Outcome::Unbounded | Outcome::Bounded { .. })
            && self.cover_clock.is_some()
    }

    fn failed(&self) -> bool {
        matches!(self.outcome, Outcome::Failed { .. } | Outcome::Vacuous)
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let clocks = |depth: &u32| counted(*depth as usize, "clock");
        write!(f, "  {:19}", self.name)?;
        match &self.outcome {
            Outcome::Unbounded => write!(f, "proved, unbounded")?,
            Outcome::Bounded { depth } => write!(f, "bounded: holds for {}", clocks(depth))?,
            Outcome::TimedOut { depth } => write!(f, "timed out: holds for {}", clocks(depth))?,
            Outcome::Vacuous => return write!(f, "FAILED: no data ever comes through"),
            Outcome::Failed { clock, fault, waveform } => {
                return write!(f, "FAILED in clock {clock}. {fault}; see {waveform}");
            }
        }
        match self.cover_clock {
            Some(clock) => write!(f, "; data flows by clock {clock}"),
            None => write!(f, "; timed out before data was seen to flow"),
        }
    }
}

impl fmt::Display for ProofReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{}, for all inputs and all stalls", self.code)?;
        self.proofs.iter().try_for_each(|proof| writeln!(f, "{proof}"))?;
        for ExactCheck { statement, holds } in &self.exact_checks {
            let verdict = if *holds { "holds" } else { "FAILED" };
            writeln!(f, "  {:19}{verdict}: {statement}", "exact arithmetic")?;
        }
        for part in &self.not_covered {
            writeln!(f, "  {:19}{part}", "not covered")?;
        }
        f.write_str(if self.passed {
            "PASS"
        } else if self.proofs.iter().any(Proof::failed) {
            "FAIL"
        } else {
            "UNDECIDED: give a longer --timeout, or a --depth for a bounded proof"
        })
    }
}
