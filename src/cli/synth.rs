//! `rllforge synth`

use super::Verdict;
use super::args::CoreArgs;
use super::output::ReportArgs;
use crate::error::Result;
use crate::flow::synthesise;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    core: CoreArgs,
    /// Tie valid and ready high and tlast low, to compare with a core that has no handshakes
    #[arg(long)]
    tied: bool,
    /// Place and route this many times, and report the median clock rate
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u8).range(1..=99))]
    seeds: u8,
    #[command(flatten)]
    report: ReportArgs,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        self.report.print(&synthesise(&self.core.core()?, self.tied, self.seeds.into())?)?;
        Ok(Verdict::Good)
    }
}
