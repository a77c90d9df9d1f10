//! A table code as the inner code of another.

use super::Machine;
use crate::code::Code;
use crate::error::{Result, invalid};
use crate::spec::Params;

/// The text of the parameter `code`, and the machine of the code that it names.
pub(crate) fn named_machine(params: &Params, default: &str) -> Result<(String, Machine)> {
    let name = params.text("code").unwrap_or(default.to_owned());
    let table =
        Code::inner(params, Some(default))?.design().table().filter(|table| !table.on_levels);
    let table = table.ok_or_else(|| {
        invalid!(
            "code={name} is not a table of transitions: name one from table, fsm, ach or block, or \
             overlap with dc=off"
        )
    })?;
    Ok((name, table.machine))
}
