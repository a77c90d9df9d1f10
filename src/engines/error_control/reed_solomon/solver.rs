//! The middle of the decoder circuit: from syndromes and erasures to the error in each symbol.
//!
//! The algorithm is Sarwate and Shanbhag's reformulation of Berlekamp-Massey. With r = 2t, one row
//! of registers holds the locator times S(x) + x^2r, less its lowest coefficients. Its first term is
//! always the next discrepancy, so a step needs no inner product and no inverse. After r steps the
//! first r terms are an evaluator and the next r + 1 the locator, and the same row runs the search.

use super::arithmetic::{Multipliers, scaled};
use super::design::ReedSolomon;
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Home, Ram, Rom, Sig, concat, index_width, width_for};

/// How fast the solver is, and so how large.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    /// The terms that it updates in a clock, with two multipliers each.
    lanes: usize,
    /// From the start of one block to the start of the next.
    pub clocks: usize,
}

impl ReedSolomon {
    /// The smallest solver that takes at most `clocks` for a block, or failing that the fastest.
    pub fn pace(&self, clocks: usize) -> Pace {
        /// Taking a block, filling the search's pipeline and handing over.
        const OVERHEAD: usize = 4;
        let checks = self.cyclic.checks();
        let terms = 2 * checks + 1;
        let with_lanes = |lanes: usize| Pace {
            lanes,
            clocks: checks * (1 + terms.div_ceil(lanes)) + self.cyclic.length() + OVERHEAD,
        };
        (1..terms).map(with_lanes).find(|pace| pace.clocks <= clocks).unwrap_or(with_lanes(terms))
    }
}

/// What the receiver has found of a block.
pub(super) struct Problem<'m> {
    pub is_posed: Sig<'m>,
    /// The solver drives it.
    pub is_taken: Sig<'m>,
    pub syndromes: Vec<Sig<'m>>,
    pub erasures: Sig<'m>,
    pub too_many: Sig<'m>,
    /// The locators of the erasures, in two banks that blocks use in turn.
    pub list: Ram<'m>,
    pub ends_frame: Sig<'m>,
}

pub(super) struct Solution<'m> {
    pub is_ready: Sig<'m>,
    /// The sender drives it.
    pub is_taken: Sig<'m>,
    pub is_good: Sig<'m>,
    /// Errors and erasures together.
    pub errata: Sig<'m>,
    /// What to add to each symbol, in two banks that blocks use in turn.
    pub errors: Ram<'m>,
    pub ends_frame: Sig<'m>,
}

/// The one-hot state, and where it has got to.
struct Control<'m> {
    starts: Sig<'m>,
    preparing: Sig<'m>,
    updating: Sig<'m>,
    searching: Sig<'m>,
    step: Counter<'m>,
    beat: Counter<'m>,
    bank: Sig<'m>,
    lanes: usize,
}

/// What stays fixed while a step goes along the row.
struct Step<'m> {
    scale: Sig<'m>,
    discrepancy: Sig<'m>,
    is_erasure: Sig<'m>,
    lengthens: Sig<'m>,
    /// The number of roots that the locator should have.
    errata: Sig<'m>,
    is_in_reach: Sig<'m>,
}

pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &ReedSolomon,
    pace: Pace,
    problem: &Problem<'m>,
) -> Solution<'m> {
    let (field, checks) = (&code.cyclic.field, code.cyclic.checks());
    let beats = (2 * checks + 1).div_ceil(pace.lanes);
    hw.section("The solver: 2t steps that each prepare and then update the row, then a search.");
    let idle = hw.reg("idle", 1).reset_to(1);
    let [preparing, updating, searching, is_solved] =
        ["preparing", "updating", "searching", "is_solved"].map(|name| hw.reg(name, 1).reset_to(0));
    let step = Counter::up(hw, "step", "The next step to prepare", checks);
    let beat = Counter::up(hw, "beat", "Of the update", beats);
    let (in_last_step, ends_frame) = (hw.reg("in_last_step", 1), hw.reg("solves_last", 1));
    let bank = hw.reg("solve_bank", 1).reset_to(0);
    let (ends_search, is_taken) = (hw.wire("ends_search", 1), hw.wire("sender_starts", 1));
    let starts = problem.is_taken;
    starts.drive(idle & problem.is_posed);
    let ends_step = (updating & beat.at_end).named("ends_step");
    idle.set(is_taken | (idle & !starts));
    preparing.set(starts | (ends_step & !in_last_step));
    updating.set(preparing | (updating & !beat.at_end));
    searching.set((ends_step & in_last_step) | (searching & !ends_search));
    is_solved.set(ends_search | (is_solved & !is_taken));
    bank.set(bank ^ is_taken);
    hw.when(starts, || ends_frame.set(problem.ends_frame));
    hw.when(preparing, || {
        step.step();
        in_last_step.set(step.at_end);
    });
    hw.when(updating, || beat.step());
    let control =
        Control { starts, preparing, updating, searching, step, beat, bank, lanes: pace.lanes };

    hw.section("The row: the locator times the syndromes, less the terms that are done with.");
    let row: Vec<Sig> =
        (0..beats * pace.lanes).map(|index| hw.reg(&format!("term_{index}"), field.bits)).collect();
    let multipliers = Multipliers::new(field);
    let step = prepare(hw, problem, &control, row[0]);
    update(hw, code, problem, &control, &step, &row, &multipliers);
    let (errors, roots) = search(hw, code, &control, &row, &multipliers, ends_search);
    let is_good = (step.is_in_reach & roots.eq(step.errata)).named("is_correctable");
    Solution { is_ready: is_solved, is_taken, is_good, errata: step.errata, errors, ends_frame }
}

fn prepare<'m>(
    hw: &'m Builder,
    problem: &Problem<'m>,
    control: &Control<'m>,
    first_term: Sig<'m>,
) -> Step<'m> {
    hw.section("Prepare a step. The first steps each multiply the locator by an erasure's factor.");
    let (bits, width) = (first_term.width(), problem.erasures.width());
    let scale = hw.reg("scale", bits).doc("The discrepancy when the locator last grew");
    let discrepancy = hw.reg("discrepancy", bits);
    let (is_erasure, lengthens) = (hw.reg("step_is_erasure", 1), hw.reg("step_lengthens", 1));
    let errata = hw.reg("errata", width).doc("The roots that the locator should have");
    let erasures = hw.reg("solve_erasures", width);
    let too_many = hw.reg("solve_too_many", 1);
    let slack =
        hw.reg("slack", width + 1).doc("Signed: the steps since the erasures, less 2 an error");
    let next_erasure = hw.reg("next_erasure", bits);
    let has_slack = (!slack.high(1)).named("has_slack");
    let has_erasure = control.step.value.resize(width).lt(erasures).named("has_erasure");
    next_erasure.set(problem.list.read(concat([control.bank, control.step.value])));
    hw.when(control.preparing, || {
        discrepancy.set(has_erasure.mux(next_erasure, first_term));
        is_erasure.set(has_erasure);
        lengthens.set(!has_erasure & has_slack & first_term.any());
    });
    hw.when(control.starts, || {
        scale.set(1);
        slack.set(0);
        errata.set(problem.erasures);
        erasures.set(problem.erasures);
        too_many.set(problem.too_many);
    })
    .else_when(control.updating & control.beat.at_end & !is_erasure, || {
        slack.set(lengthens.mux(!slack, slack + 1));
        hw.when(lengthens, || {
            scale.set(discrepancy);
            errata.set(errata + slack.low(width) + 1);
        });
    });
    Step { scale, discrepancy, is_erasure, lengthens, errata, is_in_reach: has_slack & !too_many }
}

fn update<'m>(
    hw: &'m Builder,
    code: &ReedSolomon,
    problem: &Problem<'m>,
    control: &Control<'m>,
    step: &Step<'m>,
    row: &[Sig<'m>],
    multipliers: &Multipliers,
) {
    hw.section(
        "Update: the row and a saved row go once round, and term[i] becomes scale * term[i+1] + \
         discrepancy * saved[i]. Search: each term moves on to the next symbol towards the first.",
    );
    let (field, checks, lanes) = (&code.cyclic.field, code.cyclic.checks(), control.lanes);
    let zero = hw.zeros(field.bits);
    let saved: Vec<Sig> =
        (0..row.len()).map(|index| hw.reg(&format!("saved_{index}"), field.bits)).collect();
    let past_lanes = row.get(lanes).map_or(zero, |&term| control.beat.at_end.mux(0, term));
    let (mut next_row, mut next_saved) = (row[lanes..].to_vec(), saved[lanes..].to_vec());
    for lane in 0..lanes {
        let above = if lane + 1 < lanes { row[lane + 1] } else { past_lanes.named("next_term") };
        let kept = multipliers.product(hw, "scaling", step.scale, above);
        let change = multipliers.product(hw, "change", step.discrepancy, saved[lane]);
        let new = (kept ^ change).named(&format!("new_term_{lane}"));
        next_row.push(new);
        next_saved.push(step.is_erasure.mux(new, step.lengthens.mux(above, saved[lane])));
    }

    let first_value = |index: usize| match problem.syndromes.get(index) {
        Some(&syndrome) => syndrome,
        None => hw.literal(index == 2 * checks, field.bits),
    };
    // Forney's formula has a further power of the locator for this evaluator, which goes in here.
    let degree =
        |index: usize| index.checked_sub(checks).unwrap_or(index + checks + code.first_root);
    let both_rows = || row.iter().chain(&saved);
    hw.when(control.starts, || {
        both_rows().enumerate().for_each(|(index, term)| term.set(first_value(index % row.len())));
    })
    .else_when(control.updating, || {
        let next = next_row.into_iter().chain(next_saved);
        both_rows().zip(next).for_each(|(term, next)| term.set(next));
    })
    .else_when(control.searching, || {
        for (index, &term) in row[..=2 * checks].iter().enumerate() {
            term.set(scaled(field, term, field.inverse(field.power(degree(index)))));
        }
    });
}

/// Gives the errors and the number of roots found, and drives `ends_search`.
fn search<'m>(
    hw: &'m Builder,
    code: &ReedSolomon,
    control: &Control<'m>,
    row: &[Sig<'m>],
    multipliers: &Multipliers,
    ends_search: Sig<'m>,
) -> (Ram<'m>, Sig<'m>) {
    hw.section(
        "Search, a symbol a clock. At a root of the locator the error is the evaluator over the \
         locator's odd part: sum the terms, look up the inverse, multiply.",
    );
    let (field, checks, length) = (&code.cyclic.field, code.cyclic.checks(), code.cyclic.length());
    let sum = |name: &str, terms: &[Sig<'m>], stride: usize| {
        let register = hw.reg(name, field.bits);
        register
            .set(terms.iter().step_by(stride).fold(hw.zeros(field.bits), |sum, &term| sum ^ term));
        register
    };
    let evaluator = sum("evaluator", &row[..checks], 1);
    let even_part = sum("even_part", &row[checks..=2 * checks], 2);
    let odd_part = sum("odd_part", &row[checks + 1..=2 * checks], 2);

    let inverses = (0..=field.order()).map(|value| field.inverse(value as u16));
    let inverses = Rom::new("inverses", "The inverse of each field element.", field.bits, inverses);
    let (inverse, numerator) = (hw.reg("inverse", field.bits), hw.reg("numerator", field.bits));
    let is_root = hw.reg("is_root", 1);
    let vanishes = even_part.eq(odd_part).named("locator_vanishes");
    inverse.set(hw.read_rom(&inverses.at_home(Home::BlockRam), odd_part));
    numerator.set(vanishes.mux(evaluator, 0));
    is_root.set(vanishes);

    let filled =
        hw.reg("search_filled", 2).doc("The sums, and then the factors, are valid").reset_to(0);
    let place = Counter::down(hw, "search_place", "", length);
    let roots = hw.reg("roots", width_for(checks));
    let errors =
        hw.ram("errors", "What to add to each symbol", field.bits, 2 << index_width(length));
    let error = multipliers.product(hw, "error", numerator, inverse);
    ends_search.drive(filled.high(1) & place.at_end);
    filled.set(ends_search.mux(0, filled.shifted_in(control.searching)));
    hw.when(control.starts, || roots.set(0));
    hw.when(filled.high(1), || {
        errors.write(concat([control.bank, place.value]), error);
        roots.set(roots + is_root.resize(roots.width()));
        place.step();
    });
    (errors, roots)
}
