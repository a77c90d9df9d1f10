//! `rllforge gen`

use std::path::PathBuf;

use super::args::{CoreArgs, output_folder};
use super::output::print;
use super::{Verdict, cosim};
use crate::cosim::{Cosim, Simulator};
use crate::error::Result;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    core: CoreArgs,
    /// The folder to write to [default: hdl_out/NAME]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Then co-simulate the written files against the golden model
    #[arg(long)]
    verify: bool,
    /// The simulator for --verify [default: the first that is installed]
    #[arg(long, requires = "verify", ignore_case = true)]
    sim: Option<Simulator>,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        let core = self.core.core()?;
        let folder = output_folder(self.output, &core);
        let written = core.write(&folder)?;
        for backup in &written.backups {
            eprintln!(
                "note: a generated file had been edited; that version is now {}",
                backup.display()
            );
        }
        written.files.iter().try_for_each(|file| print(file.display()))?;
        if !self.verify {
            return Ok(Verdict::Good);
        }
        let simulator = self.sim.unwrap_or_else(Simulator::best_installed);
        let mut check = Cosim::new(&core).simulator(simulator);
        if simulator != Simulator::Builtin {
            check = check.rtl(folder);
        }
        let report = cosim::run_with_progress(check)?;
        print(format_args!("\n{report}"))?;
        Ok(Verdict::of(report.passed()))
    }
}
