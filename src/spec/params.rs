//! The parameters of a code, with typed and range-checked access.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use toml::Value;

use super::did_you_mean;
use super::long_list::{self, LongList};
use crate::error::{Result, ensure, invalid};
use crate::gf::Polynomial;

/// Keys in lower case with their values, in the order given. CODE text gives only strings.
#[derive(Clone, Debug, Default)]
pub(crate) struct Params {
    /// Copies share the values, since one may be a table of megabytes.
    entries: Vec<(String, Arc<Value>)>,
    /// The items of `rows`, if they are too many to parse at once. Its entry then lacks them.
    pub(super) long_list: Option<Arc<LongList>>,
    /// What relative paths start from: the folder of the spec file.
    pub(super) folder: Option<PathBuf>,
}

impl Params {
    pub fn insert(&mut self, key: &str, value: Value) -> Result<()> {
        let key = key.trim().to_lowercase();
        ensure!(self.value(&key).is_none(), "{key:?} is given twice");
        self.entries.push((key, value.into()));
        Ok(())
    }

    /// These parameters, with `defaults` for those left out.
    pub fn over(&self, defaults: Params) -> Params {
        let mut all = self.clone();
        if self.value(long_list::KEY).is_none() {
            all.long_list = defaults.long_list;
        }
        all.entries
            .extend(defaults.entries.into_iter().filter(|(key, _)| self.value(key).is_none()));
        all
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|(key, _)| key.as_str())
    }

    /// The value as it was given: any TOML value from a file, a string from CODE text.
    pub fn value(&self, key: &str) -> Option<&Value> {
        self.entries.iter().find(|(known, _)| known == key).map(|(_, value)| &**value)
    }

    /// The items of a list, or `None` if the value is no list. Only this gives all of a long one.
    pub fn list(&self, key: &str) -> Option<Box<dyn Iterator<Item = Result<Value>> + '_>> {
        let items = self.value(key)?.as_array()?;
        Some(match self.long_list.as_ref().filter(|_| key == long_list::KEY) {
            Some(list) => Box::new(list.items()),
            None => Box::new(items.iter().cloned().map(Ok)),
        })
    }

    pub fn text(&self, key: &str) -> Option<String> {
        self.value(key).map(|value| {
            value.as_str().map_or_else(|| value.to_string(), |text| text.trim().to_owned())
        })
    }

    /// Whether the value is this word, in any letter case.
    pub fn is(&self, key: &str, word: &str) -> bool {
        self.text(key).is_some_and(|text| text.eq_ignore_ascii_case(word))
    }

    /// A file that a parameter names.
    pub fn path(&self, key: &str) -> Option<PathBuf> {
        Some(self.folder.clone().unwrap_or_default().join(self.text(key)?))
    }

    pub fn number(&self, key: &str, limits: RangeInclusive<usize>) -> Result<Option<usize>> {
        let Some(text) = self.text(key) else { return Ok(None) };
        let digits = text.strip_prefix('+').unwrap_or(&text);
        let digits = digits.strip_suffix(".0").unwrap_or(digits);
        let (least, most) = (limits.start(), limits.end());
        ensure!(
            !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()),
            "{key} must be a whole number from {least} to {most}, not {text:?}"
        );
        let number = digits.parse().ok().filter(|number| limits.contains(number));
        number.map(Some).ok_or_else(|| {
            invalid!("{key}={text} is past the limit: {key} must be from {least} to {most}")
        })
    }

    pub fn required(&self, key: &str, limits: RangeInclusive<usize>) -> Result<usize> {
        self.number(key, limits)?.ok_or_else(|| invalid!("{key} is missing: add {key}=NUMBER"))
    }

    /// A required number, or `None` for `inf`.
    pub fn required_or_infinite(
        &self,
        key: &str,
        limits: RangeInclusive<usize>,
    ) -> Result<Option<usize>> {
        if ["inf", "infinity", "∞"].iter().any(|word| self.is(key, word)) {
            return Ok(None);
        }
        self.required(key, limits).map(Some).map_err(|error| invalid!("{error} (or {key}=inf)"))
    }

    /// A polynomial over GF(2) with a constant term.
    pub fn polynomial(
        &self,
        key: &str,
        degrees: RangeInclusive<usize>,
    ) -> Result<Option<Polynomial>> {
        self.text(key).map(|text| Polynomial::parse(key, &text, degrees)).transpose()
    }

    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some(text) = self.text(key) else { return Ok(None) };
        let chosen = choices.iter().find(|(word, _)| text.eq_ignore_ascii_case(word));
        chosen.map(|(_, value)| Some(*value)).ok_or_else(|| {
            let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
            invalid!(
                "{key} cannot be {text:?}{}: choose from {}",
                did_you_mean(&text, &words),
                words.join(", ")
            )
        })
    }

    pub fn switch(&self, key: &str) -> Result<Option<bool>> {
        let words = [
            ("on", true),
            ("off", false),
            ("yes", true),
            ("no", false),
            ("true", true),
            ("false", false),
            ("1", true),
            ("0", false),
        ];
        self.choice(key, &words)
    }

    /// The parameters as `KEY=VALUE,...`. `None` if some value cannot be written so: a list, a
    /// table, text with a comma, or a path that is relative to the spec file.
    pub(super) fn as_settings(&self) -> Option<String> {
        let setting = |(key, value): &(String, Arc<Value>)| {
            if value.is_array() || value.is_table() {
                return None;
            }
            let text = self.text(key)?;
            let needs_its_file = text.contains(|c: char| c == ',' || c.is_control())
                || self.path(key).is_some_and(|path| self.folder.is_some() && path.is_file());
            (!needs_its_file).then(|| format!("{key}={text}"))
        };
        Some(self.entries.iter().map(setting).collect::<Option<Vec<_>>>()?.join(","))
    }
}
