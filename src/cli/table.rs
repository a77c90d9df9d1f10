//! `rllforge table`

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::Verdict;
use super::output::print;
use crate::codes::table::TableFormat;
use crate::error::{Result, invalid};
use crate::registry::Code;
use crate::staged::StagedFile;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A preset, FAMILY:KEY=VALUE,... or a file; see `rllforge list`
    code: String,
    /// How to write it [default: by the ending of FILE, or text]
    #[arg(short, long, ignore_case = true)]
    format: Option<TableFormat>,
    /// The output [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        let code: Code = self.code.parse()?;
        let table = code.design().table().ok_or_else(|| {
            invalid!("{code} is not given by a table of states; `rllforge rom` writes its ROMs")
        })?;
        let by_ending =
            || TableFormat::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok();
        let text = table.write(self.format.or_else(by_ending).unwrap_or(TableFormat::Text));
        match self.output.as_deref().filter(|path| *path != Path::new("-")) {
            Some(path) => {
                code.inputs().protect_from(path)?;
                StagedFile::with_contents(path, text.as_bytes())?.commit()?;
            }
            None => print(text)?,
        }
        Ok(Verdict::Good)
    }
}
