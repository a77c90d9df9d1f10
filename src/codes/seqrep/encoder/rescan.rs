//! In method C the pointers join the data, so they are queued and scanned after the source bits.

use super::scanner::Scan;
use super::{ScanStep, Seqrep};
use crate::codes::seqrep::pointer::{Cut, Pointer};
use crate::rtl::{Builder, Sig, concat, index_width};

/// Sets `step`, and gives whether the intake may move.
pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    taken: ScanStep<'m>,
    step: ScanStep<'m>,
    scan: &Scan<'m>,
    advances: Sig<'m>,
) -> Sig<'m> {
    hw.section(
        "Rescan. The pointer of each cut is queued. After the source bits, the scanner gets \
         the queued pointers, least significant bit first. Whenever the queue is empty it \
         gets the final one, and the word is complete when that causes no further cut.",
    );
    let new_entry = queue_entry(hw, code, scan);
    let slot_width = index_width(code.n / code.shortest_pointer() + 2);
    let doc = "The pointers that wait to be scanned, as {width less 1, pointer}";
    let queue = hw.ram("pointer_queue", doc, new_entry.width(), 1 << slot_width);
    let write_slot =
        hw.reg("write_slot", slot_width).doc("Where the next pointer is queued").reset_to(0);
    let read_slot = hw.reg("read_slot", slot_width).doc("The oldest queued pointer").reset_to(0);
    let entry = hw.reg("queue_entry", new_entry.width()).doc("The pointer that is being scanned");
    let has_entry = hw.reg("has_entry", 1).doc("queue_entry is valid").reset_to(0);
    let phase = hw
        .reg("pointer_place", index_width(code.pointer_bits()))
        .doc("The next bit of that pointer")
        .reset_to(0);
    let value = entry.low(code.pointer_bits()).named("queued_pointer");

    let is_waiting = write_slot.ne(read_slot).named("is_waiting");
    let sends = (taken.closes & has_entry).named("sends_pointer_bit");
    let is_spent = (sends & phase.eq(entry.high(phase.width()))).named("is_spent");
    let wants_entry = (!has_entry | is_spent).named("wants_entry");
    let closes = (taken.closes & !has_entry & !is_waiting & !step.valid).named("tries_closing");
    hw.when(advances, || {
        hw.when(scan.cuts_inner | scan.cuts_front | scan.cuts_end, || {
            queue.write(write_slot, new_entry);
            write_slot.set(write_slot + 1);
        });
        hw.when(wants_entry, || has_entry.set(is_waiting));
        hw.when(wants_entry & is_waiting, || {
            entry.set(queue.read(read_slot));
            read_slot.set(read_slot + 1);
        });
        hw.when(sends, || phase.set(is_spent.mux(0, phase + 1)));
        step.valid.set(taken.closes.mux(has_entry | closes, taken.valid));
        step.bit.set(taken.closes.mux(value.window(phase, 1), taken.bit));
        step.closes.set(closes);
        step.is_last.set(taken.is_last);
    });
    advances & (!taken.closes | scan.finishes)
}

/// The entry to queue if the present step makes a cut.
fn queue_entry<'m>(hw: &'m Builder, code: &Seqrep, scan: &Scan<'m>) -> Sig<'m> {
    let width = code.pointer_bits();
    let last_place = |width_sent: usize| hw.literal(width_sent - 1, index_width(width));
    let constant =
        |short: Pointer| concat([last_place(short.width), hw.literal(short.value, width)]);
    let mut inner = scan.pointer;
    let inner_places = code.n - code.k - 2;
    if code.pointer_modulus().is_some_and(|modulus| code.first_pointer() + inner_places > modulus) {
        let wraps = inner.high(width - 2).all().named("pointer_wraps");
        inner = wraps.mux(inner.low(2).resize(width), inner);
    }
    let end = constant(code.pointer(Cut::End));
    let mut entry = scan.cuts_end.mux(end, concat([last_place(width), inner]));
    if code.concatenates {
        let front = |zeros: usize| constant(code.pointer(Cut::Front(zeros)));
        let shorter =
            (code.most_leading() + 1..code.k).map(|zeros| (zeros as u64 + 1, front(zeros)));
        entry =
            scan.cuts_front.mux(hw.case("front_entry", scan.run, shorter, front(code.k)), entry);
    }
    entry.named("new_entry")
}
