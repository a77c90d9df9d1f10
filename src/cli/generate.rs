//! `rllforge gen`

use std::path::{Path, PathBuf};

use super::args::{CoreArgs, output_folder};
use super::output::print;
use super::{Verdict, cosim};
use crate::cosim::{Cosim, Simulator};
use crate::emit::Extras;
use crate::error::Result;
use crate::link::Core;
use crate::note::note;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    core: CoreArgs,
    /// The folder to write to [default: hdl_out/NAME]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Also write the formal properties and a SymbiYosys file
    #[arg(long)]
    formal: bool,
    /// Write nothing, and fail if the files in the folder are not up to date
    #[arg(long)]
    check: bool,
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
        let extras = Extras { formal: self.formal };
        if !self.check {
            write(&core, &folder, extras)?;
        } else if !is_up_to_date(&core, &folder, extras)? {
            return Ok(Verdict::Bad);
        }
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

fn write(core: &Core, folder: &Path, extras: Extras) -> Result<()> {
    let written = core.write_with(folder, extras)?;
    for backup in &written.backups {
        note!("note: a generated file had been edited; that version is now {}", backup.display());
    }
    written.files.iter().try_for_each(|file| print(file.display()))
}

fn is_up_to_date(core: &Core, folder: &Path, extras: Extras) -> Result<bool> {
    let differences = core.differences(folder, extras)?;
    if differences.is_empty() {
        print(format_args!("{} is up to date", folder.display()))?;
    } else {
        print(differences.join("\n"))?;
        note!("note: the same command without --check brings the files up to date");
    }
    Ok(differences.is_empty())
}
