//! The end of the decoder circuit, which sends each rank most significant bit first.

use super::adder::Ranks;
use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::engines::dklr::design::Dklr;
use crate::rtl::{Builder, Sig, concat, index_width};

/// Runs the handshake of `output`, and gives each lane's source bit and error flag.
pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Dklr,
    low_bits: usize,
    ranks: &Ranks<'m>,
    output: Axis<'m>,
) -> (Sig<'m>, Sig<'m>) {
    hw.section(
        "Send the rank, most significant bit first. Its high bits come from the window. Its low \
         bits left the window in the opposite order, and wait in a buffer.",
    );
    let head = hw
        .reg("head", ranks.high_bits.width())
        .doc("For each word being sent, its next bits, with the one on offer on the left");
    let heads = head.chunks(code.m - low_bits);
    let on_last_bit = hw.reg("on_last_bit", 1).doc("The bit on offer is the last of its word");
    let loads = (ranks.is_complete & !output.valid)
        .named("loads")
        .doc("A finished rank is taken from the adder");
    let moves_on = (loads | (output.moves() & !on_last_bit)).named("moves_on");
    let finishes = (output.moves() & on_last_bit).named("finishes");

    let place = |name: &str, value: usize| hw.constant(name, value, index_width(code.m));
    let top = place("TOP_PLACE", code.m - 1).doc("The place of a rank's most significant bit");
    let first = place("TOP_LOW_PLACE", (low_bits + code.m - 1) % code.m)
        .doc("Where the cursor rests between words");
    let last = place("LOW_BITS", low_bits).doc("The bits of a rank that pass through the buffer");
    let cursor = hw
        .reg("cursor", index_width(code.m))
        .doc(
            "The place in the rank of the next low bit to fetch. It counts down once round all \
             places for each word, and so also finds the last bit",
        )
        .reset_to(first);
    let mut fetched = hw.zeros(code.lanes);
    if low_bits > 0 {
        let place = Counter::up(
            hw,
            "low_place",
            "The place of the next low bit to store",
            1 << cursor.width(),
        );
        let (filling, sending) =
            (hw.reg("fill_half", 1).reset_to(0), hw.reg("send_half", 1).reset_to(0));
        let buffer = hw.ram(
            "low_buffer",
            "The low bits. One half is filled while the other is sent.",
            code.lanes,
            2 << cursor.width(),
        );
        hw.when(loads, || place.restart()).else_when(ranks.gives_low_bits, || place.step());
        hw.when(ranks.gives_low_bits, || {
            buffer.write(concat([filling, place.value]), ranks.low_bits)
        });
        filling.set(filling ^ loads);
        sending.set(sending ^ finishes);
        fetched = hw.held("low_fetched", moves_on, buffer.read(concat([sending, cursor])));
    }
    hw.when(moves_on, || {
        let wraps = if code.m > 1 && code.m.is_power_of_two() { hw.zeros(1) } else { cursor.eq(0) };
        cursor.set(wraps.mux(top, cursor - 1));
        on_last_bit.set(cursor.eq(last));
        let shifted =
            concat(heads.iter().zip(fetched.chunks(1)).map(|(head, next)| head.shifted_in(next)));
        head.set(output.valid.mux(shifted, ranks.high_bits));
    });
    let is_bad = hw.held("sends_bad_word", loads, ranks.is_bad);
    let is_last_word = hw.held("sends_last_word", loads, ranks.ends_frame);
    output.valid.reset_to(0).set(loads | (output.valid & !finishes));
    output.last.drive(is_last_word & on_last_bit);
    (concat(heads.iter().map(|head| head.high(1))), is_bad)
}
