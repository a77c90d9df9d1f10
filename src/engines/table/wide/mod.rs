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
