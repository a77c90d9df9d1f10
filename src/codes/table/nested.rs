//! A table code as the inner code of another.

use std::cell::Cell;

use super::Machine;
use crate::code::Code;
use crate::error::{Result, ensure, invalid};
use crate::spec::Params;

/// The text of the parameter `code`, and the machine of the code that it names.
pub(crate) fn named_machine(params: &Params, default: &str) -> Result<(String, Machine)> {
    thread_local!(static IS_NESTED: Cell<bool> = const { Cell::new(false) });
    let name = params.text("code").unwrap_or(default.to_owned());
    let not_a_table = format!(
        "code={name} is not a table of transitions: name one from table, fsm, ach or block, or overlap with dc=off"
    );
    let file = params.path("code").filter(|path| path.is_file());
    let text = file.map_or_else(|| with_commas(&name), |path| path.display().to_string());
    // A file could name itself.
    ensure!(!IS_NESTED.replace(true), "a code with an inner code cannot be an inner code itself");
    let code = text.parse::<Code>();
    IS_NESTED.set(false);
    let table = code.map_err(|error| invalid!("in code={name}: {error}"))?.design().table();
    let table = table.filter(|table| !table.on_levels).ok_or_else(|| invalid!("{not_a_table}"))?;
    Ok((name, table.machine))
}

/// A `+` before a key stands for a comma. Others belong to a value, as in `states=3+2`.
fn with_commas(text: &str) -> String {
    let joined =
        |text: String, part: &str| text + if part.contains('=') { "," } else { "+" } + part;
    let mut parts = text.split('+');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, joined)
}
