//! The encoder circuit. A pair's trade is the number of zeros that move from its right run to its
//! left one. The circuit stores a block with no trades while it sums the moment, works out the
//! trades that balance it, and puts them in as the block is read back.

use super::design::Moment;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder, series};
use crate::blocks::counter::Counter;
use crate::blocks::nrzi::precoder;
use crate::blocks::runs::{Run, RunBuffer, joiner, run_bus, splitter};
use crate::rtl::{Builder, Sig, concat, index_width, width_for};

pub(super) fn build(code: &Moment) -> Circuit {
    let (alphabet, bits) = (code.alphabet, code.source_bits());
    let mut stages = match &code.source {
        Some(source) => source.encoder_stages(),
        None => splitter(alphabet, Some(bits), None)
            .adapted_before(code.gate(bits / alphabet.shortest(), None).build()),
    };
    stages.extend([balancer(code), joiner(alphabet, &Bus::plain(1))]);
    stages.extend(code.on_levels.then(|| precoder(&Bus::plain(1))));
    series("code", "a moment balancing encoder.", stages)
}

/// The most clocks for a block.
pub(super) fn clocks(code: &Moment) -> usize {
    let front = code.source.as_ref().map_or(code.word.runs, |source| source.clocks());
    let pairs = code.template.pairs.len() * (2 + code.alphabet.most_excess() + 1);
    // Only a run of two bits or more hides the clock in which the buffer changes banks.
    let sending = code.template.length + usize::from(code.alphabet.d == 0);
    sending.max(front + pairs + 2)
}

fn balancer(code: &Moment) -> Circuit {
    let hw = CircuitBuilder::new(
        "balancer",
        &format!(
            "adds {} of runs to each word, so that the places of the ones in the {}-bit block add \
             up to a multiple of {}.",
            crate::text::counted(code.template.pairs.len(), "pair"),
            code.template.length,
            code.template.modulus
        ),
    );
    let runs = run_bus(code.alphabet.width(), None);
    let (input, output) = (Axis::input(&hw, &runs), Axis::output(&hw, &runs));
    let (template, most) = (&code.template, code.alphabet.most_excess());

    hw.section(
        "Lay out the block: the left run of each pair is shortest, and the right one longest.",
    );
    let place = Counter::up(&hw, "place", "The place of the next run in its block", template.runs);
    let (laid, ends_block) = (
        hw.reg("laid_run", runs.width).doc("The excess of the run that waits to be stored"),
        hw.reg("laid_ends_block", 1).doc("It is the last of its block").reset_to(0),
    );
    let (is_laid, ends_frame) = (
        hw.reg("is_laid", 1).doc("laid_run is valid").reset_to(0),
        hw.reg("ends_frame", 1).doc("The word's latest run came with tlast"),
    );
    let (is_solving, has_room) = (hw.wire("is_solving", 1), hw.wire("may_lay", 1));
    let untraded = pair_run(&hw, code, "untraded", place.value, |_| hw.zeros(runs.width));
    let is_pair = untraded
        .high(1)
        .named("is_pair")
        .doc("The next run is a balancing run, and not from the input");
    let next = is_pair.mux(untraded.low(runs.width), input.data).named("next_run");
    let lays = (has_room & (is_pair | input.valid)).named("lays");
    input.ready.drive(has_room & !is_pair);
    hw.when(has_room, || is_laid.set(lays));
    hw.when(input.moves(), || ends_frame.set(input.last));
    hw.when(lays, || {
        place.step();
        laid.set(next);
        ends_block.set(place.at_end);
    });

    let trades = solve(&hw, code, Laying { lays, next, at_end: place.at_end }, is_solving);
    let buffer =
        RunBuffer::new(&hw, template.runs, Run::new(&hw, laid, ends_block, ends_frame), hw.ones(1));
    buffer.writes.drive(is_laid & !is_solving & buffer.has_room);
    has_room.drive(!is_laid | buffer.writes);
    let last_place = hw.literal(template.runs - 1, buffer.read_place.width());
    let (stored, valid) = buffer.replay(last_place, buffer.read_place, output.ready);

    hw.section(&format!(
        "The left run of a pair has the pair's trade as its excess, and the right run has {most} \
         less the trade."
    ));
    let trades = buffer
        .held("trades", trades)
        .doc("The finished trades, with the latest lowest")
        .chunks(runs.width);
    let traded = buffer
        .beside("traded", pair_run(&hw, code, "traded", buffer.read_place, |pair| trades[pair]));
    Run { excess: traded.high(1).mux(traded.low(runs.width), stored.excess), ..stored }
        .drive(output, valid);
    hw.finish()
}

/// `{1, excess}` of the balancing run at `place`, or zeros where there is none.
fn pair_run<'m>(
    hw: &'m Builder,
    code: &Moment,
    name: &str,
    place: Sig<'m>,
    trade: impl Fn(usize) -> Sig<'m>,
) -> Sig<'m> {
    let most = hw.literal(code.alphabet.most_excess(), code.alphabet.width());
    let arms = code.template.pairs.iter().enumerate().flat_map(|(number, pair)| {
        [(pair.left, trade(number)), (pair.right, most - trade(number))]
    });
    let arms = arms.map(|(place, excess)| (place as u64, concat([hw.ones(1), excess])));
    hw.case(name, place, arms, hw.zeros(most.width() + 1))
}

/// The run that is laid next.
struct Laying<'m> {
    lays: Sig<'m>,
    next: Sig<'m>,
    at_end: Sig<'m>,
}

/// Gives the trades, the first pair's highest. `is_solving` is high from a block's last run until
/// they are ready.
fn solve<'m>(hw: &'m Builder, code: &Moment, run: Laying<'m>, is_solving: Sig<'m>) -> Sig<'m> {
    hw.section(
        "The deficiency is what the moment lacks of a multiple of the modulus. It starts from the \
         part of the moment that all blocks share, and each run takes off the total excess before \
         it. Then each pair in turn trades zeros while it can, and each zero takes off the \
         distance between the pair's runs.",
    );
    let (template, most) = (&code.template, code.alphabet.most_excess());
    let (modulus, width) = (template.modulus, index_width(template.modulus));
    let excess = code.word.excess + most * template.pairs.len();
    let fixed = code.alphabet.shortest() * template.runs * (template.runs + 1) / 2 + excess;
    let start = hw.constant("FIXED_DEFICIENCY", (modulus - fixed % modulus) % modulus, width);
    let deficiency = hw.reg("deficiency", width).reset_to(start);
    let before = hw
        .reg("excess_before", width_for(excess))
        .doc("The total excess of the block's runs so far")
        .reset_to(0);
    let solving =
        hw.reg("solving", 1).doc("The block is laid out, and the pairs are trading").reset_to(0);
    let trade = hw
        .reg("trade", run.next.width())
        .doc("The zeros that this pair has moved to its left run")
        .reset_to(0);
    let trades = hw
        .reg("trades", template.pairs.len() * trade.width())
        .doc("The finished trades, with the latest lowest");
    let pair = Counter::up(hw, "pair", "The pair that is trading", template.pairs.len());
    let distance = |number: usize| hw.literal(template.pairs[number].distance(), width);
    let arms = (1..template.pairs.len()).map(|number| (number as u64, distance(number)));
    let distance = hw.case("distance", pair.value, arms, distance(0));

    let taken = solving.mux(distance, before.resize(width)).resize(width + 1);
    let difference = (deficiency.resize(width + 1) - taken).named("difference");
    let (is_below, lowered) = (difference.high(1), difference.low(width));
    is_solving.drive(solving);
    hw.when(run.lays, || {
        deficiency.set(is_below.mux(lowered + modulus % (1 << width), lowered));
        before.set(run.at_end.mux(0, before + run.next.resize(before.width())));
        solving.set(run.at_end);
    })
    .else_when(solving & !is_below & trade.ne(most), || {
        deficiency.set(lowered);
        trade.set(trade + 1);
    })
    .else_when(solving, || {
        trades.set(trades.shifted_in(trade));
        trade.set(0);
        pair.step();
        hw.when(pair.at_end, || {
            solving.set(0);
            deficiency.set(start);
        });
    });
    trades
}
