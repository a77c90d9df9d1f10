//! The end of the encoder circuit: holds bits back until the merging bits among them are settled.

use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::word_ends::word_ends;
use crate::engines::dklr::design::Dklr;
use crate::engines::dklr::merging::Construction;
use crate::rtl::{Builder, Sig, concat};

/// A beat of channel bits with zeros for merging bits.
#[derive(Clone, Copy)]
pub(super) struct Unmerged<'m> {
    pub bits: Sig<'m>,
    /// Low for at least a clock between frames, when the delay lines drain by themselves.
    pub valid: Sig<'m>,
    /// A 1 for each bit that is the last of its word.
    pub word_ends: Sig<'m>,
    pub is_last: Sig<'m>,
    /// The next beat takes this one's place.
    pub steps: Sig<'m>,
    pub output_free: Sig<'m>,
}

/// Merging as a stage of its own, for the stream that comes from lanes.
pub(super) fn stage(code: &Dklr) -> Option<Circuit> {
    if code.merging.construction == Construction::Zeros {
        return None;
    }
    let hw = CircuitBuilder::new("merger", "settles the merging bits.");
    let (input, output) =
        (Axis::input(&hw, &Bus::plain(code.lanes)), Axis::output(&hw, &Bus::plain(code.lanes)));
    hw.section("A frame opens with a clock in which nothing is taken.");
    let in_frame = hw.reg("in_frame", 1).reset_to(0);
    let output_free = output.is_free().named("output_free");
    input.ready.drive(output_free & in_frame);
    let steps = input.moves().named("steps");
    hw.when(output_free & input.valid, || in_frame.set(!(in_frame & input.last)));
    let word_ends = word_ends(&hw, code.n, code.lanes, steps);
    Unmerged {
        bits: input.data,
        valid: in_frame,
        word_ends,
        is_last: input.last,
        steps,
        output_free,
    }
    .merge(&hw, code, output);
    Some(hw.finish())
}

impl<'m> Unmerged<'m> {
    /// Sets `output` to the beats as they are.
    pub fn pass(self, hw: &'m Builder, output: Axis<'m>) {
        hw.section("The output register.");
        self.send(hw, output, self.bits, self.steps & self.valid, self.is_last);
    }

    /// Sets `output` to the beats with their merging bits.
    pub fn merge(self, hw: &'m Builder, code: &Dklr, output: Axis<'m>) {
        let (comment, rewrite): (&str, Rewrite<'m>) = match code.merging.construction {
            Construction::Zeros => return self.pass(hw, output),
            Construction::Break => (
                "Merging: a run of more than k zeros gets a one in its first merging bit that keeps d.",
                Lines::break_runs,
            ),
            Construction::Pivot => (
                "Merging: ones on both sides of the merging bits become a single one among them.",
                Lines::pivot,
            ),
        };
        hw.section(comment);
        let moves = (self.steps | (self.output_free & !self.valid)).named("line_moves");
        let lines = Lines { hw, new: self, moves, width: self.bits.width() };
        let (bits, beats) = rewrite(&lines, code);
        let valid = lines.delay("line_valid", beats, self.valid).reset_to(0);
        let is_last = lines.delay("line_last", beats, self.is_last);
        self.send(hw, output, bits, moves & valid.high(1), is_last.high(1));
    }

    fn send(
        self,
        hw: &'m Builder,
        output: Axis<'m>,
        bits: Sig<'m>,
        valid: Sig<'m>,
        is_last: Sig<'m>,
    ) {
        hw.when(self.output_free, || {
            output.data.set(bits);
            output.valid.reset_to(0).set(valid);
            output.last.set(is_last);
        });
    }
}

/// Gives the final bits, and the beats by which they trail the new ones.
type Rewrite<'m> = fn(&Lines<'m>, &Dklr) -> (Sig<'m>, usize);

/// Delay lines that move together, with the newest entry in bit 0.
struct Lines<'m> {
    hw: &'m Builder,
    new: Unmerged<'m>,
    moves: Sig<'m>,
    width: usize,
}

impl<'m> Lines<'m> {
    fn delay(&self, name: &str, bits: usize, new: Sig<'m>) -> Sig<'m> {
        let line = self.hw.reg(name, bits);
        self.hw.when(self.moves, || line.set(line.shifted_in(new)));
        line
    }

    /// Zeros between frames.
    fn in_frame(&self, bits: Sig<'m>) -> Sig<'m> {
        self.new.valid.repeat(self.width) & bits
    }

    fn break_runs(&self, code: &Dklr) -> (Sig<'m>, usize) {
        let (hw, width) = (self.hw, self.width);
        let (d, k) =
            (code.merging.limits.d, code.merging.limits.k.expect("runs are broken only under a k"));
        let most_leading = (k - d).min(code.weights.len() - 1);
        // Just long enough to have seen the whole run when its first merging bit leaves.
        let beats = (d + most_leading - 1).div_ceil(width) + 2;
        let leaving = (beats - 1) * width..beats * width;
        // A run that passes k has a zero before its merging bits, so d = 1 needs no look back.
        let look_back = if d > 1 { d } else { 0 };
        let zeros = self
            .delay(
                "line_zeros",
                (k + width).max(leaving.end + look_back),
                self.in_frame(!self.new.bits).named("new_zeros"),
            )
            .reset_to(0);
        let ends = self
            .delay(
                "line_word_ends",
                leaving.end,
                self.in_frame(self.new.word_ends).named("new_word_ends"),
            )
            .reset_to(0);
        let too_long =
            hw.reg("too_long", 1).doc("The run now in the line has passed k").reset_to(0);

        let may_break = |place: usize| {
            let keeps_d =
                if d > 1 { zeros.slice(place + 1..place + 1 + d).all() } else { hw.ones(1) };
            ends.slice(place + 1 - d..place + 1).any() & keeps_d
        };
        let is_first = |place: usize| {
            may_break(place)
                & if d > 1 && place + 1 < leaving.end { !may_break(place + 1) } else { hw.ones(1) }
        };
        let breaks =
            concat(leaving.clone().rev().map(|place| too_long & is_first(place))).named("breaks");
        let passes_k = hw.any((0..width).map(|place| zeros.slice(place..place + k + 1).all()));
        hw.when(self.moves, || too_long.set(passes_k | (too_long & !breaks.any())));
        (!zeros.slice(leaving) | breaks, beats)
    }

    fn pivot(&self, code: &Dklr) -> (Sig<'m>, usize) {
        let (hw, width) = (self.hw, self.width);
        let d = code.merging.limits.d;
        let (_, to_next) = code.merging.pivot_distances().expect("this construction has a pivot");
        let beats = d.div_ceil(width) + 1;
        let line = hw
            .reg("line", beats * width)
            .doc("Reaches from a word's first bit back to the last of the one before")
            .reset_to(0);
        let ends = self
            .delay(
                "line_word_ends",
                width + 1,
                self.in_frame(self.new.word_ends).named("new_word_ends"),
            )
            .reset_to(0);
        let collides =
            (ends.high(width) & line.low(width) & line.slice(d..d + width)).named("collides");
        let at = |distance: usize| {
            if distance == 0 { collides } else { concat([collides, hw.zeros(distance)]) }
                .resize(line.width())
        };
        let merged = (line ^ at(0) ^ at(to_next) ^ at(d)).named("merged");
        hw.when(self.moves, || {
            line.set(merged.shifted_in(self.in_frame(self.new.bits).named("new_bits")))
        });
        (merged.high(width), beats)
    }
}
