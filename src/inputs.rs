//! The files that a command reads, so that it writes over none of them.

use std::cell::RefCell;
use std::fs;
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::error::{Result, invalid};

thread_local! {
    /// The files read so far within [`Inputs::read_by`].
    static READ: RefCell<Option<Vec<PathBuf>>> = const { RefCell::new(None) };
}

/// Files that must stay as they are. The path `-` stands for standard input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs(Vec<PathBuf>);

impl Inputs {
    /// Runs `work`, and gives every document that it read, however deeply one names another.
    pub fn read_by<T>(work: impl FnOnce() -> T) -> (T, Self) {
        let outer = READ.replace(Some(Vec::new()));
        let result = work();
        let read = READ.replace(outer).unwrap_or_default();
        read.iter().for_each(|path| Self::record(path));
        (result, Self(read))
    }

    /// Tells [`Self::read_by`], if it is running, that this file is being read.
    pub fn record(path: &Path) {
        READ.with_borrow_mut(|read| read.iter_mut().for_each(|read| read.push(path.to_owned())));
    }

    /// These and some more.
    pub fn with<P: Into<PathBuf>>(&self, more: impl IntoIterator<Item = P>) -> Self {
        Self(self.0.iter().cloned().chain(more.into_iter().map(Into::into)).collect())
    }

    /// These, and the Verilog, ROM images and manifests in a folder that `--rtl` names.
    pub fn with_rtl(&self, folder: Option<&Path>) -> Self {
        let entries = folder.and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten();
        let is_read = |path: &PathBuf| {
            path.extension().is_some_and(|end| end == "v" || end == "hex" || end == "json")
        };
        self.with(entries.flatten().map(|entry| entry.path()).filter(is_read))
    }

    /// Refuses an output that is one of the inputs, under any name or link.
    pub fn protect_from(&self, output: &Path) -> Result<()> {
        self.refuse(regular_file(output), &format!("the output {}", output.display()))
    }

    /// As [`Self::protect_from`], for a file that the shell has made standard output.
    pub fn protect_from_stdout(&self) -> Result<()> {
        self.refuse(Handle::stdout().ok().filter(is_regular), "standard output")
    }

    fn refuse(&self, output: Option<Handle>, name: &str) -> Result<()> {
        let Some(output) = output else { return Ok(()) };
        let is_stdin = |path: &Path| path == Path::new("-");
        let open =
            |path: &Path| if is_stdin(path) { Handle::stdin().ok() } else { regular_file(path) };
        let input = match self.0.iter().find(|path| open(path).as_ref() == Some(&output)) {
            None => return Ok(()),
            Some(path) if is_stdin(path) => "standard input".to_owned(),
            Some(path) => format!("the input {}", path.display()),
        };
        Err(invalid!("{name} is the same file as {input}: write to another file"))
    }
}

/// Devices and pipes have nothing to lose, and opening a pipe could wait for ever.
pub(crate) fn regular_file(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// Whether it is a file on a disk, which has an end.
pub(crate) fn is_regular(handle: &Handle) -> bool {
    handle.as_file().metadata().is_ok_and(|file| file.is_file())
}
