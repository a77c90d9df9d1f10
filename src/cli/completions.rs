//! `rllforge completions`

use clap::builder::PossibleValue;
use clap::{Arg, Command, CommandFactory};
use clap_complete::Shell;

use super::output::print;
use super::{Cli, Verdict};
use crate::error::Result;
use crate::registry::presets;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The shell that will load the script
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut offering_presets(Cli::command()),
            "rllforge",
            &mut script,
        );
        print(String::from_utf8_lossy(&script))?;
        Ok(Verdict::Good)
    }
}

/// The real parser takes any text for CODE, so it has no values of its own to offer.
fn offering_presets(command: Command) -> Command {
    let offer = |argument: Arg| match argument.get_id().as_str() {
        "code" => argument
            .value_parser(Vec::from_iter(presets().map(|preset| PossibleValue::new(preset.name)))),
        _ => argument,
    };
    command.mut_args(offer).mut_subcommands(offering_presets)
}
