//! What the registry knows of a family.

use serde::Serialize;

use super::{Design, InnerCode};
use crate::error::Result;
use crate::spec::Params;

/// A kind of code, and the parameters that pick one.
#[derive(Debug, Serialize)]
pub struct Family {
    /// What CODE text calls it.
    pub name: &'static str,
    /// One line on what it is.
    pub summary: &'static str,
    /// The keys that it takes.
    pub parameters: &'static [Parameter],
    /// Its named codes.
    #[serde(skip)]
    pub presets: &'static [Preset],
    /// CODE texts that show what the presets do not. The conformance suite runs them.
    pub examples: &'static [&'static str],
    /// Its page of the manual, from the root of the repository.
    pub page: &'static str,
    #[serde(skip)]
    pub(crate) recipe: Recipe,
}

/// How a family turns parameters into a design.
#[derive(Debug)]
pub(crate) enum Recipe {
    Plain(fn(&Params) -> Result<Box<dyn Design>>),
    /// A wrapper is also given the code that its parameter `code` names, or else `default`.
    Wrapper {
        default: Option<&'static str>,
        design: fn(&Params, InnerCode) -> Result<Box<dyn Design>>,
    },
}

/// A key that a family takes.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// The key.
    pub name: &'static str,
    /// Its meaning, limits and default.
    pub summary: &'static str,
}

/// A named code. Its bit mapping never changes.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Preset {
    /// What CODE text calls it.
    pub name: &'static str,
    /// One line on what it is.
    pub summary: &'static str,
    /// The parameters of its family that it stands for, as `KEY=VALUE,...`.
    pub settings: &'static str,
}
