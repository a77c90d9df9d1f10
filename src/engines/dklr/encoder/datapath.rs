//! The encoder's arithmetic, once for each lane.

use super::Step;
use crate::blocks::lanes::Lanes;
use crate::engines::dklr::design::{Arch, Dklr};
use crate::rtl::{Builder, Sig};

/// Gives each lane's channel bit for the present step. `source` has a bit for each lane.
pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Dklr,
    width: usize,
    step: &Step<'m>,
    advances: Sig<'m>,
    running: Sig<'m>,
    source: Sig<'m>,
) -> Sig<'m> {
    let lanes = Lanes { count: code.lanes, name: "lane", purpose: "the arithmetic for one word." };
    let shared = [
        ("advances", advances),
        ("running", running),
        ("weight", step.weight),
        ("takes_bit", step.takes_bit),
        ("ends_word", step.ends_word),
    ];
    let [bits] = lanes.build(hw, shared, [("source_bit", source)], |hw, [advances, running, weight, takes_bit, ends_word], [source_bit]| {
        hw.section(
            "Send a one if the remainder is below the weight; otherwise subtract the weight and send \
             a zero. The remainder is held inverted, so that one adder both compares and subtracts.",
        );
        let width = width.max(weight.width());
        let remainder = hw.reg("remainder_n", width);
        let d = code.merging.limits.d;
        let recent = (d > 0).then(|| hw.reg("recent_bits", d).doc("A one among these forces a zero"));
        let may_be_one = recent.map_or(hw.ones(1), |recent| (!recent.any()).named("may_be_one"));
        let difference = (remainder.resize(width + 1) + weight.resize(width + 1)).named("difference_n");
        let is_below = difference.high(1).named("is_below");
        let bit = (may_be_one & is_below).named("is_one");
        let subtracts = (may_be_one & !is_below).named("subtracts");
        let left = subtracts.late_mux("left_n", difference.low(width), remainder);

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
        [("word_bit", bit)]
    });
    bits
}
