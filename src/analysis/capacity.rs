//! What a constraint allows, whatever the code.

use std::fmt;
use std::path::Path;

use num_bigint::BigUint;
use serde::Serialize;

use super::ideal::IdealSource;
use super::limits::{Limits, Numbers};
use super::report::columns;
use crate::constraint::{Constraint, Graph};
use crate::error::{Result, ensure};

/// Counting follows a stream from an unknown state, which can take far more states than the rule.
const MAX_COUNTING_STATES: usize = 1 << 15;
const MAX_CELLS: usize = 4096;
/// Counts of more digits are rounded in the text.
const SHOWN_DIGITS: usize = 20;
/// Rarer runs are left out of the text.
const SHOWN_SHARE: f64 = 1e-6;

#[derive(Serialize)]
pub(crate) struct CapacityReport {
    constraint: String,
    capacity: f64,
    /// Source bits between the closest transitions, at capacity.
    density_ratio: Option<f64>,
    /// Empty if the constraint has too many states to count.
    words: Vec<WordCount>,
    runs: Vec<RunShare>,
}

#[derive(Serialize)]
struct WordCount {
    length: usize,
    /// In decimal, as it may be too large for a JSON number.
    count: String,
    /// The whole bits that so many words can stand for.
    bits: u64,
}

#[derive(Serialize)]
struct RunShare {
    length: usize,
    share: f64,
}

impl CapacityReport {
    pub fn of(constraint: &Constraint, lengths: &[usize]) -> Self {
        let capacity = constraint.capacity();
        let shares = IdealSource::of(constraint).run_shares().into_iter().zip(1..);
        let runs: Vec<RunShare> = shares
            .filter(|(share, _)| *share > 0.0)
            .map(|(share, length)| RunShare { length, share })
            .collect();
        let tracker = constraint.graph().tracker(MAX_COUNTING_STATES);
        Self {
            constraint: constraint.to_string(),
            capacity,
            density_ratio: runs.first().map(|shortest| shortest.length as f64 * capacity),
            words: tracker.map_or(Vec::new(), |tracker| word_counts(&tracker, lengths)),
            runs,
        }
    }
}

fn word_counts(tracker: &Graph, lengths: &[usize]) -> Vec<WordCount> {
    let mut paths = vec![BigUint::from(1_u8); tracker.states()];
    let mut counts = Vec::new();
    for length in 1..=lengths.iter().copied().max().unwrap_or(0) {
        paths = (0..tracker.states())
            .map(|state| tracker.targets(state).map(|to| &paths[to]).sum())
            .collect();
        if lengths.contains(&length) {
            counts.push(WordCount {
                length,
                count: paths[0].to_string(),
                bits: paths[0].bits() - 1,
            });
        }
    }
    counts
}

impl fmt::Display for CapacityReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{}", self.constraint)?;
        writeln!(f, "  Capacity       {:.6} source bits for each channel bit", self.capacity)?;
        if let Some(ratio) = self.density_ratio {
            writeln!(f, "  Density ratio  {ratio:.4} source bits between the closest transitions")?;
        }
        if self.words.is_empty() {
            writeln!(
                f,
                "\nThe words are not counted: that would take over {MAX_COUNTING_STATES} states."
            )?;
        } else {
            let row = |words: &WordCount| {
                vec![words.length.to_string(), rounded(&words.count), words.bits.to_string()]
            };
            writeln!(f, "\nWords that obey it, each by itself")?;
            write!(f, "{}", columns(&["length", "words", "bits"], self.words.iter().map(row)))?;
        }
        if !self.runs.is_empty() {
            let row = |run: &RunShare| vec![run.length.to_string(), format!("{:.6}", run.share)];
            writeln!(f, "\nRuns from one transition to the next, at capacity")?;
            write!(
                f,
                "{}",
                columns(
                    &["length", "share"],
                    self.runs.iter().filter(|run| run.share >= SHOWN_SHARE).map(row)
                )
            )?;
        }
        Ok(())
    }
}

fn rounded(count: &str) -> String {
    if count.len() <= SHOWN_DIGITS {
        return count.to_owned();
    }
    let leading: f64 =
        format!("{}.{}", &count[..1], &count[1..SHOWN_DIGITS]).parse().expect("digits");
    format!("{leading:.4}e{}", count.len() - 1)
}

/// The capacity for each choice of d, k and digital sum.
#[derive(Serialize)]
pub(crate) struct CapacityTable {
    /// The cells row by row: d changes fastest, then k, then the digital sum.
    cells: Vec<Cell>,
    #[serde(skip)]
    columns: usize,
    #[serde(skip)]
    rows: usize,
}

#[derive(Serialize)]
struct Cell {
    d: Option<usize>,
    k: Option<usize>,
    dsv: Option<usize>,
    /// `None` where the limits contradict each other.
    capacity: Option<f64>,
}

impl CapacityTable {
    /// A limit that is left out is the file's, or none.
    pub fn of([d, k, dsv]: [Option<&Numbers>; 3], file: Option<&Path>) -> Result<Self> {
        let [ds, ks, sums] =
            [d, k, dsv].map(|numbers| numbers.map_or(&[None][..], |numbers| &numbers.0));
        let count = ds.len() * ks.len() * sums.len();
        ensure!(
            count <= MAX_CELLS,
            "a table of {count} cells is past the limit of {MAX_CELLS}: narrow the ranges"
        );
        let mut cells = Vec::new();
        for (&dsv, &row) in sums.iter().flat_map(|dsv| ks.iter().map(move |row| (dsv, row))) {
            for &column in ds {
                let limits = Limits {
                    d: d.map(|_| Numbers::text(column)),
                    k: k.map(|_| Numbers::text(row)),
                    dsv: dsv.map(|values| values.to_string()),
                    file: file.map(Path::to_owned),
                };
                let shortest = column.unwrap_or(0);
                let contradict = row.is_some_and(|k| k < shortest)
                    || dsv.is_some_and(|values| values < shortest + 2);
                let capacity = if contradict {
                    None
                } else {
                    Some(limits.constraint()?.map_or(1.0, |rule| rule.capacity()))
                };
                cells.push(Cell { d: column, k: row, dsv, capacity });
            }
        }
        Ok(Self { cells, columns: ds.len(), rows: ks.len() })
    }
}

impl fmt::Display for CapacityTable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let heads = self.cells[..self.columns]
            .iter()
            .map(|cell| cell.d.map_or("capacity".to_owned(), |d| format!("d={d}")));
        let varies_sum = self.cells.iter().any(|cell| cell.dsv.is_some());
        let varies_k = self.rows > 1 || self.cells[0].k.is_some() || !varies_sum;
        let labels = |dsv: String, k: String| {
            [varies_sum.then_some(dsv), varies_k.then_some(k)].into_iter().flatten()
        };
        let row = |cells: &[Cell]| {
            let capacities = cells.iter().map(|cell| {
                cell.capacity.map_or(String::new(), |capacity| format!("{capacity:.4}"))
            });
            labels(Numbers::text(cells[0].dsv), Numbers::text(cells[0].k))
                .chain(capacities)
                .collect()
        };
        let heads: Vec<String> = labels("dsv".to_owned(), "k".to_owned()).chain(heads).collect();
        write!(f, "Capacity\n{}", columns(&heads, self.cells.chunks(self.columns).map(row)))
    }
}
