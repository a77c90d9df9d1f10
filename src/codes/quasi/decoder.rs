//! The decoder circuit: part the odd runs from the even, rank each, and multiply the ranks out.

use super::design::Quasi;
use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::blocks::runs::{Run, RunBuffer, decoded_flags, serialiser, splitter, tag_of, tagged};
use crate::blocks::series::series;
use crate::rtl::{Builder, Module, concat};

pub(super) fn build(code: &Quasi) -> Module {
    let stages = vec![
        splitter(code.halves.alphabet, Some(code.n), 0),
        deinterleaver(code),
        code.halves.ranker(code.halves.kind_width()),
        multiplier(code),
        serialiser(code.m + 1, code.m, 0),
    ];
    series("code", "a quasi-enumerative decoder of balanced words.", stages)
}

/// The most clocks for a word. The multiplier works while the next word's first subword is ranked.
pub(super) fn clocks(code: &Quasi) -> usize {
    let (subword, multiplier) = (code.halves.clocks(), code.halves.rank_width() + 3);
    code.n.max(subword + subword.max(multiplier) + 2)
}

fn deinterleaver(code: &Quasi) -> Module {
    let m = Builder::new("deinterleaver", "sends the odd runs of a word, then the even runs.");
    let (alphabet, kind_width) = (code.halves.alphabet, code.halves.kind_width());
    let input = Axis::input(&m, &tagged(alphabet.width(), 0));
    let output = Axis::output(&m, &tagged(alphabet.width(), kind_width));
    m.section("The run on offer.");
    let run = Run::at(input);
    let buffer = RunBuffer::new(&m, code.n / alphabet.shortest(), run, m.ones(1));
    buffer.accept(input);

    m.section("A word with a bad run, or in no group, goes on as a bad word of the first group.");
    let (least, most) = (code.fewest_runs() - 1, code.most_runs() - 1);
    let has_bad_run = buffer.tally("has_bad_run", 1, |before| before | run.is_bad);
    let is_bad = has_bad_run | buffer.last_place.lt(least) | buffer.last_place.gt(most);
    let is_bad = is_bad.named("is_bad");
    let last_place = buffer.held("last_place", is_bad.mux(least, buffer.last_place));
    let is_bad = buffer.held("is_bad", is_bad);

    m.section("Read every other run, twice.");
    let width = last_place.width();
    let address = m.reg("address", width).reset_to(0);
    let ahead = (address.resize(width + 1) + 2).named("two_ahead");
    let turns = ahead.gt(last_place.resize(width + 1)).named("turns");
    m.when(buffer.fetches, || {
        address.set(turns.mux((!address.low(1)).resize(width), ahead.low(width)))
    });
    let (stored, valid) = buffer.replay(last_place, address, output.ready);

    let tag = (kind_width > 0).then(|| {
        let group = (last_place - least + (!address.low(1)).resize(width)).named("twice_the_kind");
        buffer.beside("kind", group.slice(1..kind_width + 1))
    });
    let is_bad = buffer.beside("is_bad", is_bad);
    Run { excess: is_bad.mux(0, stored.excess), is_bad, tag, ..stored }.drive(output, valid);
    m.finish()
}

fn multiplier(code: &Quasi) -> Module {
    let m = Builder::new("multiplier", "makes the rank of a word from those of its subwords.");
    let (half, kind_width) = (code.halves.rank_width(), code.halves.kind_width());
    let input = Axis::input(&m, &tagged(half, kind_width));
    let output = Axis::output(&m, &tagged(code.m + 1, 0));

    m.section("Take the ranks of the odd and the even subword, multiply, add, and send.");
    let state = |name: &str| m.reg(name, 1).reset_to(0);
    let (has_odd, multiplying, adding) = (state("has_odd"), state("multiplying"), state("adding"));
    let step = Counter::up(&m, "step", "Of the multiplication", half);
    input.ready.drive(!(multiplying | adding | output.valid));
    let takes = input.moves().named("takes");
    has_odd.set(has_odd ^ takes);
    multiplying.set((takes & has_odd) | (multiplying & !step.at_end));
    adding.set(multiplying & step.at_end);
    output.valid.reset_to(0).set(adding | (output.valid & !output.ready));
    m.when(multiplying, || step.step());

    let mut start = m.zeros(code.m + 1);
    let mut even_count = m.literal(code.halves.counts[0].clone(), half);
    if let Some(kind) = tag_of(input) {
        m.section("The group is the sum of the two kinds.");
        let kind_before = m.reg("kind_before", kind_width);
        let group = m.reg("group", kind_width + 1);
        (start, even_count) = (m.reg("group_start", code.m + 1), m.reg("even_count", half));
        m.when(takes, || {
            kind_before.set(kind);
            group.set(kind.resize(kind_width + 1) + kind_before.resize(kind_width + 1));
            even_count.set(m.read_rom(&code.counts_rom(), kind));
        });
        start.set(m.read_rom(&code.starts_rom(), group));
    }

    m.section("The rank starts as {even, odd}. Each step adds at the top and moves it down a bit.");
    let rank = m.reg("rank", code.rank_width());
    let (upper, lower) = (rank.slice(half..2 * half), rank.low(half));
    let addend = lower.low(1).mux(even_count, 0).resize(half + 1);
    let sum = (upper.resize(half + 1) + addend).named("sum");
    let is_bad = input.user().low(1) | (has_odd & output.user().low(1));
    m.when(takes, || {
        rank.set(concat([input.data, upper]).resize(rank.width()));
        output.user().set(decoded_flags(is_bad, None));
        output.last.set(input.last);
    })
    .else_when(multiplying, || rank.set(concat([sum, lower]).high(2 * half).resize(rank.width())))
    .else_when(adding, || rank.set(rank + start.resize(rank.width())));
    output.data.drive(rank.low(code.m + 1));
    m.finish()
}
