//! Puts generated files into a folder without harming any that are the user's.

use std::fs;
use std::path::{Path, PathBuf};

use super::GeneratedFile;
use super::colophon::MARK;
use super::manifest::Entry;
use crate::digest::sha256;
use crate::error::{IoContext, Result, ensure};
use crate::inputs::Inputs;
use crate::staged::StagedFile;
use crate::text::read_document;

/// What [`Core::write`](crate::Core::write) did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Written {
    /// The files of the core, all now up to date.
    pub files: Vec<PathBuf>,
    /// Where generated files that had been edited were moved to.
    pub backups: Vec<PathBuf>,
}

/// The files that a folder should hold, and those that an earlier run put there.
pub(crate) struct Update {
    pub(super) folder: PathBuf,
    /// The files to write. The last is the manifest, which lists the others.
    pub(super) files: Vec<GeneratedFile>,
    /// The files that the manifest in the folder lists, if there is one. Those that are not in
    /// `files` are removed.
    pub(super) earlier: Option<Vec<Entry>>,
    pub(super) inputs: Inputs,
    /// What messages call the writer of the files.
    pub(super) writer: &'static str,
}

/// The changes that an [`Update`] comes to.
#[derive(Default)]
struct Plan<'a> {
    changed: Vec<&'a GeneratedFile>,
    edited: Vec<PathBuf>,
    stale: Vec<PathBuf>,
}

/// What stands at a path that we want to write or clear.
#[derive(PartialEq, Eq)]
enum Occupant {
    Nothing,
    /// As we wrote it, apart from line ends and encoding.
    Ours,
    Edited,
    Foreign,
}

impl Update {
    /// Gives the error that [`Self::write`] would give for what is in the folder.
    pub fn check(&self) -> Result<()> {
        self.plan().map(drop)
    }

    /// Writes the files into another folder, which is new and empty.
    pub fn copy_to(&self, folder: &Path) -> Result<()> {
        self.files.iter().try_for_each(|file| stage(folder, file)?.commit())
    }

    pub fn write(&self) -> Result<Written> {
        let Plan { changed, edited, stale } = self.plan()?;
        let staged = changed.iter().map(|file| stage(&self.folder, file)).collect::<Result<_>>()?;
        let backups = StagedFile::commit_all(staged, || {
            stale.iter().try_for_each(|path| fs::remove_file(path).cannot("remove", path))?;
            edited.iter().map(|path| set_aside(path)).collect()
        })?;
        let files = self.files.iter().map(|file| self.folder.join(&file.path)).collect();
        Ok(Written { files, backups })
    }

    /// One line for each file that is not up to date. Line ends and encoding make no difference,
    /// since version control may change them.
    pub fn differences(&self) -> Result<Vec<String>> {
        let mut lines = Vec::new();
        for file in &self.files {
            let path = self.folder.join(&file.path);
            if !path.is_file() {
                lines.push(format!("{} is missing", path.display()));
            } else if !holds(&path, file) && read_document(&path)? != file.contents {
                lines.push(format!("{} differs", path.display()));
            }
        }
        let leftovers = self.no_longer_wanted().map(|leftover| self.folder.join(leftover));
        let leftovers = leftovers.filter(|path| path.is_file());
        lines.extend(leftovers.map(|path| format!("{} is no longer generated", path.display())));
        Ok(lines)
    }

    fn plan(&self) -> Result<Plan<'_>> {
        let mut plan = Plan::default();
        for (index, file) in self.files.iter().enumerate() {
            let path = self.folder.join(&file.path);
            if holds(&path, file) {
                continue;
            }
            self.inputs.protect_from(&path)?;
            ensure!(
                !self.is_behind_a_link(&file.path),
                "{} is reached through a symbolic link, and rllforge changes no file through one: \
                 remove the link, or choose another folder",
                path.display()
            );
            let occupant = self.occupant(&file.path, Some(file));
            let is_our_record = index + 1 == self.files.len() && self.earlier.is_some();
            ensure!(
                occupant != Occupant::Foreign || is_our_record,
                "{} exists and {} did not write it: move it, or choose another folder or name",
                path.display(),
                self.writer
            );
            plan.edited.extend((occupant == Occupant::Edited).then_some(path));
            plan.changed.push(file);
        }
        for leftover in self.no_longer_wanted() {
            let path = self.folder.join(leftover);
            match self.occupant(leftover, None) {
                _ if self.inputs.protect_from(&path).is_err() => {}
                Occupant::Ours => plan.stale.push(path),
                Occupant::Edited => plan.edited.push(path),
                Occupant::Nothing | Occupant::Foreign => {}
            }
        }
        Ok(plan)
    }

    fn no_longer_wanted(&self) -> impl Iterator<Item = &str> {
        let listed = self.earlier.iter().flatten().map(|entry| entry.path.as_str());
        listed.filter(|path| {
            self.files.iter().all(|file| file.path != *path) && !self.is_behind_a_link(path)
        })
    }

    /// Whether a file is a symbolic link or lies behind one. We make no symbolic links, so what one
    /// leads to is not ours. The output folder itself may be one.
    fn is_behind_a_link(&self, name: &str) -> bool {
        let mut parts = Path::new(name).ancestors().filter(|part| *part != Path::new(""));
        parts.any(|part| self.folder.join(part).is_symlink())
    }

    fn occupant(&self, name: &str, wanted: Option<&GeneratedFile>) -> Occupant {
        let path = self.folder.join(name);
        if fs::symlink_metadata(&path).is_err() {
            return Occupant::Nothing;
        }
        let entry = self.earlier.iter().flatten().find(|entry| entry.path == name);
        let (Some(entry), true) = (entry, path.is_file()) else { return Occupant::Foreign };
        let is_listed = |bytes: &[u8]| sha256(bytes) == entry.sha256;
        if fs::read(&path).is_ok_and(|bytes| is_listed(&bytes)) {
            return Occupant::Ours;
        }
        let Ok(text) = read_document(&path) else { return Occupant::Edited };
        let should_be_marked =
            wanted.map_or(name.ends_with(".v"), |file| file.contents.contains(MARK));
        match (is_listed(text.as_bytes()), should_be_marked && !text.contains(MARK)) {
            (true, _) => Occupant::Ours,
            (false, true) => Occupant::Foreign,
            (false, false) => Occupant::Edited,
        }
    }
}

fn holds(path: &Path, file: &GeneratedFile) -> bool {
    path.is_file() && fs::read(path).is_ok_and(|bytes| bytes == file.contents.as_bytes())
}

fn stage(folder: &Path, file: &GeneratedFile) -> Result<StagedFile> {
    let path = folder.join(&file.path);
    let parent = path.parent().unwrap_or(folder);
    fs::create_dir_all(parent).cannot("create the folder", parent)?;
    StagedFile::with_contents(&path, file.contents.as_bytes())
}

/// Renames a file to the first of `FILE.bak`, `FILE.bak2`, ... that is free.
fn set_aside(path: &Path) -> Result<PathBuf> {
    let numbered = |number: usize| {
        let mut name = path.as_os_str().to_owned();
        name.push(if number == 1 { ".bak".to_owned() } else { format!(".bak{number}") });
        PathBuf::from(name)
    };
    let backup = (1..)
        .map(numbered)
        .find(|backup| fs::symlink_metadata(backup).is_err())
        .expect("numbers do not run out");
    fs::rename(path, &backup).cannot("rename", path)?;
    Ok(backup)
}
