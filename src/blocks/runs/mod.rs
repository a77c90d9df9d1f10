//! Circuits that work on run lengths.
//!
//! A run is a one and its zeros, and stands for its excess: the zeros beyond d. Between stages
//! runs travel as a stream with one [`Run`] in each beat.

mod alphabet;
mod buffer;
mod counting;
mod gate;
mod joiner;
mod numbers;
mod splitter;

pub(crate) use alphabet::{Alphabet, OneAt, Outline, is_balanced};
pub(crate) use buffer::RunBuffer;
pub(crate) use gate::Gate;
pub(crate) use joiner::joiner;
pub(crate) use numbers::{deserialiser, serialiser};
pub(crate) use splitter::splitter;

use super::axis::Axis;
use super::bus::Flag;
use crate::blocks::bus::Bus;
use crate::rtl::{Builder, Sig, concat};

/// One beat of a stream of runs. `tuser` is `{tag, ends_word, is_bad}`.
#[derive(Clone, Copy)]
pub(crate) struct Run<'m> {
    pub excess: Sig<'m>,
    /// It comes from a word that the encoder cannot have sent.
    pub is_bad: Sig<'m>,
    pub ends_word: Sig<'m>,
    /// It carries `tlast`. Only the last run of a word may.
    pub ends_frame: Sig<'m>,
    /// Any further flags, from bit 2 of `tuser` up. Each pair of stages agrees on their meaning.
    pub tag: Option<Sig<'m>>,
}

/// The comment on `tdata` in a stream of runs.
const EXCESS_DOC: &str = "The excess of a run: its zeros beyond d";

/// A stream of runs whose excess has `width` bits. The fields `tags` make up each run's tag.
pub(crate) fn run_bus(width: usize, tags: impl IntoIterator<Item = Flag>) -> Bus {
    Bus::checked(width).with([Flag::bit("last run of a word")]).with(tags)
}

/// The flags above the first two, in a stream of runs or one with a decoder's flags.
pub(crate) fn tag_of(stream: Axis<'_>) -> Option<Sig<'_>> {
    let flags = stream.user?;
    (flags.width() > 2).then(|| flags.high(flags.width() - 2))
}

/// The flags of a decoder's output, with `status` from bit 2 up.
pub(crate) fn decoded_flags<'m>(is_bad: Sig<'m>, status: Option<Sig<'m>>) -> Sig<'m> {
    concat(status.into_iter().chain([is_bad.resize(2)]))
}

impl<'m> Run<'m> {
    /// A good run with no tag.
    pub fn new(hw: &'m Builder, excess: Sig<'m>, ends_word: Sig<'m>, ends_frame: Sig<'m>) -> Self {
        Self { excess, is_bad: hw.zeros(1), ends_word, ends_frame, tag: None }
    }

    /// The run on offer at an input.
    pub fn at(input: Axis<'m>) -> Self {
        Self {
            excess: input.data.doc(EXCESS_DOC),
            is_bad: input.user().bit(0).named("run_is_bad"),
            ends_word: input.user().bit(1).named("run_ends_word"),
            ends_frame: input.last,
            tag: tag_of(input),
        }
    }

    /// Wires this run straight to an output.
    pub fn drive(self, output: Axis<'m>, valid: Sig<'m>) {
        output.valid.drive(valid);
        output.data.doc(EXCESS_DOC).drive(self.excess);
        output.user().drive(self.flags());
        output.last.drive(self.ends_frame);
    }

    /// Loads this run into the registers of an output, under the enclosing conditions.
    pub fn set(self, output: Axis<'m>, valid: Sig<'m>) {
        output.valid.reset_to(0).set(valid);
        output.data.doc(EXCESS_DOC).set(self.excess);
        output.user().set(self.flags());
        output.last.set(self.ends_frame);
    }

    fn flags(self) -> Sig<'m> {
        concat(self.tag.into_iter().chain([self.ends_word, self.is_bad]))
    }
}
