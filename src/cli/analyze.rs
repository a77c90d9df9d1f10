//! `rllforge analyze`

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::Verdict;
use super::output::{Progress, ReportArgs, print};
use crate::analysis::{Comparison, Effort};
use crate::error::{IoContext, Result, ensure};
use crate::registry::{Code, presets};
use crate::staged::StagedFile;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Presets, FAMILY:KEY=VALUE,... or TOML files; see `rllforge list`
    #[arg(required = true, value_name = "CODE")]
    codes: Vec<String>,
    /// Channel bits of random data to measure
    #[arg(long, value_name = "N", default_value_t = 1 << 22)]
    bits: usize,
    /// Single channel errors to try [default: as many as take about as long]
    #[arg(long, value_name = "N")]
    trials: Option<usize>,
    /// Chooses the random data
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    report: ReportArgs,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Also write one web page with the figures and plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also write the plot of the spectra
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

type Render = fn(&Comparison) -> String;

impl Args {
    pub fn run(self) -> Result<Verdict> {
        let effort = Effort {
            channel_bits: within("--bits", self.bits, Effort::CHANNEL_BITS)?,
            trials: self
                .trials
                .map(|trials| within("--trials", trials, Effort::TRIALS))
                .transpose()?,
            seed: self.seed,
        };
        let codes = self.codes.iter().map(|code| code.parse()).collect::<Result<Vec<Code>>>()?;
        // Opened first, so that a bad path is refused before the work.
        let mut files = Vec::new();
        for (path, render) in
            [(&self.html, Comparison::html as Render), (&self.svg, Comparison::svg)]
        {
            if let Some(path) = path {
                codes.iter().try_for_each(|code| code.inputs().protect_from(path))?;
                files.push((self.open(path)?, render));
            }
        }
        if let [(page, _), (plot, _)] = &files[..] {
            ensure!(
                !page.is_held_back() || page.destination() != plot.destination(),
                "--html and --svg name the same file: give each its own"
            );
        }

        let progress = Mutex::new(Progress::start("measuring", "measuring"));
        let comparison = Comparison::of(&codes, effort, |done| {
            progress
                .lock()
                .expect("nothing panics under the lock")
                .update(done as u64, codes.len() as u64);
        });
        drop(progress);

        for (file, render) in &mut files {
            std::io::Write::write_all(file, render(&comparison).as_bytes())
                .cannot("write", file.destination())?;
        }
        if self.csv { print(comparison.csv()) } else { self.report.print(&comparison) }?;
        StagedFile::commit_all(files.into_iter().map(|(file, _)| file).collect(), || Ok(()))?;
        Ok(Verdict::Good)
    }

    fn open(&self, path: &Path) -> Result<StagedFile> {
        ensure!(
            self.codes.len() <= Comparison::MOST_PLOTTED,
            "a plot holds at most {} codes, not {}: compare fewer, or use --csv",
            Comparison::MOST_PLOTTED,
            self.codes.len()
        );
        let is_a_code = presets().any(|preset| path == Path::new(preset.name))
            || path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
        ensure!(
            !is_a_code && path != Path::new("-"),
            "--html and --svg take the name of a file to write, such as codes.html, not {}",
            path.display()
        );
        StagedFile::create(path)
    }
}

fn within(flag: &str, value: usize, limits: RangeInclusive<usize>) -> Result<usize> {
    ensure!(
        limits.contains(&value),
        "{flag} must be from {} to {}, not {value}",
        limits.start(),
        limits.end()
    );
    Ok(value)
}
