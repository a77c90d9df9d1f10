//! Output files that appear whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::{IoContext, Result};

/// A file that is written beside its destination. Dropping it leaves the destination as it was.
pub(crate) struct StagedFile {
    writer: BufWriter<fs::File>,
    /// None for a device or a pipe, which is written directly.
    temporary: Option<TempPath>,
    destination: PathBuf,
}

impl StagedFile {
    pub fn create(path: &Path) -> Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|file| !file.is_file()) {
            let file = fs::OpenOptions::new().write(true).open(path).cannot("write", path)?;
            return Ok(Self {
                writer: BufWriter::new(file),
                temporary: None,
                destination: path.to_owned(),
            });
        }
        // Write through a link, not over it.
        let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = destination
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let staged = tempfile::Builder::new()
            .prefix(".rllforge-")
            .make_in(folder, |path| fs::File::create_new(path));
        let (file, temporary) = staged
            .map_err(|error| io::Error::from(error.kind()))
            .cannot("write", path)?
            .into_parts();
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions()).cannot("write", path)?;
        }
        Ok(Self { writer: BufWriter::new(file), temporary: Some(temporary), destination })
    }

    pub fn with_contents(path: &Path, contents: &[u8]) -> Result<Self> {
        let mut file = Self::create(path)?;
        file.write_all(contents).and_then(|()| file.flush()).cannot("write", path)?;
        Ok(file)
    }

    pub fn destination(&self) -> &Path {
        &self.destination
    }

    pub fn commit(mut self) -> Result<()> {
        self.writer.flush().cannot("write", &self.destination)?;
        let persist =
            |temporary: TempPath| temporary.persist(&self.destination).map_err(|error| error.error);
        self.temporary.map_or(Ok(()), persist).cannot("write", &self.destination)
    }
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
