//! Circuits that families share.

pub(crate) mod aligner;
pub(crate) mod axis;
pub(crate) mod counter;
pub(crate) mod gearbox;
pub(crate) mod lookahead;
pub(crate) mod nrzi;
pub(crate) mod reverser;
pub(crate) mod runs;
pub(crate) mod sequencer;
pub(crate) mod series;
