//! The encoder circuit: divide the rank in two, unrank each part, and interleave their runs.

use super::design::Quasi;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder, series};
use crate::blocks::counter::Counter;
use crate::blocks::runs::{Run, RunBuffer, deserialiser, joiner, run_bus};
use crate::rtl::{Rom, concat};

pub(super) fn build(code: &Quasi) -> Circuit {
    let stages = vec![
        deserialiser(code.m, 1, code.m),
        divider(code),
        code.halves.unranker(2),
        interleaver(code),
        joiner(code.halves.alphabet, &Bus::plain(1)),
    ];
    series("code", "a quasi-enumerative encoder of balanced words.", stages)
}

/// The most clocks for a word. The divider works while the second subword of the word before is
/// made.
pub(super) fn clocks(code: &Quasi) -> usize {
    let (subword, divider) =
        (code.halves.clocks(), last_group(code) + code.halves.rank_width() + 5);
    // Only a run of two bits or more hides the clock in which the buffer changes banks.
    let sending = code.n + usize::from(code.halves.alphabet.d == 0);
    sending.max(subword + subword.max(divider) + 1)
}

/// The last group that a source word reaches.
fn last_group(code: &Quasi) -> usize {
    code.starts.partition_point(|start| start.bits() as usize <= code.m) - 1
}

fn divider(code: &Quasi) -> Circuit {
    let hw = CircuitBuilder::new(
        "divider",
        &format!(
            "turns {} source bits, the rank of a word, into the kinds and ranks of its two \
             subwords. A group is all words with one number of runs.",
            code.m
        ),
    );
    let (half, kind_width) = (code.halves.rank_width(), code.halves.kind_width());
    let input = Axis::input(&hw, &Bus::plain(code.m));
    let output = Axis::output(&hw, &Bus::plain(kind_width + half));

    input.data.doc("The rank of a word");
    output.data.doc("{kind, rank} of a subword; the odd one goes first");
    hw.section("The five states follow each other in order. When none is set, the stage is idle.");
    let state = |name: &str, doc: &str| hw.reg(name, 1).doc(doc).reset_to(0);
    let searching = state("searching", "Looking for the group that holds the rank");
    let fetching = state("fetching", "Reading the group's number of even subwords");
    let dividing = state("dividing", "Dividing the rank in the group by that number");
    let sends_odd = state("sends_odd", "Sending the quotient, the odd subword's rank");
    let sends_even = state("sends_even", "Sending the remainder, the even subword's rank");
    let fits = hw.wire("fits", 1).doc("The operand is at most the rank");
    let step = Counter::up(&hw, "step", "The steps of the division so far", half);
    output.valid.drive(sends_odd | sends_even);
    input.ready.drive(!(searching | fetching | dividing | output.valid));
    searching.set(input.moves() | (searching & !fits));
    fetching.set(searching & fits);
    dividing.set(fetching | (dividing & !step.at_end));
    sends_odd.set((dividing & step.at_end) | (sends_odd & !output.ready));
    hw.when(output.ready, || sends_even.set(sends_odd));
    hw.when(dividing, || step.step());

    hw.section("Try the groups from the last down, until one starts at or below the rank.");
    let operands = operands_rom(code);
    let group = hw.reg("group", kind_width + 1);
    let next_group = input.ready.mux(last_group(code), group - 1).named("next_group");
    hw.when(input.ready | (searching & !fits), || group.set(next_group));
    let divides = (fetching | dividing).named("divides");
    let address = concat([divides, divides.mux(group, next_group)]).named("address");
    let operand = hw
        .held("operand", hw.ones(1), hw.read_rom(&operands, address))
        .doc("The group's first rank, or later the divisor");

    hw.section(
        "One adder subtracts the start of the group and then divides, since the rank is held \
         inverted. {remainder, a spare bit, quotient} moves up by a bit with each subtraction.",
    );
    let width = operands.width;
    let rank =
        hw.reg("rank_n", width).doc("The inverse of the rank, and later of the division's result");
    let ends_frame =
        hw.held("ends_frame", input.ready, input.last).doc("This word came with tlast");
    let reduced = (rank.resize(width + 1) + operand.resize(width + 1))
        .named("reduced_n")
        .doc("The inverse of the rank less the operand");
    fits.drive(!reduced.high(1));
    let upper = half..width - 1;
    let kept = fits.mux(reduced.slice(upper.clone()), rank.slice(upper));
    hw.when(input.ready, || rank.set(!input.data.resize(width)))
        .else_when(dividing | (searching & fits), || {
            rank.set(concat([kept, reduced.low(half), !fits]))
        });

    let kind = (kind_width > 0)
        .then(|| group.high(kind_width) + (group.low(1) & sends_odd).resize(kind_width));
    let part = !sends_odd.mux(rank.low(half), rank.slice(half + 1..2 * half + 1));
    output.data.drive(concat(kind.into_iter().chain([part])));
    output.last.drive(ends_frame & sends_even);
    hw.finish()
}

fn operands_rom(code: &Quasi) -> Rom {
    let (half, groups) = (code.halves.rank_width(), 2 << code.halves.kind_width());
    let reached =
        || (0..groups).map(|group| Some(group).filter(|&group| group <= last_group(code)));
    let starts = reached().map(|group| Some(code.starts[group?].clone()));
    let divisors = reached().map(|group| Some(&code.halves.counts[group? / 2] << half));
    let doc = format!(
        "At {{0, group}} is the group's first rank. At {{1, group}} is its number of even \
         subwords, times 2^{half}."
    );
    let rom = Rom::sparse("operands", &doc, code.m.max(2 * half + 1), starts.chain(divisors));
    rom.in_block_ram_unless_tiny()
}

fn interleaver(code: &Quasi) -> Circuit {
    let hw = CircuitBuilder::new(
        "interleaver",
        &format!("takes two subwords, and sends their runs by turns as one {}-bit word.", code.n),
    );
    let runs = run_bus(code.halves.alphabet.width(), None);
    let (input, output) = (Axis::input(&hw, &runs), Axis::output(&hw, &runs));
    hw.section("The flags of the run on offer.");
    let buffer = RunBuffer::new(&hw, code.most_runs(), Run::at(input), hw.ones(1));
    buffer.accept(input);

    hw.section(
        "Read from the two subwords by turns. The second starts just past the middle of the word, \
         since the first has as many runs or one more.",
    );
    let last_place =
        buffer.held("last_place", buffer.last_place).doc("The place of the stored word's last run");
    let place = buffer.read_place;
    let halved = |value| concat([hw.zeros(1), value]).high(place.width());
    let address = (halved(place) + place.low(1).mux(halved(last_place) + 1, 0)).named("address");
    let (run, valid) = buffer.replay(last_place, address, output.ready);
    run.drive(output, valid);
    hw.finish()
}
