//! `rllforge rom`

use std::fs;
use std::path::PathBuf;

use super::Verdict;
use super::args::{CoreArgs, output_folder};
use super::output::print;
use crate::error::{IoContext, Result};
use crate::note::note;
use crate::rom::RomFormat;
use crate::staged::StagedFile;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    core: CoreArgs,
    /// The format of the images
    #[arg(short, long, ignore_case = true, default_value = "hex")]
    format: RomFormat,
    /// The folder to write to [default: hdl_out/NAME]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        let core = self.core.core()?;
        let images = core.rom_images(self.format)?;
        if images.is_empty() {
            note!("note: {} has no ROM, so nothing was written", core.code());
            return Ok(Verdict::Good);
        }
        let folder = output_folder(self.output, &core);
        fs::create_dir_all(&folder).cannot("create the folder", &folder)?;
        let staged = images.iter().map(|image| {
            StagedFile::with_contents(&folder.join(&image.path), image.contents.as_bytes())
        });
        staged.collect::<Result<Vec<_>>>()?.into_iter().try_for_each(StagedFile::commit)?;
        images.iter().try_for_each(|image| print(folder.join(&image.path).display()))?;
        Ok(Verdict::Good)
    }
}
