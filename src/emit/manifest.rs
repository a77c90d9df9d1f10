//! `NAME.json`: the facts of a core, and the files that were written for it.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Colophon, GeneratedFile, Info};
use crate::core::{Core, Options};
use crate::digest::sha256;
use crate::error::{Result, ensure, invalid};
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
    /// The CODE text. It is only read here, since [`Info`] already writes this key.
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
    /// punctuation of a CODE, the end of a long one, and the folder of a file.
    pub(super) fn may_give_way_to(&self, core: &Core, folder: &Path) -> Result<()> {
        let is_another = if core.code().is_named_after_a_file() {
            // A file may have been edited, moved or named by another path. So the cores differ for
            // certain only if the earlier file is still there, and this core does not read it.
            let earlier = Path::new(self.code.strip_prefix("table:file=").unwrap_or(&self.code));
            earlier.extension().is_some()
                && earlier.is_file()
                && core.code().inputs().protect_from(earlier).is_ok()
        } else {
            self.options.name.is_none() && self.code != core.code().to_string()
        };
        ensure!(
            !is_another || core.options().name.is_some(),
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
        let damaged = |cause: String| {
            invalid!(
                "the manifest {} is damaged: {cause}. Restore it, or remove it together with the \
                 other files of {name}",
                path.display()
            )
        };
        let text = read_document(path)?;
        let json: serde_json::Value = match serde_json::from_str(&text) {
            Ok(json) => json,
            // A manifest names its generator in its first lines, unless nothing at all is left.
            Err(error) if text.contains(&format!("\"{GENERATOR}")) || text.trim().is_empty() => {
                return Err(damaged(format!("it is not valid JSON ({error})")));
            }
            Err(_) => return Ok(None),
        };
        if json["generator"] != GENERATOR {
            return Ok(None);
        }
        ensure!(
            json["format"].as_u64() <= Some(FORMAT.into()),
            "{} is from a newer rllforge: upgrade, or use another folder",
            path.display()
        );
        let mut manifest: Self =
            serde_json::from_value(json).map_err(|error| damaged(error.to_string()))?;
        manifest.files.retain(|entry| entry.could_belong_to(name));
        Ok(Some(manifest))
    }
}
