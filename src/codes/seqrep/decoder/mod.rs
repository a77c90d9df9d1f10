//! The decoder circuit.
//!
//! A word passes four stages. It is received; surveyed from the right, for the end of Z and the
//! pointers; restored from the right, the last cut first; and sent. Nothing moves in a clock in
//! which the sender is stalled, so where each stage takes n steps, none has to wait for another.

mod fields;
mod receiver;
mod restore_a;
mod restore_b;
mod restore_c;
mod sender;
mod suffix;
mod work;

use super::design::{Method, Seqrep};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use work::Work;

pub(super) fn build(code: &Seqrep) -> Circuit {
    let hw = CircuitBuilder::new("code", &code.purpose("decoder"));
    let (input, output) = (Axis::input(&hw, &Bus::plain(1)), Axis::output(&hw, &Bus::decoded(1)));
    hw.section("Every stage moves only when the output register can take a bit.");
    let advances = output.is_free().named("advances");
    let flows = if code.is_gapless() {
        advances
    } else {
        hw.wire("flows", 1).doc("The receiver and the survey may move in this clock")
    };

    let word = receiver::build(&hw, code, input, flows);
    let (work, action);
    if code.method == Method::C {
        let survey = suffix::build(&hw, code, &word);
        work = Work::new(&hw, code, &word, survey.is_error, advances);
        action = restore_c::build(&hw, code, survey.data_bits, &work);
    } else {
        let survey = fields::build(&hw, code, &word);
        work = Work::new(&hw, code, &word, survey.is_error, advances);
        let restore = if code.method == Method::A { restore_a::build } else { restore_b::build };
        action = restore(&hw, code, &survey, &work);
    }
    if !code.is_gapless() {
        flows.drive(advances & !(word.is_done & work.running));
    }
    let restored = work.carry_out(&hw, &word, &action);
    sender::build(&hw, code, &work, &restored, output);
    hw.finish()
}

/// The most clocks for a word when nothing stalls it.
pub(super) fn most_clocks(code: &Seqrep) -> usize {
    match code.method {
        // Each of a pointer's k + 1 bits may be restored, asked for and read; a cut adds four.
        Method::C => code.n + 2 + code.most_cuts() * (3 * code.k + 7),
        // A cut moves up to k + 2 bits, after a clock's rest.
        _ if code.fills_holes => code.n + 1 + code.most_cuts() * (code.k + 3),
        _ => code.n,
    }
}
