//! The circuits that choose the merging bits.
//!
//! With u the sum so far and s that of the next symbol, 000 leads to u + s + 3. The other three
//! turn the line and lead to u - s - 3, u - s - 1 and u - s + 1, for 100, 010 and 001.

use super::SUM_BITS;
use super::junction::{Junction, Left, doubled};
use super::symbols::MERGING_BITS;
use crate::blocks::counter::Counter;
use crate::blocks::digital_sum::{magnitude, ordered, sign_extended, turned};
use crate::rtl::{Builder, Sig, concat};

/// Four trials through three ranks of registers, and a clock to take the best.
pub(super) const TRIAL_CLOCKS: usize = 8;

pub(super) struct Merged<'m> {
    /// Each word, with the merging bits after it.
    pub slots: Vec<(Left<'m>, Sig<'m>)>,
    pub is_ready: Sig<'m>,
    /// The junctions that were given are done with.
    pub takes_junctions: Sig<'m>,
}

/// The stream up to the end of a symbol.
#[derive(Clone, Copy)]
struct Line<'m> {
    sum: Sig<'m>,
    after_long_run: Sig<'m>,
}

impl<'m> Line<'m> {
    fn registers(hw: &'m Builder) -> Self {
        Self {
            sum: hw
                .reg("sum", SUM_BITS)
                .doc("The running digital sum; inverted while the line is low")
                .reset_to(0),
            after_long_run: hw.reg("after_long_run", 1).reset_to(0),
        }
    }

    fn set(self, next: Self) {
        self.sum.set(next.sum);
        self.after_long_run.set(next.after_long_run);
    }

    /// The mask of the merging bits that may come next.
    fn allows(self, junction: &Junction<'m>) -> Sig<'m> {
        junction.fits & !(junction.opens_long & self.after_long_run.repeat(4))
    }

    /// u - s, with a bit to spare.
    fn less_symbol(self, hw: &'m Builder, junction: &Junction<'m>) -> Sig<'m> {
        sign_extended(self.sum, SUM_BITS + 1) - doubled(hw, junction.half_sum, SUM_BITS + 1)
    }

    /// After the merging bits of the one-hot `choice`, and the symbol that follows them.
    fn after(
        self,
        hw: &'m Builder,
        junction: &Junction<'m>,
        less_symbol: Sig<'m>,
        choice: Sig<'m>,
    ) -> Self {
        let is_plain = choice.bit(MERGING_BITS);
        // +1, -1 or -3.
        let offset = concat([(!choice.bit(0)).repeat(SUM_BITS - 2), choice.bit(1), hw.ones(1)]);
        let plain = self.sum + sign_extended(junction.plain_step, SUM_BITS);
        let sum = is_plain.mux(plain, less_symbol.low(SUM_BITS) + offset);
        Self {
            sum: turned(sum, junction.turns ^ !is_plain),
            after_long_run: (junction.closes_long & choice).any(),
        }
    }
}

/// The junctions of a beat in one clock.
pub(super) fn at_once<'m>(
    hw: &'m Builder,
    junctions: &[Junction<'m>],
    is_valid: Sig<'m>,
    output_free: Sig<'m>,
) -> Merged<'m> {
    hw.section("Take the merging bits that leave the sum nearest zero after the next symbol.");
    let registers = Line::registers(hw);
    let mut line = registers;
    let slots = hw.each_word(junctions.iter().enumerate(), |(place, junction)| {
        // Before a stream, only the last junction has a symbol on its right.
        if place > 0 && place + 1 == junctions.len() {
            line.sum = junction.left.is_end.mux(registers.sum, line.sum).named("sum_before");
        }
        let (choice, next) = nearest(hw, line, junction);
        line = Line { sum: next.sum.named("next_sum"), ..next };
        (junction.left, choice.low(MERGING_BITS))
    });
    hw.when(is_valid & output_free, || registers.set(line));
    Merged { slots, is_ready: is_valid, takes_junctions: output_free }
}

/// A junction in [`TRIAL_CLOCKS`], with the one after it in view.
pub(super) fn with_lookahead<'m>(
    hw: &'m Builder,
    ahead: Junction<'m>,
    is_valid: Sig<'m>,
    output_free: Sig<'m>,
) -> Merged<'m> {
    hw.section("The present junction waits for the one after it, and then for the trials.");
    let turn = Counter::up(hw, "turn", "Clocks spent on the present junction", TRIAL_CLOCKS);
    let takes_junction = (turn.at_end & output_free).named("takes_junction");
    let finishes = (is_valid & takes_junction).named("finishes");
    let junction = ahead.held(hw, "present", finishes);
    let has_present = hw.held("has_present", finishes, hw.ones(1)).reset_to(0);
    let works = (is_valid & has_present).named("works");
    hw.when(is_valid & (!turn.at_end | output_free), || turn.step());

    hw.section("Try each of the four merging bits in turn. The last clock applies the best.");
    let line = Line::registers(hw);
    let trying = hw.reg("trying", 4).doc("One-hot: {000, 100, 010, 001}").reset_to(1);
    let less_symbol = line.less_symbol(hw, &junction).named("tried_less_symbol");
    let tried = line.after(hw, &junction, less_symbol, trying);
    let tried = Line { sum: tried.sum.named("tried_sum"), ..tried };
    hw.when(finishes & has_present, || line.set(tried));
    let counts =
        hw.reg("counts", 3).doc("Which ranks hold a trial that keeps the rules").reset_to(0);
    let is_allowed = (line.allows(&junction) & trying).any();
    counts.set(counts.shifted_in(works & !turn.value.high(1) & is_allowed));
    let always = hw.ones(1);
    let first = Line {
        sum: hw.held("first_sum", always, tried.sum),
        after_long_run: hw.held("first_after_long_run", always, tried.after_long_run),
    };
    let best = hw.wire("best_so_far", 4);
    hw.when(finishes, || trying.set(1)).else_when(is_valid & !turn.at_end, || {
        let next = trying.shifted_in(hw.zeros(1));
        trying.set(turn.value.high(1).mux(best, next));
    });

    hw.section("Follow each trial with the merging bits that bring the sum nearest zero.");
    let (_, second) = nearest(hw, first, &ahead);
    let first_cost = hw.held("first_cost", always, magnitude(first.sum));
    let second_sum = hw.held("second_sum", always, second.sum);
    let cost = first_cost.resize(SUM_BITS) + magnitude(second_sum).resize(SUM_BITS);
    best.drive(cheapest(hw, turn, hw.held("cost", always, cost), counts.high(1)));
    Merged {
        slots: vec![(junction.left, trying.low(MERGING_BITS))],
        is_ready: works & turn.at_end,
        takes_junctions: takes_junction,
    }
}

/// The one-hot trial with the least cost, this clock's included.
fn cheapest<'m>(hw: &'m Builder, turn: Counter<'m>, cost: Sig<'m>, counts: Sig<'m>) -> Sig<'m> {
    hw.section(
        "Keep the first trial with the least cost. A cost comes three clocks after its trial.",
    );
    let least = hw.reg("least_cost", SUM_BITS);
    let kept = hw.reg("best_before", 4);
    let is_better = (counts & cost.lt(least)).named("is_better");
    let scored = concat([2, 1, 0, 3].map(|clock| turn.value.low(2).eq(clock)));
    let best = is_better.mux(scored, kept);
    kept.set(best);
    hw.when(turn.value.eq(0), || least.set(hw.ones(SUM_BITS)))
        .else_when(is_better, || least.set(cost));
    best
}

/// The one-hot choice that leaves the sum nearest -1/2, and the line after it.
///
/// Of two outcomes, the lower is nearer exactly if their mean is above -1/2. So signs and small
/// thresholds do the work of four adders and their comparators.
fn nearest<'m>(hw: &'m Builder, line: Line<'m>, junction: &Junction<'m>) -> (Sig<'m>, Line<'m>) {
    let allowed = line.allows(junction).named("allowed");
    let [late, middle, early, plain] = std::array::from_fn(|bit| allowed.bit(bit));
    let less_symbol = line.less_symbol(hw, junction).named("less_symbol");
    let from_0 = !less_symbol.high(1);
    let from_1 = (from_0 & less_symbol.any()).named("less_symbol_from_1");
    let from_2 = (from_0 & less_symbol.high(SUM_BITS).any()).named("less_symbol_from_2");
    let is_early = (early & (!middle | from_2) & (!late | from_1)).named("best_turn_is_100");
    let is_late = (late & (!middle | !from_0) & (!early | !from_1)).named("best_turn_is_001");

    // Against 100, 010 and 001, the mean is above -1/2 from u = 0, -1 and -2 up, and 000 gives the
    // lower outcome for s below -3, -2 and -1. Where the outcomes are equal, it loses.
    let sum = line.sum;
    let (is_positive, half_sum) = (!sum.high(1), ordered(junction.half_sum));
    let zero = 1 << (half_sum.width() - 1);
    let beats_early = is_positive ^ half_sum.ge(zero - 1);
    let beats_middle = (is_positive | sum.all()).mux(half_sum.lt(zero - 1), half_sum.ge(zero));
    let beats_late = (is_positive | sum.high(SUM_BITS - 1).all()) ^ half_sum.ge(zero);
    let is_plain = plain & (!early | beats_early) & (!middle | beats_middle) & (!late | beats_late);
    let is_plain = is_plain.named("plain_is_best");

    let turning = concat([is_early, !is_early & !is_late, is_late]);
    let choice = concat([is_plain, is_plain.mux(0, turning)]).named("choice");
    (choice, line.after(hw, junction, less_symbol, choice))
}
