//! Puts a core's files into a folder without harming any that are the user's.

use std::fs;
use std::path::{Path, PathBuf};

use super::colophon::MARK;
use super::{GeneratedFile, Manifest};
use crate::digest::sha256;
use crate::error::{IoContext, Result, invalid};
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

/// What stands at a path that we want to write or clear.
#[derive(PartialEq, Eq)]
enum Occupant {
    Nothing,
    /// As we wrote it, apart from line ends and encoding.
    Ours,
    Edited,
    Foreign,
}

pub(super) fn write(name: &str, files: &[GeneratedFile], folder: &Path) -> Result<Written> {
    let earlier = Manifest::read(folder, name)?;
    let mut written = Written::default();
    let (mut changed, mut edited) = (Vec::new(), Vec::new());
    for file in files {
        let path = folder.join(&file.path);
        written.files.push(path.clone());
        let is_manifest = file.path == Manifest::file_name(name);
        match occupant(&path, earlier.as_ref(), &file.path, Some(file)) {
            _ if fs::read(&path).is_ok_and(|bytes| bytes == file.contents.as_bytes()) => continue,
            Occupant::Foreign if !(is_manifest && earlier.is_some()) => {
                return Err(invalid!(
                    "{} exists and rllforge did not write it: move it, or choose another folder or name",
                    path.display()
                ));
            }
            Occupant::Edited => edited.push(path.clone()),
            _ => {}
        }
        changed.push((path, file));
    }
    let mut stale = Vec::new();
    for leftover in no_longer_wanted(earlier.as_ref(), files) {
        let path = folder.join(leftover);
        match occupant(&path, earlier.as_ref(), leftover, None) {
            Occupant::Ours => stale.push(path),
            Occupant::Edited => edited.push(path),
            Occupant::Nothing | Occupant::Foreign => {}
        }
    }

    let stage = |(path, file): &(PathBuf, &GeneratedFile)| {
        let parent = path.parent().unwrap_or(folder);
        fs::create_dir_all(parent).cannot("create the folder", parent)?;
        StagedFile::with_contents(path, file.contents.as_bytes())
    };
    let staged = changed.iter().map(stage).collect::<Result<Vec<_>>>()?;
    for path in edited {
        written.backups.push(set_aside(&path)?);
    }
    stale.iter().try_for_each(|path| fs::remove_file(path).cannot("remove", path))?;
    staged.into_iter().try_for_each(StagedFile::commit)?;
    Ok(written)
}

/// Line ends and encoding make no difference, since version control may change them.
pub(super) fn differences(
    name: &str,
    files: &[GeneratedFile],
    folder: &Path,
) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    for file in files {
        let path = folder.join(&file.path);
        let is_same = || fs::read(&path).is_ok_and(|bytes| bytes == file.contents.as_bytes());
        if !path.is_file() {
            lines.push(format!("{} is missing", path.display()));
        } else if !is_same() && read_document(&path)? != file.contents {
            lines.push(format!("{} differs", path.display()));
        }
    }
    let earlier = Manifest::read(folder, name)?;
    let leftovers = no_longer_wanted(earlier.as_ref(), files).map(|leftover| folder.join(leftover));
    let leftovers = leftovers.filter(|path| path.is_file());
    lines.extend(leftovers.map(|path| format!("{} is no longer generated", path.display())));
    Ok(lines)
}

fn no_longer_wanted<'a>(
    earlier: Option<&'a Manifest>,
    files: &'a [GeneratedFile],
) -> impl Iterator<Item = &'a str> {
    let listed = earlier.into_iter().flat_map(|manifest| &manifest.files);
    listed
        .map(|entry| entry.path.as_str())
        .filter(|path| files.iter().all(|file| file.path != *path))
}

fn occupant(
    path: &Path,
    earlier: Option<&Manifest>,
    name: &str,
    wanted: Option<&GeneratedFile>,
) -> Occupant {
    if fs::symlink_metadata(path).is_err() {
        return Occupant::Nothing;
    }
    let entry = earlier.and_then(|manifest| manifest.files.iter().find(|entry| entry.path == name));
    let (Some(entry), true) = (entry, path.is_file()) else { return Occupant::Foreign };
    let is_listed = |bytes: &[u8]| sha256(bytes) == entry.sha256;
    if fs::read(path).is_ok_and(|bytes| is_listed(&bytes)) {
        return Occupant::Ours;
    }
    let Ok(text) = read_document(path) else { return Occupant::Edited };
    let should_be_marked = wanted.map_or(name.ends_with(".v"), |file| file.contents.contains(MARK));
    match (is_listed(text.as_bytes()), should_be_marked && !text.contains(MARK)) {
        (true, _) => Occupant::Ours,
        (false, true) => Occupant::Foreign,
        (false, false) => Occupant::Edited,
    }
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
