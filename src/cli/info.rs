//! `rllforge info`

use super::Verdict;
use super::args::CoreArgs;
use super::output::ReportArgs;
use crate::error::Result;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    core: CoreArgs,
    #[command(flatten)]
    report: ReportArgs,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        self.report.print(&self.core.core()?.info())?;
        Ok(Verdict::Good)
    }
}
