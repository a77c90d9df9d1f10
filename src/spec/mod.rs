//! What a user asked for: a family or preset and its parameters, from CODE text or a TOML file.

mod file;
mod long_list;
mod params;
mod suggest;

use std::fmt;
use std::path::{Path, PathBuf};

pub(crate) use file::parse_toml;
pub(crate) use params::Params;
pub(crate) use suggest::did_you_mean;

use crate::error::{Result, ensure, invalid};

/// A request for a code, not yet checked against the registry.
#[derive(Clone, Debug)]
pub(crate) struct Spec {
    /// A preset or a family, in lower case.
    pub base: String,
    pub params: Params,
    /// The TOML file that it came from.
    pub file: Option<PathBuf>,
}

impl Spec {
    /// Reads `NAME`, `NAME:KEY=VALUE,...` or the path of a TOML file.
    pub fn parse(text: &str, is_known_name: impl Fn(&str) -> bool) -> Result<Self> {
        let (base, settings) = text.split_once(':').unwrap_or((text, ""));
        let base = base.trim().to_lowercase();
        ensure!(!text.trim().is_empty(), "the code is empty; `rllforge list` shows what there is");
        let looks_like_path = base.contains(['/', '\\'])
            || [".toml", ".csv"].iter().any(|ending| base.ends_with(ending));
        if !is_known_name(&base) && (looks_like_path || Path::new(text).is_file()) {
            // In the commands that we print, a leading dash would make the path an option.
            let folder = if text.starts_with('-') { "." } else { "" };
            return Self::read(&Path::new(folder).join(text));
        }
        Ok(Self { base, params: parse_settings(settings)?, file: None })
    }
}

/// Reads `KEY=VALUE,...`.
pub(crate) fn parse_settings(settings: &str) -> Result<Params> {
    let mut params = Params::default();
    for setting in settings.split(',').map(str::trim).filter(|setting| !setting.is_empty()) {
        let (key, value) = setting
            .split_once('=')
            .ok_or_else(|| invalid!("{setting:?} is not of the form KEY=VALUE"))?;
        params.insert(key, value.trim().into())?;
    }
    Ok(params)
}

/// CODE text that gives the same code.
impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.params.as_settings(), &self.file) {
            (None, Some(file)) => write!(f, "{}", file.display()),
            (Some(settings), _) if !settings.is_empty() => write!(f, "{}:{settings}", self.base),
            _ => f.write_str(&self.base),
        }
    }
}
