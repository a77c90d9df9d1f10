//! `rllforge design`

use std::path::PathBuf;

use super::Verdict;
use super::output::{Progress, ReportArgs};
use crate::analysis::{Limits, Search};
use crate::error::{Result, ensure, invalid};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Fewest zeros between ones
    #[arg(long, help_heading = "Channel")]
    d: Option<String>,
    /// Most zeros in a row, or inf
    #[arg(long, help_heading = "Channel")]
    k: Option<String>,
    /// Keep the running digital sum small
    #[arg(long, conflicts_with = "dsv", help_heading = "Channel")]
    dc_free: bool,
    /// Keep the running digital sum within this many values, whatever the data
    #[arg(long, value_name = "N", help_heading = "Channel")]
    dsv: Option<String>,
    /// A TOML file of rules; the other limits stand over its own
    #[arg(long, value_name = "FILE", help_heading = "Channel")]
    constraint: Option<PathBuf>,
    /// The least rate, as a share of the capacity: 0.98 or 98
    #[arg(long, value_name = "E", value_parser = share, help_heading = "Limits")]
    min_efficiency: Option<f64>,
    /// The most bytes of tables, in the encoder and the decoder together
    #[arg(long, value_name = "BYTES", help_heading = "Limits")]
    max_rom: Option<usize>,
    /// The most channel bits in a word
    #[arg(long, value_name = "BITS", help_heading = "Limits")]
    max_word: Option<usize>,
    /// The most iCE40 LUTs in each of the encoder and the decoder; needs Yosys
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_luts: Option<usize>,
    /// Measure the area of each code that is shown; needs Yosys
    #[arg(long)]
    synth: bool,
    #[command(flatten)]
    report: ReportArgs,
}

fn share(text: &str) -> Result<f64> {
    let number: f64 =
        text.trim_end_matches('%').parse().map_err(|_| invalid!("give a share such as 0.98"))?;
    ensure!((0.0..=100.0).contains(&number), "give a share from 0 to 1, or a percentage");
    Ok(if number > 1.0 || text.ends_with('%') { number / 100.0 } else { number })
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        let says_nothing =
            self.dc_free && self.d.is_none() && self.k.is_none() && self.constraint.is_none();
        let search = Search {
            limits: Limits {
                d: self.d.or(says_nothing.then(|| "0".to_owned())),
                k: self.k,
                dsv: self.dsv,
                file: self.constraint,
            },
            dc_free: self.dc_free,
            min_efficiency: self.min_efficiency,
            max_rom_bytes: self.max_rom,
            max_word_bits: self.max_word,
            max_luts: self.max_luts,
            synthesises: self.synth,
        };
        let progress = Progress::start("designing", "synthesising");
        let report = search.run(&|done, total| progress.update(done, total))?;
        drop(progress);
        if let Some(failure) = report.failure() {
            return Err(invalid!("{failure}"));
        }
        self.report.print(&report)?;
        Ok(Verdict::Good)
    }
}
