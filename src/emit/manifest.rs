//! `NAME.json`: the facts of a core, and the files that were written for it.

use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

use super::{Colophon, GeneratedFile, Info};
use crate::digest::sha256;
use crate::error::{Result, ensure};
use crate::link::{Core, Options};
use crate::text::read_document;

const GENERATOR: &str = "rllforge";
/// Rises only when an older reader would misread the manifest. New keys need no new number.
const FORMAT: u32 = 1;

/// The part of a manifest that is read back.
#[derive(Serialize, Deserialize)]
pub(crate) struct Manifest {
    generator: String,
    format: u32,
    pub options: Options,
    pub(super) files: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    pub path: String,
    pub sha256: String,
}

#[derive(Serialize)]
struct Whole<'a> {
    version: &'static str,
    command: &'a str,
    #[serde(flatten)]
    info: &'a Info,
    #[serde(flatten)]
    manifest: Manifest,
}

impl Manifest {
    pub(super) fn file(
        core: &Core,
        info: &Info,
        others: &[GeneratedFile],
        colophon: &Colophon,
    ) -> GeneratedFile {
        let files = others.iter().map(|file| Entry {
            path: file.path.clone(),
            sha256: sha256(file.contents.as_bytes()),
        });
        let manifest = Self {
            generator: GENERATOR.to_owned(),
            format: FORMAT,
            options: core.options().clone(),
            files: files.collect(),
        };
        let whole = Whole {
            version: env!("CARGO_PKG_VERSION"),
            command: &colophon.command,
            info,
            manifest,
        };
        let json = serde_json::to_string_pretty(&whole).expect("a manifest is plain data");
        GeneratedFile::new(Self::file_name(core.name()), json + "\n")
    }

    pub(super) fn file_name(name: &str) -> String {
        format!("{name}.json")
    }

    /// The manifest of the core `name` in `folder`, unless there is no such file or it is not ours.
    pub fn read(folder: &Path, name: &str) -> Result<Option<Self>> {
        let path = folder.join(Self::file_name(name));
        if !path.is_file() {
            return Ok(None);
        }
        let json: serde_json::Value =
            serde_json::from_str(&read_document(&path)?).unwrap_or_default();
        if json["generator"] != GENERATOR {
            return Ok(None);
        }
        ensure!(
            json["format"].as_u64() <= Some(FORMAT.into()),
            "{} is from a newer rllforge: upgrade, or use another folder",
            path.display()
        );
        let stays_inside = |entry: &Entry| {
            Path::new(&entry.path).components().all(|part| matches!(part, Component::Normal(_)))
        };
        Ok(serde_json::from_value(json)
            .ok()
            .filter(|manifest: &Self| manifest.files.iter().all(stays_inside)))
    }
}
