//! The end of the encoder circuit: holds bits back until the merging bits among them are settled.

use super::design::Dklr;
use super::merging::Construction;
use crate::blocks::axis::Axis;
use crate::rtl::{Builder, Sig, concat};

/// A channel bit as the datapath makes it, with zeros for merging bits.
#[derive(Clone, Copy)]
pub(super) struct Unmerged<'m> {
    pub bit: Sig<'m>,
    /// Low between frames, when the delay lines drain by themselves.
    pub valid: Sig<'m>,
    pub is_merging_bit: Sig<'m>,
    pub ends_word: Sig<'m>,
    pub is_last: Sig<'m>,
}

/// Delay lines that move together, with the newest entry in bit 0.
#[derive(Clone, Copy)]
struct Lines<'m> {
    m: &'m Builder,
    moves: Sig<'m>,
}

impl<'m> Lines<'m> {
    fn delay(self, name: &str, depth: usize, new: Sig<'m>) -> Sig<'m> {
        let line = self.m.reg(name, depth);
        self.m.when(self.moves, || line.set(line.shifted_in(new)));
        line
    }
}

/// Sets `output`. The datapath moves on from `new` in each clock with `steps`.
pub(super) fn build<'m>(
    m: &'m Builder,
    code: &Dklr,
    new: Unmerged<'m>,
    steps: Sig<'m>,
    output_free: Sig<'m>,
    output: Axis<'m>,
) {
    let send = |bit: Sig<'m>, valid: Sig<'m>, is_last: Sig<'m>| {
        m.when(output_free, || {
            output.data.set(bit);
            output.valid.reset_to(0).set(valid);
            output.last.set(is_last);
        });
    };
    let (comment, rewrite): (&str, Rewrite) = match code.merging.construction {
        Construction::Zeros => {
            m.section("The output register.");
            return send(new.bit, steps & new.valid, new.is_last);
        }
        Construction::Break => (
            "Merging: a run of more than k zeros gets a one in its first merging bit that keeps d.",
            break_runs,
        ),
        Construction::Pivot => (
            "Merging: ones on both sides of the merging bits become a single one among them.",
            pivot,
        ),
    };
    m.section(comment);
    let lines = Lines { m, moves: (steps | (output_free & !new.valid)).named("line_moves") };
    let (bit, depth) = rewrite(lines, code, new);
    let valid = lines.delay("line_valid", depth, new.valid).reset_to(0);
    let is_last = lines.delay("line_last", depth, new.is_last);
    send(bit, lines.moves & valid.high(1), is_last.high(1));
}

/// Gives the final bit, and the steps by which it trails the datapath.
type Rewrite = for<'m> fn(Lines<'m>, &Dklr, Unmerged<'m>) -> (Sig<'m>, usize);

fn break_runs<'m>(lines: Lines<'m>, code: &Dklr, new: Unmerged<'m>) -> (Sig<'m>, usize) {
    let m = lines.m;
    let (d, k) =
        (code.merging.limits.d, code.merging.limits.k.expect("runs are broken only under a k"));
    let most_leading = (k - d).min(code.weights.len() - 1);
    // Just long enough to have seen the whole run when its first merging bit leaves.
    let depth = d + most_leading + 1;
    let zeros = lines
        .delay("line_zeros", (k + 1).max(depth + if d > 1 { d } else { 0 }), new.valid & !new.bit)
        .reset_to(0);
    let merging_bits =
        lines.delay("line_merging", depth, new.is_merging_bit & new.valid).reset_to(0);
    let too_long = m.reg("too_long", 1).doc("The run now in the line has passed k").reset_to(0);
    // A run that passes k has a zero before its merging bits, so d = 1 needs no test.
    let keeps_d = if d == 1 { m.ones(1) } else { zeros.slice(depth..depth + d).all() };
    let breaks = (too_long & merging_bits.high(1) & keeps_d).named("breaks");
    m.when(lines.moves, || too_long.set(zeros.low(k + 1).all() | (too_long & !breaks)));
    (!zeros.bit(depth - 1) | breaks, depth)
}

fn pivot<'m>(lines: Lines<'m>, code: &Dklr, new: Unmerged<'m>) -> (Sig<'m>, usize) {
    let m = lines.m;
    let d = code.merging.limits.d;
    let (_, to_next) = code.merging.pivot_distances().expect("this construction has a pivot");
    let bits = m
        .reg("line", d + 1)
        .doc("Room for a word's last bit, the merging bits and the next bit")
        .reset_to(0);
    let word_ends = lines.delay("line_ends_word", 2, new.ends_word & new.valid).reset_to(0);
    let collides = (word_ends.high(1) & bits.high(1) & bits.low(1)).named("collides");
    let merged = collides.mux(1_u64 << to_next, bits).named("merged");
    m.when(lines.moves, || bits.set(concat([merged.low(d), new.bit & new.valid])));
    (merged.high(1), d + 1)
}
