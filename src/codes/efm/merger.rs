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

/// The clocks that look-ahead spends on a junction: four to start the trials, three for the last
/// trial to pass through the registers, and one to apply the best.
pub(super) const TRIAL_CLOCKS: usize = 8;

/// The part of a comment in the Verilog that explains [`nearest`].
const HOW_NEAREST_WORKS: &str = "\
    With u the sum so far and s that of the symbol, 000 leads to u + s + 3. The merging bits \
    100, 010 and 001 turn the line, and lead to u - s - 3, u - s - 1 and u - s + 1. Of two \
    outcomes, the lower is nearer to -1/2 exactly if their mean is above -1/2, so signs and \
    small thresholds are enough to choose.";

pub(super) struct Merged<'m> {
    /// Each word, with the merging bits after it.
    pub slots: Vec<(Left<'m>, Sig<'m>)>,
    pub is_ready: Sig<'m>,
    /// The merger is finished with the junctions that it was given, so the next may come.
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
                .doc("The running digital sum, signed; inverted while the line is low")
                .reset_to(0),
            after_long_run: hw
                .reg("after_long_run", 1)
                .doc("The last complete run was a long one")
                .reset_to(0),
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

    /// The sum so far less that of the next symbol, one bit wider so that it cannot overflow.
    fn less_symbol(self, hw: &'m Builder, junction: &Junction<'m>) -> Sig<'m> {
        sign_extended(self.sum, SUM_BITS + 1) - doubled(hw, junction.half_sum, SUM_BITS + 1)
    }

    /// The line after the merging bits of the one-hot `choice` and the symbol that follows them.
    /// The names of its wires start with `prefix`.
    fn after(
        self,
        hw: &'m Builder,
        prefix: &str,
        junction: &Junction<'m>,
        less_symbol: Sig<'m>,
        choice: Sig<'m>,
    ) -> Self {
        let is_plain = choice.bit(MERGING_BITS);
        let named =
            |value: Sig<'m>, name: &str, doc| value.named(&format!("{prefix}_{name}")).doc(doc);
        let offset = concat([(!choice.bit(0)).repeat(SUM_BITS - 2), choice.bit(1), hw.ones(1)]);
        let offset = named(offset, "offset", "-3 for the merging bits 100, -1 for 010, +1 for 001");
        let plain = self.sum + sign_extended(junction.plain_step, SUM_BITS);
        let plain = named(plain, "sum_if_000", "The sum after 000 and the symbol");
        let turning = named(
            less_symbol.low(SUM_BITS) + offset,
            "sum_if_turning",
            "The sum after other merging bits and the symbol",
        );
        let sum = is_plain.mux(plain, turning);
        Self {
            sum: turned(sum, junction.turns ^ !is_plain),
            after_long_run: (junction.closes_long & choice).any(),
        }
    }
}

/// Chooses the merging bits for all junctions of a beat in one clock.
pub(super) fn at_once<'m>(
    hw: &'m Builder,
    junctions: &[Junction<'m>],
    is_valid: Sig<'m>,
    output_free: Sig<'m>,
) -> Merged<'m> {
    hw.section(&format!(
        "Take the merging bits that leave the sum nearest zero after the next symbol. \
         {HOW_NEAREST_WORKS}"
    ));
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

/// Chooses the merging bits for one junction every [`TRIAL_CLOCKS`], with the next junction in
/// view.
pub(super) fn with_lookahead<'m>(
    hw: &'m Builder,
    ahead: Junction<'m>,
    is_valid: Sig<'m>,
    output_free: Sig<'m>,
) -> Merged<'m> {
    hw.section(
        "The present junction is the one whose merging bits are being chosen. That takes 8 \
         clocks, during which junction_* holds the one after it.",
    );
    let turn =
        Counter::up(hw, "turn", "The clocks spent on the present junction so far", TRIAL_CLOCKS);
    let takes_junction = (turn.at_end & output_free).named("takes_junction");
    let finishes = (is_valid & takes_junction)
        .named("finishes")
        .doc("The choice is made, and the next junction moves in");
    let junction = ahead.held(hw, "present", finishes);
    let has_present =
        hw.held("has_present", finishes, hw.ones(1)).doc("present_* holds a junction").reset_to(0);
    let works = (is_valid & has_present).named("works").doc("Both junctions are valid");
    hw.when(is_valid & (!turn.at_end | output_free), || turn.step());

    hw.section(
        "Try the merging bits 001, 010, 100 and 000 in turns 0 to 3. In turn 7 the best of them \
         passes through the same adders again, and updates the sum.",
    );
    let line = Line::registers(hw);
    let trying = hw.reg("trying", 4).doc("One-hot, in the order {000, 100, 010, 001}").reset_to(1);
    let less_symbol = line
        .less_symbol(hw, &junction)
        .named("tried_less_symbol")
        .doc("The sum less that of the symbol");
    let tried = line.after(hw, "tried", &junction, less_symbol, trying);
    let tried = Line { sum: tried.sum.named("tried_sum"), ..tried };
    hw.when(finishes & has_present, || line.set(tried));
    let counts = hw
        .reg("counts", 3)
        .doc("Bit i: the trial of i + 1 clocks ago was an allowed one")
        .reset_to(0);
    let is_allowed = (line.allows(&junction) & trying).any().named("trial_is_allowed");
    counts.set(counts.shifted_in(works & !turn.value.high(1) & is_allowed));
    let always = hw.ones(1);
    let first = Line {
        sum: hw.held("first_sum", always, tried.sum).doc("The sum after the last clock's trial"),
        after_long_run: hw
            .held("first_after_long_run", always, tried.after_long_run)
            .doc("That trial's last complete run was long"),
    };
    let best = hw.wire("best_so_far", 4).doc("The cheapest trial, this clock's cost included");
    hw.when(finishes, || trying.set(1)).else_when(is_valid & !turn.at_end, || {
        let next = trying.shifted_in(hw.zeros(1));
        trying.set(turn.value.high(1).mux(best, next));
    });

    hw.section(&format!(
        "Follow each trial with the best merging bits for the next junction. A trial costs the \
         magnitude of the sum after it, plus that after the next junction's symbol. \
         {HOW_NEAREST_WORKS}"
    ));
    let (_, second) = nearest(hw, first, &ahead);
    let first_cost =
        hw.held("first_cost", always, magnitude(first.sum)).doc("The magnitude of first_sum");
    let second_sum =
        hw.held("second_sum", always, second.sum).doc("The sum one symbol after first_sum");
    let cost = first_cost.resize(SUM_BITS) + magnitude(second_sum).resize(SUM_BITS);
    let cost = hw.held("cost", always, cost).doc("The sum of the two magnitudes");
    keep_cheapest(hw, turn, cost, counts.high(1), best);
    Merged {
        slots: vec![(junction.left, trying.low(MERGING_BITS))],
        is_ready: works & turn.at_end,
        takes_junctions: takes_junction,
    }
}

/// Drives `best` with the one-hot trial that has the least cost, this clock's included.
fn keep_cheapest<'m>(
    hw: &'m Builder,
    turn: Counter<'m>,
    cost: Sig<'m>,
    counts: Sig<'m>,
    best: Sig<'m>,
) {
    hw.section(
        "Keep the first trial with the least cost. A cost comes three clocks after its trial.",
    );
    let least =
        hw.reg("least_cost", SUM_BITS).doc("The least cost of this junction's trials so far");
    let kept = hw.reg("best_before", 4).doc("One-hot: the trial that had that cost");
    let is_better = (counts & cost.lt(least)).named("is_better");
    let scored = concat([2, 1, 0, 3].map(|clock| turn.value.low(2).eq(clock)))
        .named("scored")
        .doc("One-hot: the trial that cost belongs to");
    best.drive(is_better.mux(scored, kept));
    kept.set(best);
    hw.when(turn.value.eq(0), || least.set(hw.ones(SUM_BITS)))
        .else_when(is_better, || least.set(cost));
}

/// The one-hot choice that leaves the sum nearest -1/2, and the line after it.
///
/// Of two outcomes, the lower is nearer exactly if their mean is above -1/2. So signs and small
/// thresholds do the work of four adders and their comparators.
fn nearest<'m>(hw: &'m Builder, line: Line<'m>, junction: &Junction<'m>) -> (Sig<'m>, Line<'m>) {
    let allowed =
        line.allows(junction).named("allowed").doc("Mask: the merging bits that may come next");
    let [late, middle, early, plain] = std::array::from_fn(|bit| allowed.bit(bit));
    let less_symbol = line.less_symbol(hw, junction).named("less_symbol").doc("u - s");
    let from_0 = !less_symbol.high(1);
    let from_1 =
        (from_0 & less_symbol.any()).named("less_symbol_from_1").doc("u - s is at least 1");
    let from_2 = (from_0 & less_symbol.high(SUM_BITS).any())
        .named("less_symbol_from_2")
        .doc("u - s is at least 2");
    let is_early = (early & (!middle | from_2) & (!late | from_1))
        .named("best_turn_is_100")
        .doc("100 is the best of the three that turn the line");
    let is_late = (late & (!middle | !from_0) & (!early | !from_1))
        .named("best_turn_is_001")
        .doc("001 is the best of them. If neither is set, 010 is best");

    // Against 100, 010 and 001, the mean is above -1/2 from u = 0, -1 and -2 up, and 000 gives the
    // lower outcome for s below -3, -2 and -1. Where the outcomes are equal, it loses.
    let sum = line.sum;
    let (is_positive, half_sum) = (!sum.high(1), ordered(junction.half_sum));
    let half_sum =
        half_sum.named("biased_half_sum").doc("s / 2 + 8, which compares as an unsigned number");
    let zero = 1 << (half_sum.width() - 1);
    let s_from_0 = half_sum.ge(zero).named("symbol_from_0").doc("s is at least 0");
    let s_from_minus_2 = half_sum.ge(zero - 1).named("symbol_from_minus_2").doc("s is at least -2");
    let u_from_minus_1 =
        (is_positive | sum.all()).named("sum_from_minus_1").doc("u is at least -1");
    let u_from_minus_2 = (is_positive | sum.high(SUM_BITS - 1).all())
        .named("sum_from_minus_2")
        .doc("u is at least -2");
    let beats_early =
        (is_positive ^ s_from_minus_2).named("plain_beats_100").doc("000 is better than 100");
    let beats_middle = u_from_minus_1.mux(!s_from_minus_2, s_from_0).named("plain_beats_010");
    let beats_late = (u_from_minus_2 ^ s_from_0).named("plain_beats_001");
    let is_plain = plain & (!early | beats_early) & (!middle | beats_middle) & (!late | beats_late);
    let is_plain =
        is_plain.named("plain_is_best").doc("000 is allowed, and beats all others that are");

    let turning = concat([is_early, !is_early & !is_late, is_late]);
    let choice = concat([is_plain, is_plain.mux(0, turning)])
        .named("choice")
        .doc("One-hot, in the order {000, 100, 010, 001}");
    (choice, line.after(hw, "chosen", junction, less_symbol, choice))
}
