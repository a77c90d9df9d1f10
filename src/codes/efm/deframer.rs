//! The circuit that finds the 588-bit frames in a stream of bits.

use super::decoder::framed_words;
use super::symbols::{FRAME_BITS, FRAME_SYMBOLS, SLOT_BITS, SYNC, SYNC_BITS, WORD_BITS};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Ram, Sig, concat, index_width};

/// A place in a frame, counted from the end of its sync.
struct Place<'m> {
    slot: Sig<'m>,
    /// The present bit is the last of a word.
    ends_word: Sig<'m>,
    /// The present bit should be the last of a sync.
    is_due: Sig<'m>,
}

/// What the side that fills the buffer and the side that empties it tell each other.
#[derive(Clone, Copy)]
struct Exchange<'m> {
    buffer: Ram<'m>,
    /// The half being filled.
    half: Sig<'m>,
    /// That half holds a frame to send, and the halves change places.
    commits: Sig<'m>,
    is_suspect: Sig<'m>,
    /// The other half is still being read.
    reading: Sig<'m>,
    /// The stream has ended, and all of it has been read.
    finishes: Sig<'m>,
}

pub(super) fn build() -> Circuit {
    let hw = CircuitBuilder::new(
        "deframer",
        "finds the frames of a Compact Disc, and gives the words of whole ones.",
    );
    let (input, output) = (Axis::input(&hw, &Bus::plain(1)), Axis::output(&hw, &framed_words()));
    hw.section("A frame is sent only once it is whole, so it waits in one half of a buffer.");
    let exchange = Exchange {
        buffer: hw.ram("buffer", "By {half, slot}.", WORD_BITS, 2 << index_width(FRAME_SYMBOLS)),
        half: hw.reg("half", 1).doc("The one being filled").reset_to(0),
        commits: hw.wire("commits", 1),
        is_suspect: hw.reg("is_suspect", 1).doc("The frame's sync was missing or had moved"),
        reading: hw.reg("reading", 1).doc("The other half is being sent").reset_to(0),
        finishes: hw.wire("finishes", 1).doc("All of the stream has been read"),
    };
    fill(&hw, input, exchange);
    empty(&hw, output, exchange);
    hw.finish()
}

fn fill<'m>(hw: &'m Builder, input: Axis<'m>, exchange: Exchange<'m>) {
    let Exchange { buffer, half, commits, is_suspect, reading, finishes } = exchange;
    hw.section("The latest bits. After tlast no more come until everything has started afresh.");
    let is_whole = hw.reg("is_whole", 1).doc("All of the frame's words are in").reset_to(0);
    let recent = hw.reg("recent_bits", SYNC_BITS - 1).reset_to(0);
    let has_bit = hw.reg("has_bit", 1).doc("The latest has yet to be counted").reset_to(0);
    let ending = hw.reg("ending", 1).reset_to(0);
    let advances = (!(is_whole & reading)).named("advances");
    let steps = (advances & has_bit).named("steps");
    let is_sync = hw.held("is_sync", advances, concat([recent, input.data]).eq(SYNC));
    let is_drained = (ending & !has_bit & !reading).named("is_drained");
    input.ready.drive(advances & !ending);
    hw.when(advances, || has_bit.set(input.valid & !ending));
    hw.when(finishes, || {
        recent.set(0);
        ending.set(0);
    })
    .else_when(input.moves(), || {
        recent.set(recent.shifted_in(input.data));
        ending.set(input.last);
    });

    let starts_frame = hw.wire("starts_frame", 1);
    let place = place(hw, steps, starts_frame, finishes);

    hw.section(
        "A frame starts where a sync is due, seen or not, and at any other sync that is not among \
         the words of a frame that had its own.",
    );
    let has_own_sync = hw.reg("has_own_sync", 1).reset_to(0);
    let has_seen_a_sync = hw.reg("has_seen_a_sync", 1).reset_to(0);
    let is_filling = hw.reg("is_filling", 1).doc("Words are wanted").reset_to(0);
    let is_closed = hw.reg("is_closed", 1).doc("A sync now is taken for an error").reset_to(0);
    starts_frame.drive(place.is_due | (is_sync & !is_closed));
    let is_trusted = has_own_sync | (place.is_due & (is_sync | has_seen_a_sync));
    commits
        .drive(is_whole & ((steps & starts_frame & is_trusted) | (is_drained & has_seen_a_sync)));
    finishes.drive(is_drained & !is_whole);
    let stores = (steps & is_filling & place.ends_word).named("stores");
    // Of the slots that hold words, only the last has its top bit set.
    let is_last_word = place.slot.high(1);
    hw.when(stores, || buffer.write(concat([half, place.slot]), recent.low(WORD_BITS)));
    hw.when(commits, || half.set(!half));
    hw.when(is_drained, || {
        [is_whole, has_own_sync, has_seen_a_sync, is_filling, is_closed]
            .iter()
            .for_each(|flag| flag.set(0));
    })
    .else_when(steps & starts_frame, || {
        is_whole.set(0);
        has_own_sync.set(is_sync);
        has_seen_a_sync.set(has_seen_a_sync | is_sync);
        is_filling.set(1);
        is_closed.set(0);
        is_suspect.set(!is_sync | (has_seen_a_sync & !place.is_due));
    })
    .else_when(stores, || {
        is_whole.set(is_last_word);
        is_filling.set(!is_last_word);
        is_closed.set(has_own_sync & !is_last_word);
    });
}

fn place<'m>(
    hw: &'m Builder,
    steps: Sig<'m>,
    starts_frame: Sig<'m>,
    finishes: Sig<'m>,
) -> Place<'m> {
    hw.section(
        "The place since the end of the last sync, in slots of 17 bits. A stream is taken to start \
         at a sync, so that damage to that one loses no frame.",
    );
    let start = FRAME_BITS - SYNC_BITS;
    let slot = hw.reg("slot", index_width(FRAME_SYMBOLS)).reset_to(start / SLOT_BITS);
    let bit = hw.reg("bit_in_slot", index_width(SLOT_BITS)).reset_to(start % SLOT_BITS);
    let is_due = hw.reg("is_due", 1).doc("This bit should end a sync").reset_to(0);
    let ends_word = bit.high(1).named("ends_word");
    let before_due = FRAME_BITS - 2;
    hw.when(finishes, || {
        slot.set(start / SLOT_BITS);
        bit.set(start % SLOT_BITS);
        is_due.set(0);
    })
    .else_when(steps, || {
        slot.set(starts_frame.mux(0, slot + ends_word.resize(slot.width())));
        bit.set((starts_frame | ends_word).mux(0, bit + 1));
        is_due
            .set(!starts_frame & slot.eq(before_due / SLOT_BITS) & bit.eq(before_due % SLOT_BITS));
    });
    Place { slot, ends_word, is_due }
}

fn empty<'m>(hw: &'m Builder, output: Axis<'m>, exchange: Exchange<'m>) {
    let Exchange { buffer, half, commits, is_suspect, reading, finishes } = exchange;
    hw.section(
        "Send the other half. A frame's last word is parked in the output register until another \
         frame or the end of the stream shows whether it carries tlast.",
    );
    let word = Counter::up(hw, "word", "The next to read", FRAME_SYMBOLS);
    let marks = hw.reg("marks", 2).doc("For the next word: it is the first; it is suspect");
    let is_parked = hw.reg("is_parked", 1).reset_to(0);
    let fetches = (reading & output.is_free() & !is_parked).named("fetches");
    let releases = (is_parked & (reading | finishes)).named("releases");
    hw.when(output.is_free(), || {
        output.valid.reset_to(0).set((fetches & !word.at_end) | releases);
        output.last.set(!reading);
    });
    hw.when(releases, || is_parked.set(0));
    hw.when(fetches, || {
        output.data.set(buffer.read(concat([!half, word.value])));
        output.user().set(marks);
        marks.set(0);
        word.step();
        is_parked.set(word.at_end);
        reading.set(!word.at_end);
    });
    hw.when(commits, || {
        marks.set(concat([hw.ones(1), is_suspect]));
        reading.set(1);
    });
}
