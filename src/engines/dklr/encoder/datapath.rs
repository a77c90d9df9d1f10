//! The encoder's arithmetic, once for each lane.

use super::{ENDS_WORD, EncodeStep, TAKES_BIT, WEIGHT};
use crate::engines::dklr::design::{Arch, Dklr};
use crate::rtl::{Builder, Sig};

/// Gives each lane's channel bit for the present step. `source` has a bit for each lane.
pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Dklr,
    width: usize,
    step: &EncodeStep<'m>,
    advances: Sig<'m>,
    running: Sig<'m>,
    source: Sig<'m>,
) -> Sig<'m> {
    let lanes = code.lanes_that("turns the rank of one word into channel bits, one in each step");
    let shared = [
        ("advances", "Do a step in this clock", advances),
        ("running", "Low before a frame, which clears the remainder", running),
        ("weight", WEIGHT, step.weight),
        ("takes_bit", TAKES_BIT, step.takes_bit),
        ("ends_word", ENDS_WORD, step.ends_word),
    ];
    let own = [("source_bit", "The bit that `takes_bit` takes, most significant first", source)];
    let [bits] = lanes.build(hw, shared, own, |hw, shared, [source_bit]| {
        let [advances, running, weight, takes_bit, ends_word] = shared;
        hw.section(
            "The remainder is what is left of the rank. Send a one if it is below the weight; \
             otherwise subtract the weight and send a zero. The remainder is held inverted (names \
             that end in _n), so that one adder does both: its sum is the inverted difference, and \
             its carry says that the remainder is below the weight.",
        );
        let width = width.max(weight.width());
        let remainder = hw.reg("remainder_n", width).doc(match code.arch {
            Arch::Window => "A window of the remainder, which slides down as source bits come in",
            Arch::Wide => "The whole remainder",
        });
        let d = code.merging.limits.d;
        let recent = (d > 0).then(|| {
            hw.reg("recent_bits", d).doc("The last d channel bits. A one among them forces a zero")
        });
        let may_be_one = recent.map_or(hw.ones(1), |recent| (!recent.any()).named("may_be_one"));
        let difference =
            (remainder.resize(width + 1) + weight.resize(width + 1)).named("difference_n");
        let is_below = difference.high(1).named("is_below");
        let bit = (may_be_one & is_below).named("is_one");
        let subtracts = (may_be_one & !is_below).named("subtracts");
        let left = subtracts.late_mux(
            "left_n",
            "What is left after this step",
            difference.low(width),
            remainder,
        );

        let next = match code.arch {
            Arch::Window => takes_bit.mux(left.shifted_in(!source_bit), left),
            Arch::Wide => {
                let incoming = hw.reg("incoming", code.m).doc("The next source word");
                let filled = incoming.shifted_in(source_bit).named("incoming_next");
                hw.when(advances & takes_bit, || incoming.set(filled));
                ends_word.mux(!filled.resize(width), left)
            }
        };
        hw.when(advances, || {
            remainder.set(running.mux(next, hw.ones(width)));
            if let Some(recent) = recent {
                let starts_afresh = !running | (ends_word & (code.merging.bits() < d));
                recent.set(starts_afresh.mux(0, recent.shifted_in(bit)));
            }
        });
        [("word_bit", "The channel bit of this step, or 0 for a merging bit", bit)]
    });
    bits
}
