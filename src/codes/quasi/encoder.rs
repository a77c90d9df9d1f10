//! The encoder circuit: divide the rank in two, unrank each part, and interleave their runs.

use super::design::Quasi;
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::counter::Counter;
use crate::blocks::runs::{Run, RunBuffer, deserialiser, joiner, tagged};
use crate::blocks::series::series;
use crate::rtl::{Builder, Module, Sig, concat};

pub(super) fn build(code: &Quasi) -> Module {
    let stages = vec![
        deserialiser(code.m, 1, code.m),
        divider(code),
        code.halves.unranker(2),
        interleaver(code),
        joiner(code.halves.alphabet, &Bus::plain(1)),
    ];
    series("code", "a quasi-enumerative encoder of balanced words.", stages)
}

/// The most clocks for a word. The divider works while the second subword of the word before is made.
pub(super) fn clocks(code: &Quasi) -> usize {
    let (subword, divider) =
        (code.halves.clocks(), last_group(code) + code.halves.rank_width() + 4);
    // Only a run of two bits or more hides the clock in which the buffer changes banks.
    let sending = code.n + usize::from(code.halves.alphabet.d == 0);
    sending.max(subword + subword.max(divider) + 1)
}

/// The last group that a source word reaches.
fn last_group(code: &Quasi) -> usize {
    code.starts.partition_point(|start| start.bits() as usize <= code.m) - 1
}

fn divider(code: &Quasi) -> Module {
    let m = Builder::new("divider", "turns a rank into the kinds and ranks of two subwords.");
    let (half, kind_width) = (code.halves.rank_width(), code.halves.kind_width());
    let input = Axis::input(&m, &Bus::plain(code.m));
    let output = Axis::output(&m, &Bus::plain(kind_width + half));

    m.section("One state after the other; in none of them the stage is idle.");
    let state = |name: &str, doc: &str| m.reg(name, 1).doc(doc).reset_to(0);
    let searching = state("searching", "For the group");
    let dividing = state("dividing", "By the number of even subwords");
    let sends_odd = state("sends_odd", "The quotient");
    let sends_even = state("sends_even", "The remainder");
    let is_found = m.wire("is_found", 1);
    let step = Counter::up(&m, "step", "Of the division", half);
    output.valid.drive(sends_odd | sends_even);
    input.ready.drive(!(searching | dividing | output.valid));
    searching.set(input.moves() | (searching & !is_found));
    dividing.set((searching & is_found) | (dividing & !step.at_end));
    sends_odd.set((dividing & step.at_end) | (sends_odd & !output.ready));
    m.when(output.ready, || sends_even.set(sends_odd));
    m.when(dividing, || step.step());

    let group = Group::search(&m, code, input.ready, searching & !is_found);
    m.section("Subtract the start of the group, then divide: {remainder, quotient} moves up by a bit each step.");
    let rank = m.reg("rank", code.rank_width());
    let ends_frame = m.reg("ends_frame", 1);
    let residual = (rank.low(code.m).resize(code.m + 1) - group.start).named("residual");
    let trial = (rank.slice(half - 1..2 * half) - group.even_count.resize(half + 1)).named("trial");
    let (remainder, quotient) = (rank.slice(half..2 * half), rank.low(half));
    let is_below = trial.high(1).named("is_below");
    let kept = is_below.mux(remainder.shifted_in(quotient.high(1)), trial.low(half));
    is_found.drive(!residual.high(1));
    m.when(input.ready, || {
        rank.set(input.data.resize(rank.width()));
        ends_frame.set(input.last);
    })
    .else_when(dividing, || {
        rank.set(concat([kept, quotient.shifted_in(!is_below)]).resize(rank.width()))
    })
    .else_when(searching & is_found, || rank.set(residual.low(code.m).resize(rank.width())));

    let kind = group.number.map(|group| {
        let even = group.high(kind_width);
        even + (group.low(1) & sends_odd).resize(kind_width)
    });
    output.data.drive(concat(kind.into_iter().chain([sends_odd.mux(quotient, remainder)])));
    output.last.drive(ends_frame & sends_even);
    m.finish()
}

/// The group that is being tried, or has been found.
struct Group<'m> {
    /// If there are several.
    number: Option<Sig<'m>>,
    start: Sig<'m>,
    even_count: Sig<'m>,
}

impl<'m> Group<'m> {
    fn search(m: &'m Builder, code: &Quasi, restarts: Sig<'m>, moves_on: Sig<'m>) -> Self {
        let (half, kind_width) = (code.halves.rank_width(), code.halves.kind_width());
        if kind_width == 0 {
            let even_count = m.constant("SUBWORDS", code.halves.counts[0].clone(), half);
            return Self { number: None, start: m.zeros(code.m + 1), even_count };
        }
        m.section("Try the groups from the last down, until one starts at or below the rank.");
        let number = m.reg("group", kind_width + 1);
        let (start, even_count) = (m.reg("group_start", code.m + 1), m.reg("even_count", half));
        let next = restarts.mux(last_group(code), number - 1).named("next_group");
        m.when(restarts | moves_on, || {
            number.set(next);
            start.set(m.read_rom(&code.starts_rom(), next));
        });
        even_count.set(m.read_rom(&code.counts_rom(), number.high(kind_width)));
        Self { number: Some(number), start, even_count }
    }
}

fn interleaver(code: &Quasi) -> Module {
    let m = Builder::new("interleaver", "takes two subwords, and sends their runs by turns.");
    let runs = tagged(code.halves.alphabet.width(), 0);
    let (input, output) = (Axis::input(&m, &runs), Axis::output(&m, &runs));
    m.section("The run on offer.");
    let buffer = RunBuffer::new(&m, code.most_runs(), Run::at(input), m.ones(1));
    buffer.accept(input);

    m.section("The first subword has as many runs as the second, or one more.");
    let last_place = buffer.held("last_place", buffer.last_place);
    let place = buffer.read_place;
    let halved = |value| concat([m.zeros(1), value]).high(place.width());
    let address = (halved(place) + place.low(1).mux(halved(last_place) + 1, 0)).named("address");
    let (run, valid) = buffer.replay(last_place, address, output.ready);
    run.drive(output, valid);
    m.finish()
}
