//! The circuit that finds the 588-bit frames in a stream of bits.

use super::decoder::framed_words;
use super::describe_stream_ends;
use super::symbols::{FRAME_BITS, FRAME_SYMBOLS, SLOT_BITS, SYNC, SYNC_BITS, WORD_BITS};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Ram, Sig, concat, index_width};

/// A place in a frame, counted from the end of its sync.
struct Place<'m> {
    /// The number of the present 17-bit slot, which is 3 merging bits and then a word.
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
        &format!(
            "finds the {FRAME_BITS}-bit frames of a Compact Disc by their {SYNC_BITS}-bit syncs, \
             and gives the {FRAME_SYMBOLS} words of each whole frame, without their merging bits."
        ),
    );
    let (input, output) = (Axis::input(&hw, &Bus::plain(1)), Axis::output(&hw, &framed_words()));
    input.data.doc("A channel bit, where 1 is a transition");
    output.data.doc("A word, the first bit in time on the left");
    describe_stream_ends(input, output);
    hw.section(
        "A frame is sent only once it is whole. So its words are gathered in one half of a \
         buffer, while the frame before it is sent from the other half.",
    );
    let exchange = Exchange {
        buffer: hw.ram(
            "buffer",
            "The words of two frames. The address is {half, slot}.",
            WORD_BITS,
            2 << index_width(FRAME_SYMBOLS),
        ),
        half: hw.reg("half", 1).doc("The half of the buffer that is being filled").reset_to(0),
        commits: hw.wire("commits", 1).doc("That half holds a frame to send, so the halves swap"),
        is_suspect: hw.reg("is_suspect", 1).doc("This frame's sync was missing or misplaced"),
        reading: hw.reg("reading", 1).doc("The other half is being sent").reset_to(0),
        finishes: hw
            .wire("finishes", 1)
            .doc("The stream has ended, and all its frames have been read"),
    };
    fill(&hw, input, exchange);
    empty(&hw, output, exchange);
    hw.finish()
}

fn fill<'m>(hw: &'m Builder, input: Axis<'m>, exchange: Exchange<'m>) {
    let Exchange { buffer, half, commits, is_suspect, reading, finishes } = exchange;
    hw.section(
        "Shift the bits in, and look for the sync. After tlast, no bit is taken until the last \
         frame has been read from the buffer.",
    );
    let is_whole =
        hw.reg("is_whole", 1).doc("All of this frame's words are in the buffer").reset_to(0);
    let recent = hw
        .reg("recent_bits", SYNC_BITS - 1)
        .doc("The latest bits, with the newest in bit 0")
        .reset_to(0);
    let has_bit = hw.reg("has_bit", 1).doc("The newest bit has yet to be counted").reset_to(0);
    let ending = hw.reg("ending", 1).doc("tlast has come").reset_to(0);
    let advances = (!(is_whole & reading))
        .named("advances")
        .doc("Low while a whole frame waits for the other half");
    let steps = (advances & has_bit).named("steps").doc("The newest bit is counted in this clock");
    let sync =
        hw.constant("SYNC", SYNC, SYNC_BITS).doc("The frame sync: transitions 11 bits apart");
    let is_sync = hw
        .held("is_sync", advances, concat([recent, input.data]).eq(sync))
        .doc("The newest bit ends a sync");
    let is_drained = (ending & !has_bit & !reading)
        .named("is_drained")
        .doc("After tlast, nothing is left to count or read");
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

    let starts_frame =
        hw.wire("starts_frame", 1).doc("The newest bit is taken as the end of a sync");
    let place = place(hw, steps, starts_frame, finishes);

    hw.section(
        "A frame starts where a sync is due, whether or not one is seen. It also starts at any \
         other sync, except among the words of a frame that began with a real sync.",
    );
    let has_own_sync =
        hw.reg("has_own_sync", 1).doc("This frame began with a real sync").reset_to(0);
    let has_seen_a_sync =
        hw.reg("has_seen_a_sync", 1).doc("The stream has had a real sync").reset_to(0);
    let is_filling = hw.reg("is_filling", 1).doc("This frame still lacks words").reset_to(0);
    let is_closed = hw
        .reg("is_closed", 1)
        .doc("A sync here counts as a channel error, and starts no frame")
        .reset_to(0);
    starts_frame.drive(place.is_due | (is_sync & !is_closed));
    let is_trusted = (has_own_sync | (place.is_due & (is_sync | has_seen_a_sync)))
        .named("is_trusted")
        .doc("A real sync has shown where this frame lies");
    commits
        .drive(is_whole & ((steps & starts_frame & is_trusted) | (is_drained & has_seen_a_sync)));
    finishes.drive(is_drained & !is_whole);
    let stores = (steps & is_filling & place.ends_word)
        .named("stores")
        .doc("The newest bit ends a word of this frame");
    let is_last_word = place
        .slot
        .high(1)
        .named("is_last_word")
        .doc("Words are in slots 0 to 32, so the top bit tells");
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
        "Count the bits since the end of the last sync, in slots of 3 merging bits and a 14-bit \
         word. The count begins as if the stream started with a sync, so that damage to the first \
         sync loses no frame.",
    );
    let (slot_width, bit_width) = (index_width(FRAME_SYMBOLS), index_width(SLOT_BITS));
    let constants = |name: &str, bits: usize, doc: &str| {
        (
            hw.constant(&format!("{name}_SLOT"), bits / SLOT_BITS, slot_width).doc(doc),
            hw.constant(&format!("{name}_BIT"), bits % SLOT_BITS, bit_width),
        )
    };
    let (start_slot, start_bit) =
        constants("SYNC_START", FRAME_BITS - SYNC_BITS, "The place of the first bit of a sync");
    let (before_due_slot, before_due_bit) =
        constants("BEFORE_DUE", FRAME_BITS - 2, "The place of its last bit but one");
    let slot = hw.reg("slot", slot_width).doc("The slot of the newest bit").reset_to(start_slot);
    let bit =
        hw.reg("bit_in_slot", bit_width).doc("Its place there, from 0 to 16").reset_to(start_bit);
    let is_due = hw.reg("is_due", 1).doc("The newest bit should end a sync").reset_to(0);
    let ends_word = bit.high(1).named("ends_word").doc("bit_in_slot is 16");

    hw.when(finishes, || {
        slot.set(start_slot);
        bit.set(start_bit);
        is_due.set(0);
    })
    .else_when(steps, || {
        slot.set(starts_frame.mux(0, slot + ends_word.resize(slot.width())));
        bit.set((starts_frame | ends_word).mux(0, bit + 1));
        is_due.set(!starts_frame & slot.eq(before_due_slot) & bit.eq(before_due_bit));
    });
    Place { slot, ends_word, is_due }
}

fn empty<'m>(hw: &'m Builder, output: Axis<'m>, exchange: Exchange<'m>) {
    let Exchange { buffer, half, commits, is_suspect, reading, finishes } = exchange;
    hw.section(
        "Send the other half. A frame's last word is parked in the output register until another \
         frame or the end of the stream shows whether it carries tlast.",
    );
    let word = Counter::up(hw, "word", "The slot that is read next", FRAME_SYMBOLS);
    let marks = hw.reg("marks", 2).doc("m_axis_tuser of the next word; 0 after a frame's first");
    let is_parked = hw
        .reg("is_parked", 1)
        .doc("The output register holds a last word, not yet offered")
        .reset_to(0);
    let fetches = (reading & output.is_free() & !is_parked)
        .named("fetches")
        .doc("A word is read into the output register");
    let releases =
        (is_parked & (reading | finishes)).named("releases").doc("The parked word goes on offer");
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
