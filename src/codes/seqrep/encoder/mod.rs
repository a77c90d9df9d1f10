//! The encoder circuit.
//!
//! A scanner makes the cuts in one pass and leaves Z in a buffer, which the sender reads once the
//! word is complete. Nothing moves in a clock in which the sender is stalled, and the scanner takes
//! at least as many steps for a word as the sender. So it never catches up, and no buffer needs a
//! test for full.

mod intake;
mod refill;
mod rescan;
mod scanner;
mod sender;

use super::design::{Method, Seqrep};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::rtl::{Builder, Sig};

/// The registers that hold one bit for the scanner. A word is a step for each data bit, and then a
/// step that closes it.
#[derive(Clone, Copy)]
struct ScanStep<'m> {
    valid: Sig<'m>,
    bit: Sig<'m>,
    /// The step is valid, and stands for the final one. `bit` then means nothing.
    closes: Sig<'m>,
    /// With `closes`: the word ends a frame.
    is_last: Sig<'m>,
}

impl<'m> ScanStep<'m> {
    fn registers(hw: &'m Builder, stem: &str) -> Self {
        let register = |name: &str| hw.reg(&format!("{stem}_{name}"), 1);
        Self {
            valid: register("valid").doc("These registers hold a step for the scanner").reset_to(0),
            bit: register("bit").doc("Its data bit"),
            closes: register("closes")
                .doc("It closes the word, and stands for the final one")
                .reset_to(0),
            is_last: register("is_last").doc("The word that it closes ends a frame"),
        }
    }
}

pub(super) fn build(code: &Seqrep) -> Circuit {
    let hw = CircuitBuilder::new("code", &code.purpose("encoder"));
    let (input, output) = (Axis::input(&hw, &Bus::plain(1)), Axis::output(&hw, &Bus::plain(1)));
    hw.section("Every stage moves only when the output register can take a bit.");
    let advances = output.is_free().named("advances");
    let flows = if code.is_gapless() {
        advances
    } else {
        hw.wire("flows", 1).doc("The intake may move in this clock")
    };

    let taken = intake::build(&hw, code, input, flows);
    let step = if code.is_gapless() { taken } else { ScanStep::registers(&hw, "step") };
    let scan = scanner::build(&hw, code, step, advances);
    if code.fills_holes {
        flows.drive(refill::build(&hw, code, taken, step, &scan, advances));
    } else if code.method == Method::C {
        flows.drive(rescan::build(&hw, code, taken, step, &scan, advances));
    }
    sender::build(&hw, code, step, &scan, advances, output);
    hw.finish()
}

/// The most clocks for a word when nothing stalls it.
pub(super) fn most_clocks(code: &Seqrep) -> usize {
    match code.method {
        // A cut rescans up to k + 1 bits, after four clocks through the queue.
        Method::C => code.n + 2 + code.most_cuts() * (code.k + 5),
        // A cut moves up to k + 2 bits, with a clock's rest on each side.
        _ if code.fills_holes => code.n + code.most_cuts() * (code.k + 4),
        _ => code.n,
    }
}
