//! The engine for tables whose words are too wide, or too many, to be addressed directly.
//!
//! Both halves are derived from the machine alone, so a table gets the same circuits whether it
//! comes from a designer or from a file.

mod code;
mod dictionary;
mod lookup;
mod pages;
mod stages;

pub(super) use code::WideCode;
pub(crate) use dictionary::{Dictionary, MAX_ENTRIES, Row};
pub(crate) use lookup::{EntrySignals, LOOKUP_CLOCKS, offset_table, spaced_words};
pub(crate) use pages::{Fetched, Pages};

use crate::rtl::{Builder, Sig};

/// A register that holds the last `clocks` values of `value`, the oldest on the left.
pub(crate) fn delay_line<'m>(
    m: &'m Builder,
    name: &str,
    value: Sig<'m>,
    clocks: usize,
    advances: Sig<'m>,
) -> Sig<'m> {
    let line = m.reg(name, clocks * value.width());
    m.when(advances, || line.set(line.shifted_in(value)));
    line
}
