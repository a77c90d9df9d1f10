//! `rllforge encode` and `rllforge decode`

use std::path::{Path, PathBuf};

use super::Verdict;
use super::args::{StreamArgs, open_input};
use crate::codes::Framing;
use crate::error::{Result, ensure};
use crate::formats::{Filter, Filtered, Format};
use crate::note::note;
use crate::staged::StagedFile;
use crate::text::counted;

#[derive(clap::Args)]
struct Files {
    #[command(flatten)]
    code: StreamArgs,
    /// The input [default: standard input]
    file: Option<PathBuf>,
    /// The output [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(clap::Args)]
pub(super) struct EncodeArgs {
    #[command(flatten)]
    files: Files,
    /// The format of the data
    #[arg(long, value_name = "FORMAT", ignore_case = true, default_value = "bytes")]
    from: Format,
    /// The format of the channel bits
    #[arg(long, value_name = "FORMAT", ignore_case = true, default_value = "bits")]
    to: Format,
}

#[derive(clap::Args)]
pub(super) struct DecodeArgs {
    #[command(flatten)]
    files: Files,
    /// The format of the channel bits
    #[arg(long, value_name = "FORMAT", ignore_case = true, default_value = "bits")]
    from: Format,
    /// The format of the data
    #[arg(long, value_name = "FORMAT", ignore_case = true, default_value = "bytes")]
    to: Format,
    /// Stop after this many bytes, which cuts off the encoder's padding
    #[arg(long, value_name = "BYTES")]
    length: Option<usize>,
}

impl Files {
    fn run(&self, mut filter: Filter) -> Result<Filtered> {
        let (input, name) = open_input(self.file.as_deref())?;
        let Some(path) = self.output.as_deref().filter(|path| *path != Path::new("-")) else {
            filter.names = [name, "standard output".to_owned()];
            return filter.run(input, std::io::stdout().lock());
        };
        filter.names = [name, path.display().to_string()];
        let mut file = StagedFile::create(path)?;
        let result = filter.run(input, &mut file)?;
        file.commit()?;
        Ok(result)
    }
}

impl EncodeArgs {
    pub fn run(self) -> Result<Verdict> {
        let core = self.files.code.core()?;
        let result = self.files.run(Filter::encoder(&core).from(self.from).to(self.to))?;
        ensure!(
            result.first_flagged.is_none(),
            "a control symbol stands where this code allows none, near channel bit {}; it was not sent",
            result.first_flagged.unwrap_or(0)
        );
        if result.padding > 0 {
            let trim = if result.bits_in.is_multiple_of(8) {
                format!("; decode with --length {}", result.bits_in / 8)
            } else {
                String::new()
            };
            note!(
                "note: padded the source with {} to whole words{trim}",
                counted(result.padding, "zero bit")
            );
        }
        Ok(Verdict::Good)
    }
}

impl DecodeArgs {
    pub fn run(self) -> Result<Verdict> {
        let core = self.files.code.core()?;
        let mut filter = Filter::decoder(&core).from(self.from).to(self.to);
        if let Some(bytes) = self.length {
            filter = filter.length(bytes);
        }
        let result = self.files.run(filter)?;
        let (m, n) = (core.code().source_bits(), core.code().channel_bits());
        ensure!(
            result.truncated == 0,
            "the last word is truncated: it has {} of its {n} channel bits, and was decoded as if zeros followed",
            result.truncated
        );
        if let (Some(pattern), 0, 1..) = (&core.options().sync, result.bits_out, result.bits_in) {
            note!("channel error: the sync pattern {pattern} was not found before any whole word");
            return Ok(Verdict::Bad);
        }
        let seeks_frames = core.shape().framing == Framing::SelfAligning;
        if seeks_frames && result.bits_out == 0 && result.bits_in > 0 && self.length != Some(0) {
            note!("channel error: no whole frame was found; line levels need --nrzi");
            return Ok(Verdict::Bad);
        }
        let wanted = self.length.unwrap_or(0);
        ensure!(
            result.bits_out / 8 >= wanted,
            "--length asks for {}, but the input holds only {}",
            counted(wanted, "byte"),
            result.bits_out / 8
        );
        if result.controls > 0 && self.to == Format::Bytes {
            note!(
                "note: {} written as plain bytes; --to hex names them",
                counted(result.controls, "control symbol")
            );
        }
        for (name, bits) in result.status.iter().filter(|(_, bits)| *bits > 0) {
            note!("note: {name} in {}", counted(bits.div_ceil(m), "word"));
        }
        if let Some(first) = result.first_flagged {
            let words = counted(result.flagged.div_ceil(m), "word");
            let is_counted = core.sync().is_none() && core.shape().framing == Framing::Fixed;
            let channel = if is_counted {
                format!(" and channel bit {}", first / m * n)
            } else {
                String::new()
            };
            note!(
                "channel error in {words}; the first is word {}, at byte {} of the data{channel}",
                first / m,
                first / 8
            );
        }
        Ok(Verdict::of(result.flagged == 0))
    }
}
