//! Replaces bad words by a harmless one, so that later stages need not cope with garbage.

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
    /// A flag that is passed on from the last run of a good word to all its runs.
    pub tag: Option<Flag>,
}

impl Gate {
    /// The tag of a run that is no part of the word.
    pub const DROP: Flag = Flag::bit("a run to be dropped");

    pub fn build(&self) -> Circuit {
        let hw = CircuitBuilder::new(
            "gate",
            &format!(
                "stores each word of {} runs until its end, without the runs that are flagged to \
                 be dropped. In place of a bad word it sends a filler of {}, all with the error \
                 flag.",
                self.alphabet.limits(),
                crate::text::counted(self.filler.runs, "run")
            ),
        );
        let width = self.alphabet.width();
        let input = Axis::input(&hw, &run_bus(width, [Self::DROP].into_iter().chain(self.tag)));
        let output = Axis::output(&hw, &run_bus(width, self.tag));
        hw.section("The flags of the run on offer.");
        let run = Run::at(input);
        let keeps = (!input.user().bit(2)).named("keeps").doc("The run is part of the word");
        let buffer = RunBuffer::new(&hw, self.longest, run, keeps);
        buffer.accept(input);

        hw.section(if self.counts_runs {
            "A word is bad if any of its runs is, or if it has the wrong number of runs."
        } else {
            "A word is bad if any of its runs is."
        });
        let Outline { runs, excess } = self.filler;
        let place_width = buffer.read_place.width();
        let filler_end = hw
            .constant("FILLER_LAST_PLACE", runs - 1, place_width)
            .doc("The place of the filler's last run, counted from 0");
        let has_bad_run = buffer.tally("has_bad_run", 1, |before| before | run.is_bad);
        let is_bad = has_bad_run | (buffer.last_place.ne(filler_end) & self.counts_runs);
        let is_bad = buffer.held("is_bad", is_bad).doc("The stored word is bad");
        let mut last_place = filler_end;
        if !self.counts_runs {
            last_place = is_bad.mux(
                last_place,
                buffer
                    .held("last_place", buffer.last_place)
                    .doc("The place of the stored word's last run"),
            );
        }
        let (stored, valid) = buffer.replay(last_place, buffer.read_place, output.ready);

        hw.section("Send the stored word, or else the filler, whose runs are as equal as can be.");
        let tag = self.tag.map(|tag| {
            let tag = buffer.held("tag", input.user().high(tag.width));
            buffer.beside("tag", is_bad.mux(0, tag))
        });
        let mut filler = hw.literal(excess / runs, width);
        if excess % runs > 0 {
            let longer_runs = hw
                .constant("FILLER_LONGER_RUNS", excess % runs, place_width)
                .doc("How many of the filler's runs, from the first, have one more zero");
            let is_longer = buffer
                .beside("is_longer", buffer.read_place.lt(longer_runs))
                .doc("The run on offer is one of those longer ones");
            filler = is_longer.mux(filler + 1, filler);
        }
        let is_bad = buffer.beside("is_bad", is_bad).doc("The filler is being sent");
        Run { excess: is_bad.mux(filler, stored.excess), is_bad, tag, ..stored }
            .drive(output, valid);
        hw.finish()
    }
}
