//! A code inside another.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use super::{Design, Machine};
use crate::error::{Result, invalid};

/// The design of an inner code, with the CODE text that names it in messages and in `info`.
#[derive(Clone)]
pub(crate) struct InnerCode {
    name: String,
    design: Arc<dyn Design>,
}

impl InnerCode {
    pub fn new(name: String, design: Arc<dyn Design>) -> Self {
        Self { name, design }
    }

    /// The value of the parameter `code` that names it, with `+` for its commas.
    pub fn setting(&self) -> String {
        self.name.replace(',', "+")
    }

    /// Its encoder, for a wrapper that needs a finite-state code of transitions.
    pub fn machine(&self) -> Result<Machine> {
        let table = self.table().filter(|table| !table.on_levels).ok_or_else(|| {
            invalid!(
                "code={} is not a table of transitions: name one from table, fsm, ach or block, or \
                 overlap with dc=off",
                self.setting()
            )
        })?;
        Ok(table.machine)
    }
}

impl Deref for InnerCode {
    type Target = dyn Design;

    fn deref(&self) -> &Self::Target {
        &*self.design
    }
}

impl fmt::Display for InnerCode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.name)
    }
}
