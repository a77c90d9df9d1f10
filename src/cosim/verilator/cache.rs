//! Keeps what Verilator and the compiler made, in folders named by a digest of all that went in.

use std::fs;
use std::path::{Path, PathBuf};

use crate::digest::sha256;
use crate::error::{IoContext, Result};

pub(super) struct Cache {
    root: PathBuf,
}

/// A finished folder of the cache.
pub(super) struct Entry {
    pub path: PathBuf,
    pub is_new: bool,
}

impl Cache {
    /// `$RLLFORGE_CACHE`, else `rllforge` in the user's cache folder.
    pub fn open() -> Result<Self> {
        let variable = |name: &str| {
            std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
        };
        let usual =
            || variable("XDG_CACHE_HOME").or_else(|| Some(std::env::home_dir()?.join(".cache")));
        // Never the shared temporary folder: another user could plant a library there.
        let root = variable("RLLFORGE_CACHE")
            .unwrap_or_else(|| usual().unwrap_or_else(|| ".cache".into()).join("rllforge"));
        let root = fs::create_dir_all(&root)
            .and_then(|()| std::path::absolute(&root))
            .cannot("create the cache (set RLLFORGE_CACHE to move it) in", &root)?;
        Ok(Self { root })
    }

    /// The folder for `inputs`. If there is none, `make` fills its first argument, which is then
    /// renamed to its second: a build that is interrupted or races another leaves nothing broken.
    pub fn get_or_make(
        &self,
        kind: &str,
        inputs: &[&str],
        make: impl FnOnce(&Path, &Path) -> Result<()>,
    ) -> Result<Entry> {
        let path =
            self.root.join(format!("{kind}-{}", &sha256(inputs.join("\0").as_bytes())[..24]));
        let is_new = !path.is_dir();
        if is_new {
            let building = tempfile::Builder::new()
                .prefix("building-")
                .tempdir_in(&self.root)
                .cannot("write to", &self.root)?;
            make(building.path(), &path)?;
            if let Err(error) = fs::rename(&building, &path)
                && !path.is_dir()
            {
                return Err(error).cannot("create", path);
            }
        }
        Ok(Entry { path, is_new })
    }
}
