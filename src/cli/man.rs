//! `rllforge man`

use std::fs;
use std::path::{Path, PathBuf};

use clap::{Command, CommandFactory};
use clap_mangen::Man;

use super::output::print;
use super::{Cli, Verdict};
use crate::error::{IoContext, Result, invalid};
use crate::spec::did_you_mean;
use crate::staged::StagedFile;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Print the page of this command [default: the main page]
    command: Option<String>,
    /// Write every page into this folder, such as ~/.local/share/man/man1
    #[arg(short, long, value_name = "DIR", conflicts_with = "command")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        let mut root = Cli::command().disable_help_subcommand(true);
        root.build();
        match (self.output, self.command) {
            (Some(folder), _) => {
                fs::create_dir_all(&folder).cannot("create the folder", &folder)?;
                let commands = std::iter::once(&root).chain(root.get_subcommands());
                write_pages(commands, &folder)?;
            }
            (None, Some(name)) => print(page(subcommand(&root, &name)?))?,
            (None, None) => print(page(&root))?,
        }
        Ok(Verdict::Good)
    }
}

fn subcommand<'a>(root: &'a Command, name: &str) -> Result<&'a Command> {
    root.find_subcommand(name).ok_or_else(|| {
        let names: Vec<&str> = root.get_subcommands().map(Command::get_name).collect();
        invalid!(
            "unknown command {name:?}{}; `rllforge --help` shows them all",
            did_you_mean(name, &names)
        )
    })
}

fn write_pages<'a>(commands: impl Iterator<Item = &'a Command>, folder: &Path) -> Result<()> {
    let (mut paths, mut staged) = (Vec::new(), Vec::new());
    for command in commands {
        let path = folder.join(Man::new(command.clone()).get_filename());
        staged.push(StagedFile::with_contents(&path, page(command).as_bytes())?);
        paths.push(path);
    }
    StagedFile::commit_all(staged, || Ok(()))?;
    paths.iter().try_for_each(|path| print(path.display()))
}

fn page(command: &Command) -> String {
    let mut roff = Vec::new();
    let source = concat!("rllforge ", env!("CARGO_PKG_VERSION"));
    Man::new(command.clone())
        .source(source)
        .render(&mut roff)
        .expect("writing to memory cannot fail");
    String::from_utf8_lossy(&roff).into_owned()
}
