//! The decoder circuit: correct the block, cut it into runs, and drop the balancing runs.

use super::design::Moment;
use super::{SLIP, corrector};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder, series};
use crate::blocks::runs::{Gate, Run, joiner, run_bus, splitter};
use crate::rtl::{concat, width_for};

pub(super) fn build(code: &Moment) -> Circuit {
    let mut stages = vec![
        corrector::build(code),
        splitter(code.alphabet, Some(code.template.length), Some(SLIP)),
        stripper(code),
        code.gate(code.word.runs, Some(SLIP)).build(),
    ];
    match &code.source {
        Some(source) => stages.extend(source.decoder_stages(Some(SLIP))),
        None => stages.push(joiner(code.alphabet, &Bus::decoded(1).with([SLIP]))),
    }
    series("code", "a decoder that corrects one inserted or deleted bit in a block.", stages)
}

/// The most clocks for a block.
pub(super) fn clocks(code: &Moment) -> usize {
    code.template.length.max(code.source.as_ref().map_or(0, |source| source.clocks() + 2))
}

fn stripper(code: &Moment) -> Circuit {
    let hw = CircuitBuilder::new(
        "stripper",
        &format!(
            "flags the {} balancing runs among the {} runs of each block to be dropped.",
            2 * code.template.pairs.len(),
            code.template.runs
        ),
    );
    let (template, width) = (&code.template, code.alphabet.width());
    let (input, output) = (
        Axis::input(&hw, &run_bus(width, [SLIP])),
        Axis::output(&hw, &run_bus(width, [Gate::DROP, SLIP])),
    );

    hw.section("A good block has the right number of runs, and the right excess in its pairs.");
    let run = Run::at(input);
    let paired = template.pairs.len() * code.alphabet.most_excess();
    // A failed correction leaves at most two ones too many.
    let place = hw
        .reg("place", width_for(template.runs + 2))
        .doc("The place of the run on offer in its block")
        .reset_to(0);
    let sum = hw
        .reg("paired_so_far", width_for(2 * paired))
        .doc("The total excess of the balancing runs before it")
        .reset_to(0);
    let is_pair = hw
        .any(template.places().map(|taken| place.eq(taken)))
        .named("is_pair")
        .doc("It is a balancing run");
    let total = (sum + is_pair.mux(run.excess, 0).resize(sum.width())).named("paired");
    input.ready.drive(output.is_free());
    hw.when(input.moves(), || {
        place.set(run.ends_word.mux(0, place + 1));
        sum.set(run.ends_word.mux(0, total));
    });
    let is_bad = run.is_bad | (run.ends_word & (place.ne(template.runs - 1) | total.ne(paired)));
    let tag = Some(concat(run.tag.into_iter().chain([is_pair])));
    hw.when(input.ready, || Run { is_bad, tag, ..run }.set(output, input.valid));
    hw.finish()
}
