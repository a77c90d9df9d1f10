//! A finite-state code, as a table file holds it.

use super::Machine;
use crate::bits::Bits;

/// All that defines a table code.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub machine: Machine,
    pub marks: Vec<Mark>,
    /// The channel bits are line levels, not transitions.
    pub on_levels: bool,
}

impl From<Machine> for Table {
    fn from(machine: Machine) -> Self {
        Self { machine, marks: Vec::new(), on_levels: false }
    }
}

/// An address mark: a byte that, when it is sent as a control symbol, gives channel bits that data
/// never gives. It stands on a byte boundary of its frame, and is sent alike in every state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub name: String,
    pub byte: u8,
    pub channel: Bits,
    /// The state after it. With `None` it leaves the encoder in the state that its byte would.
    pub next: Option<usize>,
}
