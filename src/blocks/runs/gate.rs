//! Lets only whole good words through, so that later stages need no care for garbage.

use super::{Alphabet, Outline, Run, RunBuffer, run_bus};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Flag;
use crate::blocks::circuit::{Circuit, CircuitBuilder};

/// A stage that holds each word until its end. In place of a bad one it sends the even word of
/// `filler`, with every run marked bad.
///
/// A good word goes out with the `tag` of its last run.
pub(crate) struct Gate {
    pub alphabet: Alphabet,
    /// The most runs that are kept of a word in which none is bad.
    pub longest: usize,
    pub filler: Outline,
    /// A word is also bad unless it has as many runs as the filler.
    pub counts_runs: bool,
    /// What goes out with a good word.
    pub tag: Option<Flag>,
}

impl Gate {
    /// The tag of a run that is no part of the word.
    pub const DROP: Flag = Flag::bit("a run to be dropped");

    pub fn build(&self) -> Circuit {
        let hw = CircuitBuilder::new(
            "gate",
            "holds each word to its end, and puts a filler for a bad one.",
        );
        let width = self.alphabet.width();
        let input = Axis::input(&hw, &run_bus(width, [Self::DROP].into_iter().chain(self.tag)));
        let output = Axis::output(&hw, &run_bus(width, self.tag));
        hw.section("The run on offer.");
        let run = Run::at(input);
        let keeps = (!input.user().bit(2)).named("keeps");
        let buffer = RunBuffer::new(&hw, self.longest, run, keeps);
        buffer.accept(input);

        hw.section("Judge the word.");
        let Outline { runs, excess } = self.filler;
        let has_bad_run = buffer.tally("has_bad_run", 1, |before| before | run.is_bad);
        let is_bad = has_bad_run | (buffer.last_place.ne(runs - 1) & self.counts_runs);
        let is_bad = buffer.held("is_bad", is_bad);
        let mut last_place = hw.literal(runs - 1, buffer.read_place.width());
        if !self.counts_runs {
            last_place = is_bad.mux(last_place, buffer.held("last_place", buffer.last_place));
        }
        let (stored, valid) = buffer.replay(last_place, buffer.read_place, output.ready);

        let tag = self.tag.map(|tag| {
            let tag = buffer.held("tag", input.user().high(tag.width));
            buffer.beside("tag", is_bad.mux(0, tag))
        });
        let mut filler = hw.literal(excess / runs, width);
        if excess % runs > 0 {
            let is_longer = buffer.beside("is_longer", buffer.read_place.lt(excess % runs));
            filler = is_longer.mux(filler + 1, filler);
        }
        let is_bad = buffer.beside("is_bad", is_bad);
        Run { excess: is_bad.mux(filler, stored.excess), is_bad, tag, ..stored }
            .drive(output, valid);
        hw.finish()
    }
}
