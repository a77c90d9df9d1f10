//! Sends Z and then the trailer, which fills the rest of the word: the pointers in methods A and B,
//! and the suffix in method C.

use super::scanner::Scan;
use super::{Method, ScanStep, Seqrep};
use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Sig, concat, index_width};

struct Sender<'m> {
    advances: Sig<'m>,
    /// The first bit of a word is being fetched.
    starts: Sig<'m>,
    /// Z is empty, as only B' can leave it.
    starts_empty: Sig<'m>,
    /// The present bit follows Z.
    in_trailer: Sig<'m>,
    bits_left: Sig<'m>,
}

pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    step: ScanStep<'m>,
    scan: &Scan<'m>,
    advances: Sig<'m>,
    output: Axis<'m>,
) {
    hw.section(
        "Sender: sends Z up to its final one, and then a trailer that fills the rest of the \
         word.",
    );
    let starts = hw.reg("starts", 1).doc("The scanner has just completed a word").reset_to(0);
    let can_be_empty = code.method == Method::B && code.concatenates;
    let starts_empty = if can_be_empty {
        hw.reg("starts_empty", 1).doc("Z of that word is empty")
    } else {
        hw.zeros(1)
    };
    let (starts_last, is_last) = (
        hw.reg("starts_last", 1).doc("That word ends a frame"),
        hw.reg("word_is_last", 1).doc("The word that is being sent ends a frame"),
    );
    let sending = hw.reg("sending", 1).doc("A word is being sent").reset_to(0);
    let left = Counter::down(hw, "bits_left", "The bits of the word after the present one", code.n);
    let past_z = hw.reg("past_z", 1).doc("All of Z has been sent");
    let address = hw
        .reg("read_address", scan.address_width)
        .doc("The next entry of data_buffer to read")
        .reset_to(1);
    let entry = hw.reg("entry", 2).doc("The entry that was read last");
    let is_final = entry.high(1).named("is_final_one");
    let reads = ((starts & !starts_empty) | (sending & !past_z & !is_final)).named("reads_data");
    let in_trailer = (sending & past_z).named("in_trailer");
    hw.when(advances, || {
        starts.set(scan.finishes);
        if can_be_empty {
            starts_empty.set(scan.cuts_front);
        }
        starts_last.set(step.is_last);
        sending.set(starts | (sending & !left.at_end));
        past_z.set(starts.mux(starts_empty, past_z | is_final));
        hw.when(starts, || is_last.set(starts_last));
        hw.when(sending, || left.step());
        hw.when(reads, || {
            entry.set(scan.buffer.read(address));
            address.set(address + 1);
        });
    });

    let sender = Sender { advances, starts, starts_empty, in_trailer, bits_left: left.value };
    let trailer_bit = match code.method {
        Method::C => suffix(hw, code, &sender),
        _ => pointer_fields(hw, code, scan, &sender),
    };

    hw.section("The output register.");
    hw.when(advances, || {
        output.valid.reset_to(0).set(sending);
        output.data.set(past_z.mux(trailer_bit, entry.low(1)));
        output.last.set(left.at_end & is_last);
    });
}

/// The trailer of methods A and B.
fn pointer_fields<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    scan: &Scan<'m>,
    sender: &Sender<'m>,
) -> Sig<'m> {
    let (width, has_ends) = (code.pointer_bits(), code.method == Method::B);
    let more = if has_ends {
        " The last entry of a list is the pointer for a cut at the end, which is repeated \
         until the word is full."
    } else {
        ""
    };
    hw.section(&format!(
        "The trailer. The scanner lists the pointers of a word, and each is sent as a field: \
         the pointer, least significant bit first, and then the marker 10.{more}"
    ));
    let closes_list = scan.finishes & has_ends;
    let has_short = !code.short_pointers().is_empty();
    let kind = [has_ends.then_some(closes_list), has_short.then_some(!scan.cuts_inner)];
    let new_entry = concat(kind.into_iter().flatten().chain([scan.pointer]));
    let slot_width = index_width(code.most_cuts() + 1);
    let lists = hw.ram(
        "pointer_lists",
        "The pointers of two words, at {bank, slot}",
        new_entry.width(),
        2 << slot_width,
    );
    let bank = hw.reg("list_bank", 1).doc("The bank that the scanner writes").reset_to(0);
    let write_slot =
        hw.reg("write_slot", slot_width).doc("Where the next pointer is listed").reset_to(0);
    let read_slot = hw.reg("read_slot", slot_width).doc("The next pointer to read");
    let entry = hw
        .reg("list_entry", new_entry.width())
        .doc("The pointer that is being sent, below any flags for its kind");
    let is_short = if has_short { entry.bit(width).named("is_short") } else { hw.zeros(1) };
    let is_end = if has_ends { entry.high(1).named("is_end") } else { hw.zeros(1) };
    let phase = hw.reg("field_place", index_width(width + 2)).doc("The next bit of its field");
    let ends_field = is_short.mux(phase.eq(width), phase.eq(width + 1)).named("ends_field");
    let writes = (scan.cuts_inner | scan.cuts_front | closes_list).named("writes_pointer");
    let reads = (sender.starts | (sender.in_trailer & ends_field & !is_end)).named("reads_pointer");
    hw.when(sender.advances, || {
        hw.when(writes, || {
            lists.write(concat([bank, write_slot]), new_entry);
            write_slot.set(write_slot + 1);
        });
        hw.when(reads, || {
            entry.set(lists.read(concat([!bank, read_slot])));
            read_slot.set(read_slot + 1);
        });
        hw.when(scan.finishes, || {
            bank.set(!bank);
            write_slot.set(0);
            read_slot.set(0);
        });
        phase.set((sender.in_trailer & !ends_field).mux(phase + 1, 0));
    });

    let long_field =
        concat([hw.constant("MARKER_REVERSED", 0b01_u8, 2), entry.low(width)]).named("long_field");
    let is_ones = is_end & !in_closing_front(hw, code, sender);
    let short_bit = phase.eq(width - 1) | (is_ones & phase.ne(width));
    is_short.mux(short_bit, long_field.window(phase, 1)).named("trailer_bit")
}

/// Whether the present bit is in the last field of a word whose Z is empty. Only B' has such words.
/// Their last cut is at the front and takes the final one, so that field is a front pointer.
fn in_closing_front<'m>(hw: &'m Builder, code: &Seqrep, sender: &Sender<'m>) -> Sig<'m> {
    if code.method != Method::B || !code.concatenates {
        return hw.zeros(1);
    }
    let is_empty = hw.reg("z_is_empty", 1).doc("Z of the word that is being sent is empty");
    let is_in =
        hw.reg("in_closing_front", 1).doc("Z is empty and this is the last field: a front pointer");
    hw.when(sender.advances, || {
        hw.when(sender.starts, || is_empty.set(sender.starts_empty));
        is_in.set(!sender.starts & (is_in | (is_empty & sender.bits_left.eq(code.k + 1))));
    });
    is_in
}

/// The trailer of method C. The blocks are aligned with the end of the word, so no count is needed.
fn suffix<'m>(hw: &'m Builder, code: &Seqrep, sender: &Sender<'m>) -> Sig<'m> {
    hw.section(
        "The trailer is the suffix: zeros, until the rest of the word is a whole number of \
         blocks. Each block is ones and then a zero.",
    );
    let top = code.block_bits() - 1;
    let phase =
        hw.reg("block_left", index_width(top + 1)).doc("bits_left, modulo the length of a block");
    let was_in_blocks = hw.reg("was_in_blocks", 1).doc("The blocks have begun");
    let in_blocks = (was_in_blocks | phase.eq(top)).named("in_blocks");
    hw.when(sender.advances, || {
        let next = phase.eq(0).mux(top, phase - 1);
        phase.set(sender.starts.mux((code.n - 1) % (top + 1), next));
        was_in_blocks.set(!sender.starts & sender.in_trailer & in_blocks);
    });
    (in_blocks & phase.ne(0)).named("trailer_bit")
}
