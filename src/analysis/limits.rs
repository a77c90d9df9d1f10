//! A constraint as a command line gives it.

use std::path::PathBuf;
use std::str::FromStr;

use crate::constraint::{Constraint, Rules};
use crate::error::{Error, Result, ensure, invalid};
use crate::spec::Params;

/// A constraint file, and limits that replace those in it. Each limit is a number, or `inf`.
#[derive(Clone, Default)]
pub(crate) struct Limits {
    pub d: Option<String>,
    pub k: Option<String>,
    pub dsv: Option<String>,
    pub file: Option<PathBuf>,
}

impl Limits {
    /// `None` if nothing is given.
    pub fn constraint(&self) -> Result<Option<Constraint>> {
        let file = self.file.as_ref().map(|file| file.display().to_string());
        let mut params = Params::default();
        for (key, value) in
            [("d", &self.d), ("k", &self.k), ("dsv", &self.dsv), ("constraint", &file)]
        {
            if let Some(value) = value {
                params.insert(key, value.as_str().into())?;
            }
        }
        let is_given = params.keys().next().is_some();
        is_given.then(|| Rules::from_params(&params)?.constraint()).transpose()
    }
}

/// A list such as `2..15,inf`. Ranges hold both their ends, and `None` is `inf`.
#[derive(Clone)]
pub(crate) struct Numbers(pub Vec<Option<usize>>);

impl Numbers {
    const MAX: usize = 1024;

    pub fn text(number: Option<usize>) -> String {
        number.map_or("inf".to_owned(), |number| number.to_string())
    }
}

impl FromStr for Numbers {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| {
            text.trim().parse().ok().filter(|&number| number <= Self::MAX).ok_or_else(|| {
                invalid!("give numbers up to {}, ranges or inf, as in 2..15,inf", Self::MAX)
            })
        };
        let mut numbers = Vec::new();
        for item in text.to_lowercase().split(',').map(str::trim) {
            if ["inf", "infinity", "∞"].contains(&item) {
                numbers.push(None);
                continue;
            }
            let (first, last) =
                item.split_once("..").or(item.split_once('-')).unwrap_or((item, item));
            let range = number(first)?..=number(last.trim_start_matches('='))?;
            ensure!(!range.is_empty(), "the range {item} is empty: put the lower number first");
            numbers.extend(range.map(Some));
        }
        Ok(Self(numbers))
    }
}
