//! `--data-width` and `--channel-width`: the four places where a gearbox can stand.
//!
//! They share one circuit, and differ in what they do with a frame that ends inside a beat.

mod channel_input;
mod channel_output;
mod data;
mod fill;

use crate::blocks::bus::Bus;
pub(crate) use channel_input::{ChannelInput, LastBeat};
pub(crate) use channel_output::ChannelOutput;
pub(crate) use data::{DataInput, DataOutput};
pub(crate) use fill::Fill;

/// The first sentence of each gearbox's description.
fn sentence(from: &Bus, to: &Bus) -> String {
    format!("A gearbox from {} to {} bits a beat.", from.width, to.width)
}
