//! Published codes. The values are those of K. A. S. Immink, "Runlength-Limited Sequences".

use super::{Machine, variable_length};
use crate::error::Result;

type Table = fn() -> Result<Machine>;

pub(super) const TABLES: &[(&str, Table)] = &[("mfm", mfm), ("rll27", rll27)];

/// Table 5. The state is the last data bit; a clock bit stands between two zeros.
fn mfm() -> Result<Machine> {
    Ok(Machine::from_rule(1, 2, 0, 0, |&previous, bit| {
        (u32::from(previous | bit == 0) << 1 | bit, bit)
    }))
}

/// Table 13b.
fn rll27() -> Result<Machine> {
    from_entries(&[
        ("10", "0100"),
        ("11", "1000"),
        ("000", "000100"),
        ("010", "100100"),
        ("011", "001000"),
        ("0010", "00100100"),
        ("0011", "00001000"),
    ])
}

fn from_entries(entries: &[(&str, &str)]) -> Result<Machine> {
    let entries = entries.iter().map(|(source, channel)| Ok((source.parse()?, channel.parse()?)));
    variable_length::machine(&entries.collect::<Result<Vec<_>>>()?)
}
