//! Error control around a constrained code: Reed-Solomon, check words that keep a constraint, and
//! an inner code as a stream of blocks.

mod block_frames;
mod block_queue;
mod corners;
mod decoder;
mod encoder;
mod flags;
mod inner;
mod labels;
mod model;
mod protection;
pub(crate) mod reed_solomon;

pub(crate) use corners::damaged_blocks;
pub(crate) use inner::{Inner, resizer};
pub(crate) use labels::Labels;
pub(crate) use protection::{Protection, Schedule};
