//! Table codes: a finite-state encoder that may look ahead, and a sliding-window decoder.

mod ambiguity;
mod bulk;
mod code;
mod engine;
mod hardware;
mod marks;
mod model;
pub(crate) mod rows;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod wide;
mod window;

use code::TableCode;
pub(crate) use engine::{MAX_TAIL, Origin, design};
pub(crate) use rows::{Row, decodable_machine};
pub(crate) use window::MAX_WINDOW_BITS;
use window::Window;
