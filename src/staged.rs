//! Output files that appear whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::NamedTempFile;

use crate::error::{IoContext, Result};
use crate::inputs::regular_file;
use crate::interrupt::{Tracked, uninterrupted};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// A file that is written beside its destination. Dropping it leaves the destination as it was.
pub(crate) struct StagedFile {
    writer: BufWriter<fs::File>,
    /// None for a device, a pipe or standard output, which is written directly.
    temporary: Option<Tracked<NamedTempFile<()>>>,
    destination: PathBuf,
}

impl StagedFile {
    pub fn create(path: &Path) -> Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|file| !file.is_file()) || is_stdout(path) {
            let file = fs::OpenOptions::new().append(true).open(path).cannot("write", path)?;
            return Ok(Self {
                writer: BufWriter::new(file),
                temporary: None,
                destination: path.to_owned(),
            });
        }
        let destination = behind_links(path).cannot("write", path)?;
        let (file, temporary) = create_beside(&destination).cannot("write", path)?;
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

    /// Whether the destination stays as it is until the commit.
    pub fn is_held_back(&self) -> bool {
        self.temporary.is_some()
    }

    pub fn commit(self) -> Result<()> {
        Self::commit_all(vec![self], || Ok(()))
    }

    /// Calls `make_way`, and then puts the files in place. An interrupt cannot come in between.
    pub fn commit_all<T>(mut files: Vec<Self>, make_way: impl FnOnce() -> Result<T>) -> Result<T> {
        files.iter_mut().try_for_each(|file| file.flush().cannot("write", &file.destination))?;
        uninterrupted(|| {
            let result = make_way()?;
            files.into_iter().try_for_each(Self::put_in_place).map(|()| result)
        })
    }

    fn put_in_place(self) -> Result<()> {
        let Some(temporary) = self.temporary else { return Ok(()) };
        temporary
            .finish(|file| file.persist(&self.destination).map_err(|error| error.error))
            .cannot("write", &self.destination)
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

/// `/dev/stdout` may lead to a log that the shell is adding to, which must not be replaced.
fn is_stdout(path: &Path) -> bool {
    path.starts_with("/dev")
        && regular_file(path).is_some_and(|file| Handle::stdout().is_ok_and(|out| out == file))
}

/// The real path of a file that may not exist yet, so that we write through a link, not over it.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            return Err(io::ErrorKind::InvalidFilename.into());
        };
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) if path.as_os_str().as_encoded_bytes().ends_with(b"/") => {
                return Err(io::ErrorKind::IsADirectory.into());
            }
            Err(_) => return Ok(fs::canonicalize(folder)?.join(name)),
        }
    }
    Err(io::Error::other("its links form a loop"))
}

fn create_beside(destination: &Path) -> io::Result<(fs::File, Tracked<NamedTempFile<()>>)> {
    let folder = destination.parent().expect("a real path has a folder");
    let mut file = None;
    let create = |path: &Path| fs::File::create_new(path).map(|new| file = Some(new));
    let temporary = Tracked::temporary(|| {
        tempfile::Builder::new().prefix(".rllforge-").make_in(folder, create)
    });
    // The whole error would name the temporary file, which means nothing to the user.
    let temporary = temporary.map_err(|error| io::Error::from(error.kind()))?;
    Ok((file.expect("it was just created"), temporary))
}
