//! The command as a user meets it.

mod bad_input;
#[path = "../common/mod.rs"]
mod common;
mod cosim;
mod design;
mod filter;
mod generate;
mod names;
mod outputs;
mod rom;
mod status;
