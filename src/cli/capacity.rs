//! `rllforge capacity`

use std::path::PathBuf;

use super::Verdict;
use super::output::ReportArgs;
use crate::analysis::{CapacityReport, CapacityTable, Limits, Numbers};
use crate::error::{Result, ensure};

#[derive(clap::Args)]
#[command(
    after_help = "A range such as 2..15,inf makes a table. With no limits, the table is of the usual d and k."
)]
pub(super) struct Args {
    /// Fewest zeros between ones
    #[arg(long)]
    d: Option<Numbers>,
    /// Most zeros in a row, or inf
    #[arg(long)]
    k: Option<Numbers>,
    /// How many values the running digital sum may take
    #[arg(long, value_name = "N")]
    dsv: Option<Numbers>,
    /// A TOML file of rules; the other limits stand over its own
    #[arg(long, value_name = "FILE")]
    constraint: Option<PathBuf>,
    /// The word lengths to count, up to 1024
    #[arg(long, value_name = "LENGTHS", default_value = "4..16,32,64")]
    n: Numbers,
    #[command(flatten)]
    report: ReportArgs,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        let ranges = [&self.d, &self.k, &self.dsv].map(Option::as_ref);
        if ranges.iter().flatten().any(|numbers| numbers.0.len() > 1) {
            self.report.print(&CapacityTable::of(ranges, self.constraint.as_deref())?)?;
            return Ok(Verdict::Good);
        }
        let lengths: Vec<usize> =
            self.n.0.iter().flatten().copied().filter(|&length| length > 0).collect();
        ensure!(lengths.len() == self.n.0.len(), "--n takes word lengths from 1 to 1024");
        let [d, k, dsv] = ranges.map(|numbers| numbers.map(|numbers| Numbers::text(numbers.0[0])));
        let dsv = dsv.filter(|values| values != "inf");
        match (Limits { d, k, dsv, file: self.constraint }).constraint()? {
            Some(constraint) => self.report.print(&CapacityReport::of(&constraint, &lengths))?,
            None => {
                let (d, k) = ("0..6".parse()?, "1..15,inf".parse()?);
                self.report.print(&CapacityTable::of([Some(&d), Some(&k), None], None)?)?;
            }
        }
        Ok(Verdict::Good)
    }
}
