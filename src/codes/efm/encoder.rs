//! The encoder circuit: bytes become symbols, and each pair of symbols a junction for the merger.

use super::junction::{self, Byte, Offer};
use super::symbols::{FRAME_SYMBOLS, MERGING_BITS, SLOT_BITS, SYNC, SYNC_BITS, WORD_BITS};
use super::{Efm, merger};
use crate::blocks::axis::Axis;
use crate::blocks::bus::{Bus, Flag};
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Sig, concat, index_width};

/// Words with their merging bits. A sync has only its last 14 bits here.
fn framed_slots() -> Bus {
    Bus::with_refusals(SLOT_BITS).with([Flag::bit("a sync comes next")])
}

pub(super) fn build(code: Efm) -> Circuit {
    let hw =
        CircuitBuilder::new("modulator", "turns bytes into EFM words with their merging bits.");
    let lanes = code.symbols.count();
    let input = Axis::input(&hw, &Bus::with_requests(8 * lanes).in_parts(lanes));
    let slots = if code.is_framed { framed_slots() } else { Bus::with_refusals(lanes * SLOT_BITS) };
    let output = Axis::output(&hw, &slots);
    let advances = hw.wire("advances", 1).doc("Every register before the merger moves");

    let offer = offer(&hw, code, input, advances);
    let (junctions, is_valid) = junction::build(&hw, &offer, advances);
    let output_free = output.is_free().named("output_free");
    let merged = if code.looks_ahead {
        merger::with_lookahead(&hw, junctions[0], is_valid, output_free)
    } else {
        merger::at_once(&hw, &junctions, is_valid, output_free)
    };
    advances.drive(!is_valid | merged.takes_junctions);

    hw.section("Send the word on the left of each junction, and the merging bits.");
    let (left, _) = merged.slots[lanes - 1];
    let is_refused = hw.any(merged.slots.iter().map(|(left, _)| left.is_refused));
    hw.when(output.is_free(), || {
        output.valid.reset_to(0).set(merged.is_ready & !left.is_end);
        output.data.set(concat(merged.slots.iter().flat_map(|&(left, bits)| [left.word, bits])));
        output.last.set(left.is_last);
        output.user().set(concat([left.is_before_sync, is_refused]).low(output.user().width()));
    });
    hw.finish()
}

fn offer<'m>(hw: &'m Builder, code: Efm, input: Axis<'m>, advances: Sig<'m>) -> Offer<'m> {
    hw.section(if code.is_framed {
        "The symbols: a sync before each 33 bytes; after tlast, zeros to the end of the frame, then \
         end marks that push the last words out."
    } else {
        "The symbols: the bytes, and after tlast end marks that push the last words out."
    });
    let ends = hw.reg("ends_due", 1 + usize::from(code.looks_ahead)).reset_to(0);
    let is_end = ends.any().named("offers_end");
    let valid = hw.wire("offers", 1);
    let moves = advances & valid;
    let (mut is_sync, mut is_padding) = (hw.zeros(1), hw.zeros(1));
    let (mut may_be_control, mut closes) = (hw.ones(1), input.last);
    if code.is_framed {
        let place = Counter::up(hw, "place", "Of the next byte in its frame", FRAME_SYMBOLS);
        is_sync = hw.reg("sync_is_due", 1).reset_to(1);
        is_padding = hw.reg("is_padding", 1).reset_to(0);
        may_be_control = hw.reg("follows_sync", 1);
        let is_ending = (is_padding | (input.last & !is_sync)).named("is_ending");
        closes = is_ending & place.at_end;
        hw.when(moves & !is_end, || {
            hw.when(!is_sync, || place.step());
            is_sync.set(place.at_end);
            is_padding.set(is_ending & !place.at_end);
            may_be_control.set(is_sync);
        });
    }
    let takes_byte = (!is_end & !is_sync & !is_padding).named("takes_byte");
    valid.drive(input.valid | is_end | is_padding);
    input.ready.drive(advances & takes_byte);
    hw.when(moves, || ends.set(ends.shifted_in(closes & !is_end)));

    let bytes = hw.each_word(
        input.data.chunks(8).into_iter().zip(input.user().chunks(1)),
        |(byte, flag)| {
            let wants_control = (takes_byte & flag).named("wants_control");
            let is_subcode =
                (wants_control & may_be_control & byte.high(7).eq(0)).named("offers_subcode");
            let value = is_padding.mux(0, byte).named("offered_byte");
            Byte { value, is_subcode, is_refused: wants_control & !is_subcode }
        },
    );
    Offer { valid, bytes, is_sync, is_end }
}

pub(super) fn serialiser() -> Circuit {
    let hw = CircuitBuilder::new(
        "serialiser",
        "sends each word a bit a clock, and completes the syncs.",
    );
    let input = Axis::input(&hw, &framed_slots());
    let output = Axis::output(&hw, &Bus::with_refusals(1));
    let longest = SYNC_BITS + MERGING_BITS;
    let sync_start = hw.constant("SYNC_START", SYNC >> WORD_BITS, SYNC_BITS - WORD_BITS);
    let bits = concat([sync_start, input.data]).named("bits");
    let place = hw.reg("place", index_width(longest)).doc("Of the next bit").reset_to(longest - 1);
    let ends_word = hw.reg("ends_word", 1).doc("place is 0").reset_to(0);
    let output_free = output.is_free().named("output_free");
    input.ready.drive(output_free & ends_word);
    hw.when(output_free, || {
        output.valid.reset_to(0).set(input.valid);
        output.data.set(bits.window(place, 1));
        output.last.set(input.last & ends_word);
        output.user().set(input.user().bit(0));
        hw.when(input.valid, || {
            let top =
                input.user().bit(1).mux(hw.literal(longest - 1, place.width()), SLOT_BITS - 1);
            place.set(ends_word.mux(top, place - 1));
            ends_word.set(place.eq(1));
        });
    });
    hw.finish()
}
