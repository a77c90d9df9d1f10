//! Constraints as users write them: in a TOML file, in an inline table, or as parameters of a code.

use std::path::Path;

use toml::{Table, Value};

use super::Constraint;
use super::rules::{KEYS, combine};
use crate::error::{Result, ensure, invalid};
use crate::spec::{Params, did_you_mean, parse_toml};
use crate::text::read_document;

/// The key that holds a path, or a table of rules.
const NESTED: &str = "constraint";

/// A file may also be the spec of a code, whose own keys say nothing of the constraint.
const KEYS_OF_A_SPEC: &[&str] = &["family", "m", "n", "p"];

/// The rules of a constraint, each as the text that CODE would give for it.
pub(crate) struct Rules(Params);

impl Rules {
    /// The rules among `params`, over those of the file or inline table that `constraint` gives.
    /// Other keys are left alone.
    pub fn from_params(params: &Params) -> Result<Self> {
        let nested = match (params.value(NESTED), params.path(NESTED)) {
            (Some(Value::Table(table)), _) => Self::from_table(table)?.0,
            (_, Some(path)) => Self::from_file(&path)?.0,
            _ => Params::default(),
        };
        let mut own = Params::default();
        for key in KEYS {
            if let Some(value) = params.value(key) {
                own.insert(key, flattened(key, value).into())?;
            }
        }
        Ok(Self(own.over(nested)))
    }

    pub fn from_file(path: &Path) -> Result<Self> {
        parse_toml(&read_document(path)?)
            .and_then(|table| Self::from_table(&table))
            .map_err(|error| invalid!("{}: {error}", path.display()))
    }

    pub fn from_table(table: &Table) -> Result<Self> {
        let mut params = Params::default();
        for (key, value) in table {
            params.insert(key, value.clone())?;
        }
        let is_known = |key: &&str| [KEYS, KEYS_OF_A_SPEC, &[NESTED]].concat().contains(key);
        if let Some(key) = params.keys().find(|key| !is_known(key)) {
            let suggestion = did_you_mean(key, KEYS);
            return Err(invalid!("unknown rule {key:?}{suggestion}: use {}", KEYS.join(", ")));
        }
        ensure!(
            params.value(NESTED).is_none_or(Value::is_table),
            "a constraint file cannot name another: put the rules in it, or use the other file"
        );
        Self::from_params(&params)
    }

    /// Each rule that is given, as CODE text would give it.
    pub fn parameters(&self) -> Vec<(&'static str, String)> {
        KEYS.iter().filter_map(|&key| Some((key, self.0.text(key)?))).collect()
    }

    /// What all the rules allow. There is at least one rule, and some endless stream obeys them.
    pub fn constraint(&self) -> Result<Constraint> {
        combine(&self.0)
    }
}

/// Writes a value as CODE text, which has no commas or spaces: `+` joins a list, `:` the parts of
/// an edge, and `..` the ends of a range.
fn flattened(key: &str, value: &Value) -> String {
    let joined = |text: &str, joint: &str| {
        let is_gap = |c: char| c.is_whitespace() || c == ',';
        text.split(is_gap).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(joint)
    };
    let text = items(value, "\n");
    match key {
        "graph" => {
            let edges = text.split(['\n', '+']).map(|edge| joined(edge, ":"));
            edges.filter(|edge| !edge.is_empty()).collect::<Vec<_>>().join("+")
        }
        "zeros" | "ones" => joined(&text.replace("..", " "), ".."),
        _ => joined(&text.replace('+', " "), "+"),
    }
}

/// A value as text, with `joint` between the items of a list and spaces in the lists inside it.
fn items(value: &Value, joint: &str) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(list) => {
            list.iter().map(|item| items(item, " ")).collect::<Vec<_>>().join(joint)
        }
        _ => value.to_string(),
    }
}
