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
    /// This beat is taken in this clock.
    pub steps: Sig<'m>,
    pub output_free: Sig<'m>,
}

/// Merging as a stage of its own, for the stream that comes from lanes.
pub(super) fn stage(code: &Dklr) -> Option<Circuit> {
    if code.merging.construction == Construction::Zeros {
        return None;
    }
    let purpose = format!("sets the merging bits between words, for {}.", code.summary());
    let hw = CircuitBuilder::new("merger", &purpose);
    let (input, output) =
        (Axis::input(&hw, &Bus::plain(code.lanes)), Axis::output(&hw, &Bus::plain(code.lanes)));
    input.data.doc("Channel bits with zeros for merging bits, the first in time on the left");
    output.data.doc("The finished channel bits");
    hw.section(
        "Find where words end. Each frame opens with a clock in which nothing is taken, so that \
         the delay lines below always have a gap between two frames.",
    );
    let in_frame =
        hw.reg("in_frame", 1).doc("That clock has passed, and tlast has not").reset_to(0);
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
                "Merging. Each word ends with d merging bits, which are zeros so far. If the run \
                 of zeros through them is longer than k, the first of them that keeps d becomes a \
                 one. The bits wait in delay lines, the newest on the right, until enough of the \
                 run has been seen.",
                Lines::break_runs,
            ),
            Construction::Pivot => (
                "Merging. Each word ends with d - 1 merging bits, which are zeros so far. Ones on \
                 both sides of them would break d, so both become zeros and one of the merging \
                 bits becomes a one. The bits wait for this in delay lines, the newest on the \
                 right.",
                Lines::pivot,
            ),
        };
        hw.section(comment);
        let moves = (self.steps | (self.output_free & !self.valid))
            .named("line_moves")
            .doc("Between frames the lines drain by themselves");
        let lines = Lines { hw, new: self, moves, width: self.bits.width() };
        let (bits, beats) = rewrite(&lines, code);
        let valid = lines
            .delay("line_valid", beats, self.valid)
            .doc("Which beats belong to a frame")
            .reset_to(0);
        let is_last = lines.delay("line_last", beats, self.is_last).doc("Which beat ends it");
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

    /// `bits` within a frame, and zeros between frames.
    fn in_frame(&self, bits: Sig<'m>) -> Sig<'m> {
        self.new.valid.repeat(self.width) & bits
    }

    fn break_runs(&self, code: &Dklr) -> (Sig<'m>, usize) {
        let (hw, width) = (self.hw, self.width);
        let (d, k) =
            (code.merging.limits.d, code.merging.limits.k.expect("runs are broken only under a k"));
        let most_leading = (k - d).min(code.weights.len() - 1);
        // The line is just long enough to have seen the whole run when its first merging bit
        // leaves.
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
            .doc("A 1 for each channel bit that is a zero")
            .reset_to(0);
        let ends = self
            .delay(
                "line_word_ends",
                leaving.end,
                self.in_frame(self.new.word_ends).named("new_word_ends"),
            )
            .doc("A 1 for each bit that is the last of its word")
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
        let firsts = concat(leaving.clone().rev().map(is_first));
        let breaks = (too_long.repeat(width) & firsts)
            .named("breaks")
            .doc("A 1 turns the bit that is leaving the line into a one");
        let passes_k = hw
            .any((0..width).map(|place| zeros.slice(place..place + k + 1).all()))
            .named("passes_k")
            .doc(&format!("The line has just taken in the last of {} zeros in a row", k + 1));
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
            .doc("Channel bits, from a word's first bit back to the last bit of the word before")
            .reset_to(0);
        let ends = self
            .delay(
                "line_word_ends",
                width + 1,
                self.in_frame(self.new.word_ends).named("new_word_ends"),
            )
            .doc("A 1 for each bit that is the last of its word")
            .reset_to(0);
        let collides = (ends.high(width) & line.low(width) & line.slice(d..d + width))
            .named("collides")
            .doc("A word starts with a one, and the one before ends with one");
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
