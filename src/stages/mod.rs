//! What stands between a code and the ports. Each option of a core adds one or two stages.

mod aligner;
mod coding;
mod cut_beat;
mod cut_word;
#[cfg(test)]
mod example;
mod gearbox;
mod mirror;
mod nrzi;
mod padding;
mod top_up;

pub(crate) use aligner::{Aligner, SyncPattern};
pub(crate) use coding::{Decoding, Encoding};
pub(crate) use cut_beat::CutBeatDecoding;
pub(crate) use cut_word::CutWords;
pub(crate) use gearbox::{ChannelInput, ChannelOutput, DataInput, DataOutput, Fill, LastBeat};
pub(crate) use mirror::Mirror;
pub(crate) use nrzi::Nrzi;
pub(crate) use padding::PaddingMark;
pub(crate) use top_up::TopUp;
