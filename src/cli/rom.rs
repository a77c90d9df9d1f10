//! `rllforge rom`

use std::path::PathBuf;

use super::Verdict;
use super::args::{CoreArgs, output_folder};
use super::output::print_written;
use crate::error::Result;
use crate::note::note;
use crate::rom::RomFormat;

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
        print_written(&core.write_images(images, &folder)?)?;
        Ok(Verdict::Good)
    }
}
