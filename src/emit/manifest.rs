//! `NAME.json`: the facts of a core, and the files that were written for it.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Colophon, GeneratedFile, Info};
use crate::core::{Core, Options};
use crate::digest::sha256;
use crate::error::{Result, ensure};
use crate::text::read_document;

const GENERATOR: &str = "rllforge";
/// Rises only when an older reader would misread the manifest. New keys need no new number.
const FORMAT: u32 = 1;
const SUBFOLDERS: [&str; 2] = ["tb/", "formal/"];

/// The part of a manifest that is read back.
#[derive(Serialize, Deserialize)]
pub(crate) struct Manifest {
    generator: String,
    format: u32,
    /// Written as one of the facts.
    #[serde(default, skip_serializing)]
    code: String,
    pub options: Options,
    pub(super) files: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    pub path: String,
    pub sha256: String,
}

impl Entry {
    pub fn of(file: &GeneratedFile) -> Self {
        Self { path: file.path.clone(), sha256: sha256(file.contents.as_bytes()) }
    }

    /// Whether we could have written it for the core `name`. A manifest may have been edited.
    fn could_belong_to(&self, name: &str) -> bool {
        let file = SUBFOLDERS.iter().find_map(|folder| self.path.strip_prefix(folder));
        let rest = file.unwrap_or(&self.path).strip_prefix(name);
        rest.is_some_and(|rest| rest.starts_with(['.', '_']) && !rest.contains(['/', '\\']))
    }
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
        let manifest = Self::new(core, others.iter().map(Entry::of).collect());
        let whole = Whole {
            version: env!("CARGO_PKG_VERSION"),
            command: &colophon.command,
            info,
            manifest,
        };
        let json = serde_json::to_string_pretty(&whole).expect("a manifest is plain data");
        GeneratedFile::new(Self::file_name(core.name()), json + "\n")
    }

    /// The text of a manifest that lists ROM images.
    pub(super) fn of_images(core: &Core, images: Vec<Entry>) -> String {
        let manifest = Self::new(core, images);
        let mut json = serde_json::json!(manifest);
        json["code"] = manifest.code.into();
        format!("{json:#}\n")
    }

    fn new(core: &Core, files: Vec<Entry>) -> Self {
        let (code, options) = (core.code().to_string(), core.repeatable_options());
        Self { generator: GENERATOR.to_owned(), format: FORMAT, code, options, files }
    }

    /// Refuses a core that has the name of this one by accident: a default name drops the
    /// punctuation of a CODE, and the end of a long one.
    pub(super) fn may_give_way_to(&self, core: &Core, folder: &Path) -> Result<()> {
        let is_named = self.options.name.is_some() || core.repeatable_options().name.is_some();
        ensure!(
            is_named || self.code == core.code().to_string(),
            "{} holds the files of {}, whose default name is also {name}: choose a name with \
             --name, or give --name {name} to replace them",
            folder.display(),
            self.code,
            name = core.name()
        );
        Ok(())
    }

    fn file_name(name: &str) -> String {
        format!("{name}.json")
    }

    /// The manifest of the core `name` in `folder`, unless there is no such file or it is not ours.
    pub fn read(folder: &Path, name: &str) -> Result<Option<Self>> {
        Self::read_file(&folder.join(Self::file_name(name)), name)
    }

    pub(super) fn read_file(path: &Path, name: &str) -> Result<Option<Self>> {
        if !path.is_file() {
            return Ok(None);
        }
        let json: serde_json::Value =
            serde_json::from_str(&read_document(path)?).unwrap_or_default();
        if json["generator"] != GENERATOR {
            return Ok(None);
        }
        ensure!(
            json["format"].as_u64() <= Some(FORMAT.into()),
            "{} is from a newer rllforge: upgrade, or use another folder",
            path.display()
        );
        let Ok(mut manifest) = serde_json::from_value::<Self>(json) else { return Ok(None) };
        manifest.files.retain(|entry| entry.could_belong_to(name));
        Ok(Some(manifest))
    }
}
