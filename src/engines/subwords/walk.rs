//! The circuits between ranks and runs. Both walk through a word, and try each excess of each run
//! from 0 up. The weight of a step is the number of words that would follow from choosing it.

use num_bigint::BigUint;

use super::Subwords;
use crate::blocks::axis::Axis;
use crate::blocks::bus::{Bus, Flag};
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::blocks::runs::{Run, decoded_flags, run_bus, tag_of};
use crate::rtl::{Builder, Sig, width_for};

/// Where a walk stands.
pub(super) struct Walk<'m> {
    hw: &'m Builder,
    kinds: usize,
    /// The kind of the word that `loads` starts, if there are several kinds.
    kind: Option<Sig<'m>>,
    /// The caller drives this high to start a word, but only while `is_busy` is low.
    pub loads: Sig<'m>,
    /// The caller drives this high to make a step, but only while busy and with the weight ready.
    pub steps: Sig<'m>,
    /// The caller drives this high if a step would accept the candidate and go on to the next run.
    pub chooses: Sig<'m>,
    pub finishes: Sig<'m>,
    pub is_busy: Sig<'m>,
    pub candidate: Sig<'m>,
    /// The runs that the word still needs, the present one included.
    pub runs_left: Sig<'m>,
    pub at_last_run: Sig<'m>,
}

pub(super) struct Weight<'m> {
    pub value: Sig<'m>,
    pub is_ready: Sig<'m>,
    /// The step shows that the word is not listed.
    pub is_dead_end: Sig<'m>,
}

impl<'m> Walk<'m> {
    fn new(hw: &'m Builder, words: &Subwords, kind: Option<Sig<'m>>) -> Self {
        hw.section(
            "Each step either chooses the candidate as the run's excess, or tries the next.",
        );
        let longest = words.outlines.iter().map(|outline| outline.runs).max().unwrap_or(0);
        let runs_left = hw
            .reg("runs_left", width_for(longest))
            .doc("The runs still needed, the present one included");
        let walk = Self {
            hw,
            kinds: words.outlines.len(),
            kind,
            loads: hw.wire("loads", 1).doc("A subword starts"),
            steps: hw.wire("steps", 1).doc("A step is made"),
            chooses: hw.wire("chooses", 1).doc("The candidate is the excess of this run"),
            finishes: hw.wire("finishes", 1).doc("The last run is chosen"),
            is_busy: hw.reg("is_busy", 1).doc("A subword is in hand").reset_to(0),
            candidate: hw
                .reg("candidate", words.alphabet.width())
                .doc("The excess that is being tried")
                .reset_to(0),
            runs_left,
            at_last_run: runs_left.eq(1).named("at_last_run"),
        };
        let runs = walk.by_kind("word_runs", runs_left.width(), |kind| words.outlines[kind].runs);
        walk.finishes.drive(walk.steps & walk.chooses & walk.at_last_run);
        walk.is_busy.set(walk.loads | (walk.is_busy & !walk.finishes));
        hw.when(walk.steps, || walk.candidate.set(walk.chooses.mux(0, walk.candidate + 1)));
        hw.when(!walk.is_busy, || runs_left.set(runs))
            .else_when(walk.steps & walk.chooses, || runs_left.set(runs_left - 1));
        walk
    }

    /// A value that depends only on the kind of the word that is being loaded.
    pub fn by_kind<V: Into<BigUint>>(
        &self,
        name: &str,
        width: usize,
        value: impl Fn(usize) -> V,
    ) -> Sig<'m> {
        let literal = |kind: usize| self.hw.literal(value(kind), width);
        let arms = (1..self.kinds).map(|kind| (kind as u64, literal(kind)));
        self.kind.map_or(literal(0), |kind| self.hw.case(name, kind, arms, literal(0)))
    }
}

impl Subwords {
    /// A stage from beats of `{kind, rank}` to runs. One word is `subwords` of them.
    pub fn unranker(&self, subwords: usize) -> Circuit {
        let hw = CircuitBuilder::new(
            "unranker",
            &format!(
                "turns each {}-bit rank into the subword of {} runs that has that place in \
                 lexicographic order.",
                self.rank_width(),
                self.alphabet.limits()
            ),
        );
        let (width, kind_width) = (self.rank_width(), self.kind_width());
        let input = Axis::input(&hw, &Bus::plain(kind_width + width));
        let output = Axis::output(&hw, &run_bus(self.alphabet.width(), None));
        input.data.doc(if kind_width > 0 {
            "{kind, rank} of a subword"
        } else {
            "The rank of a subword"
        });
        let walk = Walk::new(&hw, self, (kind_width > 0).then(|| input.data.high(kind_width)));
        let weight = self.counting.circuit(&hw, self, &walk);

        hw.section(
            "Choose the candidate if the rank is below its weight; otherwise subtract that. The \
             rank is held inverted, so that one addition does both.",
        );
        let rank = hw.reg("rank_n", width).doc("The inverse of what is left of the rank");
        let ends_frame = hw.reg("ends_frame", 1).doc("This rank came with tlast");
        let subword =
            Counter::up(&hw, "subword", "The place of this subword in its word", subwords);
        let difference = (rank.resize(width + 1) + weight.value.resize(width + 1))
            .named("difference_n")
            .doc("The inverse of the rank less the weight");
        let output_free = output.is_free().named("output_free");
        input.ready.drive(!walk.is_busy);
        walk.loads.drive(input.moves());
        walk.steps.drive(walk.is_busy & weight.is_ready & output_free);
        walk.chooses.drive(difference.high(1));
        hw.when(!walk.is_busy, || {
            rank.set(!input.data.low(width));
            ends_frame.set(input.last);
        })
        .else_when(walk.steps, || {
            rank.set(walk.chooses.late_mux(
                "rank_left",
                "What is left of the rank after this step, inverted",
                rank,
                difference.low(width),
            ))
        });
        hw.when(walk.finishes, || subword.step());
        let at_end = walk.at_last_run;
        let run = Run::new(&hw, walk.candidate, at_end & subword.at_end, at_end & ends_frame);
        hw.when(output_free, || run.set(output, walk.steps & walk.chooses));
        hw.finish()
    }

    /// The tag that says which kind a subword is of, if there are several.
    pub fn kind_tag(&self) -> Option<Flag> {
        (self.kind_width() > 0).then(|| Flag::field("kind of subword", self.kind_width()))
    }

    /// A stage from runs to ranks. Each rank has a decoder's flags, with the tag of its last run as
    /// the status. If there are several kinds, the tag must be [`Self::kind_tag`].
    pub fn ranker(&self, tag: Option<Flag>) -> Circuit {
        let hw = CircuitBuilder::new(
            "ranker",
            &format!(
                "turns each subword of {} runs into its {}-bit rank in lexicographic order.",
                self.alphabet.limits(),
                self.rank_width()
            ),
        );
        let input = Axis::input(&hw, &run_bus(self.alphabet.width(), tag));
        let output = Axis::output(&hw, &Bus::decoded(self.rank_width()).with(tag));
        output.data.doc("The rank of a subword");
        let walk = Walk::new(&hw, self, tag_of(input).filter(|_| self.kind_width() > 0));
        let weight = self.counting.circuit(&hw, self, &walk);

        hw.section("The rank is the sum of the weights of the candidates that were passed over.");
        let run = Run::at(input);
        let may_step = (walk.is_busy & weight.is_ready).named("may_step");
        walk.loads.drive(input.valid & !walk.is_busy & output.is_free());
        walk.steps.drive(may_step & input.valid);
        walk.chooses.drive(walk.candidate.eq(run.excess));
        input.ready.drive(may_step & walk.chooses);
        let is_bad = output.user().low(1) | run.is_bad | weight.is_dead_end;
        hw.when(walk.loads, || {
            output.data.set(0);
            output.user().set(0);
        })
        .else_when(walk.steps, || {
            hw.when(!walk.chooses, || output.data.set(output.data + weight.value));
            output.user().set(decoded_flags(is_bad, run.tag));
            output.last.set(run.ends_frame);
        });
        output.valid.reset_to(0).set(walk.finishes | (output.valid & !output.ready));
        hw.finish()
    }
}
