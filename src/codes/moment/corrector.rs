//! The circuit that undoes a slip. It buffers each bit together with the next, so that it can send
//! exactly n bits in n clocks whether it drops one, adds one, or neither.

use super::SLIP;
use super::design::Moment;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::runs::{Run, RunBuffer, decoded_flags};
use crate::rtl::{Builder, Sig, concat, index_width, width_for};

/// What is wrong with the block whose bits are being read back.
struct Slip<'m> {
    is_short: Sig<'m>,
    is_long: Sig<'m>,
    /// The bit that was lost or gained is a one.
    of_one: Sig<'m>,
    /// A slipped level has turned two ones into a zero, or a zero into two ones.
    of_pair: Sig<'m>,
    /// No single slip explains the block's length and weight, or it has the right length but is
    /// bad.
    is_hopeless: Sig<'m>,
    /// What [`repair`] must have counted where the slip is.
    goal: Sig<'m>,
}

/// A stage that sends n bits for each block, tagged if it had another length. A block that it
/// cannot correct comes out with the wrong number of ones, or ending in a zero.
pub(super) fn build(code: &Moment) -> Circuit {
    let hw = CircuitBuilder::new(
        "corrector",
        &format!(
            "undoes one inserted or deleted bit in each block. A good block has {} bits and {} \
             ones, whose places add up to a multiple of {}.",
            code.template.length, code.template.runs, code.template.modulus
        ),
    );
    let (input, output) =
        (Axis::input(&hw, &Bus::plain(1)), Axis::output(&hw, &Bus::decoded(1).with([SLIP])));
    let (buffer, bit) = receive(&hw, code, input);
    let slip = diagnose(&hw, code, &buffer, bit);
    let ready = hw.wire("output_free", 1);
    let last_place = hw.literal(code.template.length - 1, buffer.read_place.width());
    let (stored, valid) = buffer.replay(last_place, buffer.read_place, ready);
    let bit = repair(&hw, &slip, stored, valid & ready);

    hw.section("The output register.");
    ready.drive(output.is_free());
    hw.when(ready, || {
        output.valid.reset_to(0).set(valid);
        output.data.set(bit);
        output.user().set(decoded_flags(hw.zeros(1), Some(slip.is_short | slip.is_long)));
        output.last.set(stored.ends_frame);
    });
    hw.finish()
}

/// Gives the buffer, and the transition that is written to it.
fn receive<'m>(hw: &'m Builder, code: &Moment, input: Axis<'m>) -> (RunBuffer<'m>, Sig<'m>) {
    hw.section(
        "Hold each bit until the next shows. A block ends after n bits, unless tlast is on the \
         next.",
    );
    let n = code.template.length;
    let (held, held_is_last) = (
        hw.reg("held_bit", 1).doc("The channel bit before the one on offer"),
        hw.reg("held_is_last", 1).doc("It came with tlast"),
    );
    let holds = hw.reg("holds_bit", 1).doc("held_bit is valid").reset_to(0);
    hw.when(input.ready, || {
        holds.set(input.valid);
        held.set(input.data);
        held_is_last.set(input.last);
    });
    let ends_block = hw.wire("ends_block", 1);
    let (bit, level) = (
        hw.wire("transition", 1),
        code.on_levels
            .then(|| hw.reg("level", 1).doc("The line level before held_bit").reset_to(0)),
    );
    bit.drive(level.map_or(held, |level| held ^ level));
    let next = if code.on_levels { input.data ^ held } else { input.data };
    let buffer = RunBuffer::new(
        hw,
        n + 1,
        Run::new(hw, concat([bit, next]), ends_block, held_is_last),
        hw.ones(1),
    );

    let at_n = hw.reg("at_n", 1).doc("The held bit is the nth of its block").reset_to(0);
    ends_block.drive(held_is_last | (at_n & !input.last));
    // A block takes as long to leave as to come. To keep up, the next one must be stored in the
    // very clock that frees the one before.
    let has_room = (buffer.has_room | buffer.frees_word).named("may_write");
    buffer.writes.drive(holds & has_room & (held_is_last | input.valid));
    input.ready.drive(!holds | buffer.writes);
    hw.when(buffer.writes, || {
        at_n.set(!ends_block & buffer.write_place.eq(n - 2));
        level.into_iter().for_each(|level| level.set(held & !ends_block));
    });
    (buffer, bit)
}

fn diagnose<'m>(hw: &'m Builder, code: &Moment, buffer: &RunBuffer<'m>, bit: Sig<'m>) -> Slip<'m> {
    hw.section(
        "The weight of a block is its number of ones. The residue is the sum of their places, \
         counted from 1, modulo the modulus.",
    );
    let (n, ones, modulus) = (code.template.length, code.template.runs, code.template.modulus);
    let width = index_width(modulus) + 1;
    let weight =
        buffer.tally("weight", width_for(n + 2), |weight| weight + bit.resize(weight.width()));
    let residue = buffer.tally("residue", width - 1, |residue| {
        let sum = (residue.resize(width) + buffer.write_place.resize(width)).named("sum_less_one");
        let wrapped = (sum - (modulus - 1)).named("wrapped");
        bit.mux(wrapped.high(1).mux(sum.low(width - 1) + 1, wrapped.low(width - 1)), residue)
    });
    let (weight, residue) = (buffer.held("weight", weight), buffer.held("residue", residue));
    let [is_short, is_whole, is_long] = [("is_short", n - 2), ("is_whole", n - 1), ("is_long", n)]
        .map(|(name, last)| buffer.held(name, buffer.write_place.eq(last)));

    hw.section("The length and the weight tell the kind of slip, and the residue its place.");
    let differs_by =
        |count: usize| (is_short & weight.eq(ones - count)) | (is_long & weight.eq(ones + count));
    let of_zero = differs_by(0).named("of_zero").doc("A zero was lost or gained");
    let of_one = differs_by(1).named("of_one").doc("A one was lost or gained");
    let of_pair = (differs_by(2) & code.on_levels)
        .named("of_pair")
        .doc("Two ones became a zero, or a zero two ones");
    let is_good = (is_whole & weight.eq(ones) & residue.eq(0)).named("is_good");
    let residue = residue.resize(width);
    // An added one that leaves no residue has raised the moment by the whole modulus.
    let is_negated = is_short | (residue.eq(0) & !of_zero);
    let change = is_negated
        .mux(hw.literal(modulus, width) - residue, residue)
        .named("change")
        .doc("How far the slip has moved the moment");
    let least =
        |short: usize, long: usize| is_long.mux(hw.literal(ones + long, width), ones + short);
    let goal = of_zero
        .mux(hw.literal(ones, width) - change, change - of_pair.mux(least(1, 3), least(0, 1)));
    Slip {
        is_short: buffer.beside("is_short", is_short),
        is_long: buffer.beside("is_long", is_long),
        of_one: buffer.beside("of_one", of_one),
        of_pair: if code.on_levels { buffer.beside("of_pair", of_pair) } else { of_pair },
        is_hopeless: buffer
            .beside("is_hopeless", !(is_good | of_zero | of_one | of_pair))
            .doc("No single slip explains the block"),
        goal: buffer.beside("goal", goal).doc("The value that count has at the slip"),
    }
}

/// Gives the corrected bit.
fn repair<'m>(hw: &'m Builder, slip: &Slip<'m>, stored: Run<'m>, moves: Sig<'m>) -> Sig<'m> {
    hw.section(
        "Count ones to find a slipped zero, and zeros to find a slipped one; for a pair, count the \
         ones and twice the zeros. From there on, send the bit before or the bit after.",
    );
    let Slip { is_short, is_long, of_one, of_pair, is_hopeless, goal } = *slip;
    // A short block has no nth bit.
    let bit =
        (stored.excess.high(1) & !is_hopeless & !(is_short & stored.ends_word)).named("this_bit");
    let next = (stored.excess.low(1) & is_long & !is_hopeless).named("next_bit");
    let previous = hw.reg("previous_bit", 1);
    let count =
        hw.reg("count", goal.width()).doc("What has been counted in this block so far").reset_to(0);
    let is_past = hw.reg("is_past", 1).doc("The slip has been undone").reset_to(0);
    let step = concat([of_pair & !bit, bit.mux(!of_one, of_one)]).resize(count.width());
    let counted = (count + step).named("counted");

    let shows = of_pair.mux(is_short.mux(!bit, bit & next), is_short | bit.eq(of_one));
    let is_here = ((is_short | is_long) & !is_past & count.eq(goal) & shows)
        .named("is_here")
        .doc("The slip is at this bit");
    let at_slip = of_pair.mux(is_short, is_short.mux(of_one, next));
    let corrected = is_past.mux(is_short.mux(previous, next), is_here.mux(at_slip, bit));
    // If no slip was found in the first n bits of a long block, the extra bit must be the last. The
    // block is bad if the count says otherwise.
    let is_missed = stored.ends_word & is_long & !is_past & !is_here & counted.ne(goal);
    hw.when(moves, || {
        previous.set(bit | (is_here & of_pair));
        count.set(stored.ends_word.mux(0, counted));
        is_past.set((is_past | is_here) & !stored.ends_word);
    });
    (corrected & !is_missed & !is_hopeless).named("corrected_bit")
}
