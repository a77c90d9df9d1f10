//! What a captured stream obeys, where it breaks a constraint, and which codes may have sent it.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::identify::Fit;
use super::in_parallel;
use super::report::{columns, percent};
use super::signal::{DigitalSum, count_runs};
use super::violations::violations;
use crate::bits::Bits;
use crate::constraint::{Constraint, RunLimits};
use crate::core::Core;
use crate::model::{levels_of, transitions_of};
use crate::registry::Code;
use crate::text::counted;

/// Up to this share of the runs, among the shortest and again among the longest, is put down to
/// splices and noise.
const STRAY_RUNS: f64 = 0.002;
/// A code is named if it decodes this much cleanly.
const CLEAN_ENOUGH: f64 = 0.5;
/// Codes are tried on this many pieces, spread over a stream that is longer than they are together.
const PIECES: usize = 4;
const PIECE_BITS: usize = 1 << 17;
const LISTED_PLACES: usize = 1000;
const PRINTED_ROWS: usize = 12;

/// A captured stream from a file. It has at least one bit.
pub(crate) struct Capture {
    pub name: String,
    pub bits: Bits,
    /// They are line levels, not transitions.
    pub are_levels: bool,
}

#[derive(Serialize)]
pub(crate) struct CheckReport {
    file: String,
    bits: usize,
    /// The tightest limits that all of it obeys.
    #[serde(flatten)]
    limits: Observed,
    /// The same without the stray runs.
    usual: Observed,
    stray_runs: usize,
    digital_sum: DigitalSum,
    /// How many runs have each length.
    runs: BTreeMap<usize, usize>,
    given: Option<Breaches>,
    /// The likeliest first.
    presets: Vec<Fit>,
}

#[derive(Clone, Copy, Serialize)]
struct Observed {
    /// `None` with fewer than two transitions.
    d: Option<usize>,
    k: usize,
}

#[derive(Serialize)]
struct Breaches {
    constraint: String,
    violations: usize,
    /// The first `LISTED_PLACES` of the violations.
    places: Vec<Breach>,
}

#[derive(Serialize)]
struct Breach {
    bit: usize,
    /// The stream up to and with that bit.
    ending: String,
}

impl CheckReport {
    pub fn of(capture: &Capture, constraint: Option<&Constraint>, candidates: &[Code]) -> Self {
        let derived = capture.are_levels.then(|| transitions_of(&capture.bits));
        let transitions = derived.as_ref().unwrap_or(&capture.bits);
        let runs = count_runs(transitions);
        let limits = Observed::of(transitions, &runs);
        let (usual, stray_runs) = Observed::without_strays(&runs).unwrap_or((limits, 0));

        let usual_runs = RunLimits { d: usual.d.unwrap_or(0), k: Some(usual.k) };
        let read_for = |rule: &Constraint| if rule.on_levels { &capture.bits } else { transitions };
        let fit = |code: &Code| {
            Fit::of(
                &Core::new(code.clone()),
                &pieces(read_for(&code.design().constraint())),
                usual_runs,
            )
        };
        let mut presets = in_parallel(candidates, fit);
        presets.retain(|fit| fit.clean >= CLEAN_ENOUGH);
        presets.sort_by(|a, b| {
            b.runs_match.cmp(&a.runs_match).then(b.explained.total_cmp(&a.explained))
        });

        Self {
            file: capture.name.clone(),
            bits: transitions.len(),
            limits,
            usual,
            stray_runs,
            digital_sum: DigitalSum::of(&levels_of(transitions)),
            runs,
            given: constraint.map(|rule| Breaches::of(rule, read_for(rule))),
            presets,
        }
    }

    pub fn obeys_the_constraint(&self) -> bool {
        self.given.as_ref().is_none_or(|given| given.violations == 0)
    }

    pub fn names_a_code(&self) -> bool {
        !self.presets.is_empty()
    }
}

fn pieces(bits: &Bits) -> Vec<Bits> {
    if bits.len() <= PIECES * PIECE_BITS {
        return vec![bits.clone()];
    }
    (0..PIECES)
        .map(|piece| piece * (bits.len() / PIECES))
        .map(|start| bits.slice(start..start + PIECE_BITS))
        .collect()
}

impl Observed {
    fn of(transitions: &Bits, runs: &BTreeMap<usize, usize>) -> Self {
        let leading = transitions.iter().take_while(|turns| !turns).count();
        let trailing = transitions.iter().rev().take_while(|turns| !turns).count();
        let between = runs.keys().last().map_or(0, |longest| longest - 1);
        Self {
            d: runs.keys().next().map(|shortest| shortest - 1),
            k: between.max(leading).max(trailing),
        }
    }

    /// The limits without the stray runs, and the number of those.
    fn without_strays(runs: &BTreeMap<usize, usize>) -> Option<(Self, usize)> {
        let allowance = (runs.values().sum::<usize>() as f64 * STRAY_RUNS) as usize;
        let first_usual = |runs: &mut dyn Iterator<Item = (&usize, &usize)>| {
            let mut strays = 0;
            for (&length, &count) in runs {
                if strays + count > allowance {
                    return Some((length, strays));
                }
                strays += count;
            }
            None
        };
        let ((shortest, short), (longest, long)) =
            first_usual(&mut runs.iter()).zip(first_usual(&mut runs.iter().rev()))?;
        Some((Self { d: Some(shortest - 1), k: longest - 1 }, short + long))
    }
}

impl fmt::Display for Observed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.d {
            Some(d) => write!(f, "(d,k) = {}", RunLimits { d, k: Some(self.k) }),
            None => write!(f, "k = {}; with fewer than two transitions, any d", self.k),
        }
    }
}

impl Breaches {
    fn of(constraint: &Constraint, bits: &Bits) -> Self {
        let places = violations(&constraint.graph(), bits);
        let breach = |&bit: &usize| Breach {
            bit,
            ending: bits.slice(bit.saturating_sub(31)..bit + 1).to_string(),
        };
        Self {
            constraint: constraint.to_string(),
            violations: places.len(),
            places: places.iter().take(LISTED_PLACES).map(breach).collect(),
        }
    }
}

impl fmt::Display for Breaches {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.violations == 0 {
            return writeln!(f, "It obeys {}.", self.constraint);
        }
        writeln!(f, "It breaks {} in {}", self.constraint, counted(self.violations, "place"))?;
        let row = |breach: &Breach| vec![breach.bit.to_string(), breach.ending.clone()];
        write!(
            f,
            "{}",
            columns(
                &["bit", "the stream up to it"],
                self.places.iter().take(PRINTED_ROWS).map(row)
            )
        )?;
        more(f, self.violations, &format!("--json lists up to {LISTED_PLACES}"))
    }
}

fn more(f: &mut fmt::Formatter, rows: usize, hint: &str) -> fmt::Result {
    if rows > PRINTED_ROWS {
        writeln!(f, "  and {} more; {hint}", rows - PRINTED_ROWS)
    } else {
        Ok(())
    }
}

impl fmt::Display for CheckReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let runs: usize = self.runs.values().sum();
        writeln!(
            f,
            "{}: {}, {}",
            self.file,
            counted(self.bits, "channel bit"),
            counted(runs, "run")
        )?;
        writeln!(f, "  Obeys        {}", self.limits)?;
        if self.stray_runs > 0 {
            writeln!(
                f,
                "  Mostly       {}, but for {}",
                self.usual,
                counted(self.stray_runs, "run")
            )?;
        }
        writeln!(
            f,
            "  Digital sum  {} values, variance {:.1}",
            self.digital_sum.span, self.digital_sum.variance
        )?;
        if let Some(given) = &self.given {
            write!(f, "\n{given}")?;
        }
        if self.presets.is_empty() {
            return writeln!(f, "\nNone of the codes tried decodes half of it cleanly.");
        }
        let row = |fit: &Fit| {
            vec![
                fit.name.clone(),
                format!("{:.4}", fit.rate),
                percent(fit.clean),
                fit.stretches.to_string(),
                percent(fit.explained),
                if fit.runs_match { "yes" } else { "no" }.to_owned(),
            ]
        };
        writeln!(f, "\nCodes that decode it, the likeliest first")?;
        let heads = ["code", "rate", "clean", "stretches", "explained", "runs match"];
        write!(f, "{}", columns(&heads, self.presets.iter().take(PRINTED_ROWS).map(row)))?;
        more(f, self.presets.len(), "--json lists them")
    }
}
