//! The encoder circuit. A small ROM of sums and next states is in the loop; the codewords are not.

use super::table::{Edge, STATES, SUBSTITUTED, WORD_BITS};
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::digital_sum::{ordered, sign_extended, turned};
use crate::blocks::layout::Layout;
use crate::blocks::lookahead::Lookahead;
use crate::codes::efm::SUM_BITS;
use crate::rtl::{Builder, Module, Rom, Sig, concat};

/// What a word does. Its `risk` is how near its trailing zeros come to ruling out a swap of states.
const OUTCOME: Layout<4> = Layout([("half_sum", 4), ("turns", 1), ("next_state", 2), ("risk", 2)]);
const RISKS: usize = 4;
/// The alternative may follow a word whose risk is below `risks_allowed`.
const CHOICES: Layout<3> = Layout([("main", 9), ("other", 9), ("risks_allowed", 3)]);

pub(super) fn build() -> Module {
    let m = Builder::new("code", "an EFMPlus encoder.");
    let input = Axis::input(&m, &Bus::plain(8));
    let output = Axis::output(&m, &Bus::plain(WORD_BITS));
    let view = Lookahead { words: 2, filler: 0, flush: 3 }.build(&m, input, input.data, output);
    let [oldest, present, newest] = view.window.chunks(8)[..] else {
        unreachable!("three are in view")
    };

    m.section("Look up the choices of a byte, in the state that the byte before it leads to.");
    let tail_is_due = m.held("tail_is_due", view.shifts, input.ready & input.last).reset_to(0);
    let is_real = m.held("is_real", view.shifts, input.ready | tail_is_due);
    is_real.doc("A byte or the tail, and no filler").reset_to(0);
    let next_state = m.wire("next_state", 2).doc("Counted from 0");
    let state = m.held("state", view.shifts, next_state).reset_to(0);
    let choices =
        m.held("choices", view.shifts, m.read_rom(&steering_rom(), concat([newest, next_state])));

    let (takes_other, leads_to) = steer(&m, view.shifts & is_real, choices);
    next_state.drive(is_real.mux(leads_to, state));

    m.section(
        "Read the codeword. A byte without a substitute takes the word of the opposite state.",
    );
    let has_substitute = present.lt(SUBSTITUTED).named("has_substitute");
    let substitutes = m.held("substitutes", view.shifts, takes_other & has_substitute);
    let column = m.held("column", view.shifts, (takes_other & !has_substitute).mux(!state, state));
    let address = concat([substitutes, oldest, column]);
    m.when(view.shifts, || output.data.set(m.read_rom(&codeword_rom(), address)));
    m.finish()
}

/// Whether to take the alternative, and the state that the chosen word leads to.
fn steer<'m>(m: &'m Builder, steps: Sig<'m>, choices: Sig<'m>) -> (Sig<'m>, Sig<'m>) {
    m.section(
        "Take the word that leaves the running digital sum nearer zero: the lower of the two if \
         their mean is not negative. The sum is inverted while the line is low.",
    );
    let sum = m.reg("sum", SUM_BITS).reset_to(0);
    let risk = m.reg("risk", 2).doc("Of the word before: how near it comes to ruling out a swap");
    let [main, other, risks_allowed] = CHOICES.unpack("choice", choices);
    let [main_half, other_half] = [main, other].map(|outcome| outcome.high(4));
    let midpoint = (sign_extended(main_half, 5) + sign_extended(other_half, 5)).named("midpoint");
    let mean =
        (sign_extended(sum, SUM_BITS + 1) + sign_extended(midpoint, SUM_BITS + 1)).named("mean");
    let (main_rank, other_rank) = (ordered(main_half), ordered(other_half));
    let is_better = mean.high(1).mux(other_rank.gt(main_rank), other_rank.lt(main_rank));
    let takes_other = (is_better & risk.resize(3).lt(risks_allowed)).named("takes_other");

    let chosen = takes_other.mux(other, main).named("chosen");
    let [half_sum, turns, next_state, next_risk] = OUTCOME.unpack("chosen", chosen);
    m.when(steps, || {
        sum.set(turned(sum + sign_extended(concat([half_sum, m.zeros(1)]), SUM_BITS), turns));
        risk.reset_to(1).set(next_risk);
    });
    (takes_other, next_state)
}

/// The trailing zeros of a word with this risk that leads to `state`, if it is one that can swap.
fn zeros_at(state: usize, risk: usize) -> usize {
    if state == 0 { 1_usize.saturating_sub(risk) } else { 6 + risk }
}

fn steering_rom() -> Rom {
    let outcome = |edge: Edge| {
        let risk = (0..RISKS).find(|&risk| zeros_at(edge.next, risk) == edge.trailing_zeros());
        let swing = edge.swing();
        OUTCOME.pack([
            swing.sum / 2,
            swing.turns.into(),
            edge.next as i32,
            risk.unwrap_or(0) as i32,
        ]) as i32
    };
    let word = |address: usize| {
        let (byte, state) = (address / STATES, address % STATES);
        let others: Vec<Edge> = (0..RISKS)
            .map_while(|risk| Edge::alternative(state, byte, zeros_at(state, risk)))
            .collect();
        let other = others.first().copied().map_or(0, outcome);
        CHOICES.pack([outcome(Edge::main(state, byte)), other, others.len() as i32])
    };
    let doc = format!(
        "By {{byte, state}}: {}, where a choice is {}.",
        CHOICES.describe(),
        OUTCOME.describe()
    );
    Rom::new("steering", &doc, CHOICES.width(), (0..256 * STATES).map(word))
}

fn codeword_rom() -> Rom {
    let words = Edge::all().map(|(_, edge)| edge.word);
    Rom::new("codewords", "By {is a substitute, byte, state}.", WORD_BITS, words)
}
