//! The decoder circuit: correct the block, cut it into runs, and drop the balancing runs.

use super::corrector;
use super::design::Moment;
use crate::blocks::axis::Axis;
use crate::blocks::runs::{Run, joiner, splitter, tagged};
use crate::blocks::series::series;
use crate::rtl::{Builder, Module, concat, width_for};

pub(super) fn build(code: &Moment) -> Module {
    let mut stages = vec![
        corrector::build(code),
        splitter(code.alphabet, Some(code.template.length), 1),
        stripper(code),
        code.gate(code.word.runs, 1).build(),
    ];
    match &code.source {
        Some(source) => stages.extend(source.decoder_stages(1)),
        None => stages.push(joiner(code.alphabet, &tagged(1, 1))),
    }
    series("code", "a decoder that corrects one inserted or deleted bit in a block.", stages)
}

/// The most clocks for a block.
pub(super) fn clocks(code: &Moment) -> usize {
    code.template.length.max(code.source.as_ref().map_or(0, |source| source.clocks() + 2))
}

fn stripper(code: &Moment) -> Module {
    let m = Builder::new("stripper", "tags the balancing runs to be dropped.");
    let (template, width) = (&code.template, code.alphabet.width());
    let (input, output) = (Axis::input(&m, &tagged(width, 1)), Axis::output(&m, &tagged(width, 2)));

    m.section("A good block has the right number of runs, and the right excess in its pairs.");
    let run = Run::at(input);
    let paired = template.pairs.len() * code.alphabet.most_excess();
    // A failed correction leaves at most two ones too many.
    let place = m.reg("place", width_for(template.runs + 2)).reset_to(0);
    let sum = m.reg("paired_so_far", width_for(2 * paired)).reset_to(0);
    let is_pair = m.any(template.places().map(|taken| place.eq(taken))).named("is_pair");
    let total = (sum + is_pair.mux(run.excess, 0).resize(sum.width())).named("paired");
    input.ready.drive(output.is_free());
    m.when(input.moves(), || {
        place.set(run.ends_word.mux(0, place + 1));
        sum.set(run.ends_word.mux(0, total));
    });
    let is_bad = run.is_bad | (run.ends_word & (place.ne(template.runs - 1) | total.ne(paired)));
    let tag = Some(concat(run.tag.into_iter().chain([is_pair])));
    m.when(input.ready, || Run { is_bad, tag, ..run }.set(output, input.valid));
    m.finish()
}
