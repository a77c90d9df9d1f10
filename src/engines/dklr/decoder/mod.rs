//! The decoder circuit. It buffers a word and adds its weights from the low end, so that no carry
//! leaves the window. That order also checks the word exactly: it is a codeword just if the weight
//! of each one exceeds the sum that follows it.

mod adder;
mod receiver;
mod sender;

use super::design::Dklr;
use super::schedule::Decoding;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder, series};
use crate::blocks::corner_turn::{CornerTurn, Order};
use crate::blocks::counter::Counter;
use crate::blocks::lanes::beat_flags;
use crate::blocks::reverser::Reverser;
use crate::blocks::word_ends::word_ends;
use crate::rtl::{Sig, concat};
use adder::Backwards;
use receiver::Intake;

/// What is buffered of the channel bits, with one bit in each field for each of them.
#[derive(Clone, Copy)]
struct Entries<'m> {
    breaks_limit: Sig<'m>,
    /// None of the d bits before it in its word is a one.
    may_be_one: Sig<'m>,
    is_one: Sig<'m>,
}

impl<'m> Entries<'m> {
    const FIELDS: usize = 3;

    fn packed(self) -> Sig<'m> {
        concat([self.breaks_limit, self.may_be_one, self.is_one])
    }

    fn unpacked(bits: Sig<'m>) -> Self {
        let fields = bits.chunks(bits.width() / Self::FIELDS);
        Self { breaks_limit: fields[0], may_be_one: fields[1], is_one: fields[2] }
    }
}

pub(super) fn build(code: &Dklr) -> Circuit {
    if code.lanes == 1 {
        return one_lane(code);
    }
    let turn = |word, planes| CornerTurn { lanes: code.lanes, word, planes };
    let stages = vec![
        receiver_stage(code),
        turn(code.n, Entries::FIELDS).build("to_lanes", Order::Stream, Order::LanesBackwards),
        coder(code),
        turn(code.m, 2).build("to_stream", Order::Lanes, Order::Stream),
        beat_flags(code.lanes),
    ];
    series("code", "an enumerative decoder in lanes.", stages)
}

fn one_lane(code: &Dklr) -> Circuit {
    let hw = CircuitBuilder::new("code", "an enumerative decoder.");
    let (input, output) = (Axis::input(&hw, &Bus::plain(1)), Axis::output(&hw, &Bus::decoded(1)));
    let buffer = Reverser::new(&hw, code.n, 1 + Entries::FIELDS);
    let intake = Intake {
        has_room: buffer.has_room,
        takes: buffer.writes,
        word_ends: buffer.ends_word,
        ends_block: buffer.ends_word,
    };
    let (entries, ends_frame) = receiver::build(&hw, code, input, intake);
    buffer.entry_in.drive(concat([ends_frame, entries.packed()]));

    let entries = Entries::unpacked(buffer.entry_out.low(Entries::FIELDS));
    let backwards = Backwards {
        available: buffer.has_word,
        reads: buffer.reads,
        entries,
        ends_frame: buffer.entry_out.high(1),
    };
    let schedule = Decoding::new(code);
    let ranks = adder::build(&hw, code, &schedule, backwards, output.valid);
    let (data, is_bad) = sender::build(&hw, code, schedule.low_bits, &ranks, output);
    output.data.drive(data);
    output.user().drive(is_bad.resize(2));
    hw.finish()
}

/// The first stage of a decoder in lanes.
fn receiver_stage(code: &Dklr) -> Circuit {
    let hw = CircuitBuilder::new(
        "receiver",
        "checks the runs of the stream, and finds the zeros that count.",
    );
    let (input, output) = (
        Axis::input(&hw, &Bus::plain(code.lanes)),
        Axis::output(&hw, &Bus::plain(Entries::FIELDS * code.lanes)),
    );
    hw.section("Where words and blocks end.");
    let takes = hw.wire("takes", 1);
    let beat = Counter::up(&hw, "beat", "Of its block", code.n);
    hw.when(takes, || beat.step());
    let has_room = output.is_free().named("output_free");
    let intake = Intake {
        has_room,
        takes,
        word_ends: word_ends(&hw, code.n, code.lanes, takes),
        ends_block: beat.at_end,
    };
    let (entries, ends_frame) = receiver::build(&hw, code, input, intake);
    hw.when(has_room, || {
        output.data.set(entries.packed());
        output.valid.reset_to(0).set(takes);
        output.last.set(ends_frame);
    });
    hw.finish()
}

/// From the entries of each lane, last first, to its source bits and its error flag beside them.
fn coder(code: &Dklr) -> Circuit {
    let hw = CircuitBuilder::new("coder", "adds up the words of all lanes.");
    let (input, output) = (
        Axis::input(&hw, &Bus::plain(Entries::FIELDS * code.lanes)),
        Axis::output(&hw, &Bus::plain(2 * code.lanes)),
    );
    let reads = hw.wire("reads", 1);
    let entries = Entries::unpacked(hw.held("entries", reads, input.data));
    let backwards = Backwards {
        available: input.valid,
        reads,
        entries,
        ends_frame: hw.held("ends_frame", reads, input.last),
    };
    let schedule = Decoding::new(code);
    let ranks = adder::build(&hw, code, &schedule, backwards, output.valid);
    input.ready.drive(ranks.advances);
    let (data, is_bad) = sender::build(&hw, code, schedule.low_bits, &ranks, output);
    output.data.drive(concat([is_bad, data]));
    hw.finish()
}
