//! For a terminal: one column for each code.

use std::collections::BTreeSet;
use std::fmt;

use super::{ErrorClass, FIGURES, columns, percent, tenths};
use crate::analysis::code::{Analysis, Comparison};
use crate::analysis::spectrum::decibels;

/// In cycles for each channel bit; all are on the spectrum's grid.
const FREQUENCIES: [f64; 9] = [0.0001, 0.001, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5];

impl Comparison {
    fn section<T>(
        &self,
        head: &str,
        items: impl IntoIterator<Item = T>,
        label: impl Fn(&T) -> String,
        cell: impl Fn(&T, &Analysis) -> String,
    ) -> String {
        let heads: Vec<&str> =
            [head].into_iter().chain(self.codes.iter().map(|code| &*code.code)).collect();
        let row = |item: T| {
            [label(&item)]
                .into_iter()
                .chain(self.codes.iter().map(|code| cell(&item, code)))
                .collect()
        };
        columns(&heads, items.into_iter().map(row))
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for code in &self.codes {
            writeln!(f, "{}: {}", code.code, code.constraint)?;
        }
        write!(
            f,
            "\n{}",
            self.section("", FIGURES, |figure| figure.0.to_owned(), |figure, code| figure.1(code))
        )?;

        let lengths: BTreeSet<usize> =
            self.codes.iter().flat_map(|code| &code.runs).map(|run| run.length).collect();
        let run = |length: &usize, code: &Analysis| {
            let run = code.runs.iter().find(|run| run.length == *length);
            run.map_or(String::new(), |run| {
                format!("{} {:>8}", percent(run.share), format!("({})", percent(run.maxentropic)))
            })
        };
        writeln!(f, "\nRuns from one transition to the next (maxentropic)")?;
        f.write_str(&self.section("length", lengths, usize::to_string, run))?;

        let level = |frequency: &f64, code: &Analysis| {
            let point =
                code.spectrum.iter().find(|point| (point.frequency / frequency - 1.0).abs() < 1e-6);
            let point = point.expect("the frequency is on the grid");
            let [own, ideal] = [point.density, point.maxentropic].map(decibels).map(tenths);
            format!("{own} {:>7}", format!("({ideal})"))
        };
        writeln!(f, "\nPower density in dB, by cycles for each channel bit (maxentropic)")?;
        f.write_str(&self.section(
            "frequency",
            FREQUENCIES,
            |frequency| format!("{frequency:.4}"),
            level,
        ))?;

        writeln!(f, "\nWrong source bits after one wrong channel bit")?;
        let classes = ErrorClass::all(&self.codes);
        f.write_str(&self.section(
            "bits",
            classes,
            |class| class.label(),
            |class, code| percent(class.share(code)),
        ))
    }
}
