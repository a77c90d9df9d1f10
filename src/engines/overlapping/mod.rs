//! Runlength-limited codes with DC control, from one table that all encoder states share.
//!
//! The scheme is from R. M. Roth, "On Runlength-Limited Coding with DC Control".

mod bulk;
mod code;
mod decoder;
mod encoder;
mod model;
mod steering;
mod table;

pub(crate) use code::OverlappingCode;
pub(crate) use table::OverlappingTable;
