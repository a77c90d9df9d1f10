//! Specs in TOML files.

use std::path::Path;

use super::long_list::LongList;
use super::{Params, Spec, parse_settings};
use crate::error::{Error, Result, invalid};
use crate::text::read_document;

impl Spec {
    /// A TOML spec; or a code table in CSV, which needs no spec around it.
    pub fn read(path: &Path) -> Result<Self> {
        if path.extension().is_some_and(|ending| {
            ["csv", "tsv"].iter().any(|known| ending.eq_ignore_ascii_case(known))
        }) {
            let mut params = Params::default();
            params.insert("file", path.to_string_lossy().as_ref().into())?;
            return Ok(Self { base: "table".to_owned(), params, file: Some(path.to_owned()) });
        }
        let mut spec = Self::from_toml(&read_document(path)?)
            .map_err(|error| invalid!("{}: {error}", path.display()))?;
        spec.params.folder = path.parent().map(Path::to_owned);
        spec.file = Some(path.to_owned());
        Ok(spec)
    }

    fn from_toml(text: &str) -> Result<Self> {
        let (rest, long_list) = LongList::cut_from(text).unzip();
        let mut keys = lower_case_keys(parse_toml(rest.as_deref().unwrap_or(text))?)?;
        let family = match (keys.remove("family"), keys.remove("preset")) {
            (None, None) => None,
            (Some(toml::Value::String(name)), None) | (None, Some(toml::Value::String(name))) => {
                Some(name)
            }
            _ => {
                return Err(invalid!(
                    "name the code once, as text: family = \"dklr\" or preset = \"mfm\""
                ));
            }
        };
        // Beside a family or preset, `code` is a parameter: the inner code.
        let named = family.or_else(|| Some(keys.remove("code")?.as_str()?.to_owned()));
        let code = named.ok_or_else(|| {
            invalid!("no code is named: add a line such as family = \"dklr\" or preset = \"mfm\"")
        })?;
        let (base, settings) = code.split_once(':').unwrap_or((&code, ""));
        let mut params: Params = parse_settings(settings)?;
        for (key, value) in keys {
            params.insert(&key, value)?;
        }
        params.long_list = long_list.map(Into::into);
        Ok(Self { base: base.trim().to_lowercase(), params, file: None })
    }
}

/// Parses a TOML document. An error is one line that says where the document is malformed.
pub(crate) fn parse_toml(text: &str) -> Result<toml::Table> {
    text.parse().map_err(|error: toml::de::Error| {
        malformed(text, error.span().map_or(0, |span| span.start), &error)
    })
}

/// The parser's error with the line and column of byte `place` of `text`.
pub(super) fn malformed(text: &str, place: usize, error: &toml::de::Error) -> Error {
    let before = &text[..place];
    let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
    invalid!("line {}, column {column}: {}", before.matches('\n').count() + 1, error.message())
}

fn lower_case_keys(table: toml::Table) -> Result<toml::Table> {
    let mut lowered = toml::Table::new();
    for (key, value) in table {
        if lowered.insert(key.trim().to_lowercase(), value).is_some() {
            return Err(invalid!("{key:?} is given twice"));
        }
    }
    Ok(lowered)
}
