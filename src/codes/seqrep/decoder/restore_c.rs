//! Restores a word of method C. Each pointer is at the right end of the word as restored so far.

use super::Seqrep;
use super::work::{Action, Work};
use crate::codes::seqrep::pointer::Cut;
use crate::rtl::{Builder, Sig, concat, width_for};

/// The one-hot state of the restoring stage. All are 0 between words.
struct States<'m> {
    /// Checks whether another cut is left to undo.
    opens: Sig<'m>,
    /// Fetches the next bit of the pointer, unless the pointer is complete.
    asks: Sig<'m>,
    /// Shifts the fetched bit into the pointer.
    hears: Sig<'m>,
    /// Moves the cursor to the cut.
    seeks: Sig<'m>,
    /// Moves the cursor to the start of the word, once no cut is left.
    drains: Sig<'m>,
}

/// The cut whose pointer is being read. The first three fields are valid once it is whole.
struct Pending<'m> {
    target: Sig<'m>,
    zeros: Sig<'m>,
    is_end: Sig<'m>,
    /// The bits read so far are a whole pointer.
    is_whole: Sig<'m>,
    /// The bits read so far are a value that the encoder never sends.
    is_reserved: Sig<'m>,
}

pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    data_bits: Sig<'m>,
    work: &Work<'m>,
) -> Action<'m> {
    hw.section(
        "Restoring. To the left of the cursor lie bits of Z, then zeros that were cut; to its right, \
         a ring of restored bits. A pointer comes from the back of the ring, or if that is empty \
         from the left of the cursor.",
    );
    let state = |name: &str, doc: &str| hw.reg(&format!("state_{name}"), 1).doc(doc).reset_to(0);
    let states = States {
        opens: state("opens", "Check whether a cut is left to undo"),
        asks: state("asks", "Fetch a bit of its pointer, unless that is whole"),
        hears: state("hears", "Shift that bit into the pointer"),
        seeks: state("seeks", "Move the cursor to the cut, and undo it"),
        drains: state("drains", "Move the cursor to the start of the word"),
    };
    let width = data_bits.width();
    let z_left = hw.reg("z_left", width).doc("How many bits of Z lie to the left of the cursor");
    let cursor = hw.reg("cursor", width).doc("The same, with the zeros that were put back there");
    let length =
        hw.reg("length", width).doc("The length of the data; each cut that is undone adds a bit");
    let (front, back) = (
        work.front.reset_to(0),
        hw.reg("back", work.front.width()).doc("The place after the rightmost restored bit"),
    );
    let (ring_bit, from_ring) = (
        hw.reg("ring_bit", 1).doc("The rightmost restored bit"),
        hw.reg("from_ring", 1).doc("The fetched pointer bit is ring_bit"),
    );
    let cut = read_pointer(hw, code, &states, from_ring.mux(ring_bit, work.copied_bit), work);

    let ring_is_empty = front.eq(back).named("ring_is_empty");
    let at_start = cursor.eq(0).named("at_start");
    let has_cut = length.ne(code.n - 1).named("has_cut");
    let needs_bit = (states.asks & !cut.is_whole).named("needs_bit");
    let runs_out = (needs_bit & ring_is_empty & at_start).named("runs_out");
    let wide_cursor = cursor.resize(cut.target.width());
    let undoes = (states.seeks & wide_cursor.le(cut.target)).named("undoes");
    let passes = ((states.seeks & !undoes) | (states.drains & !at_start)).named("passes");
    let pops = (passes | (needs_bit & ring_is_empty & !at_start)).named("pops");
    let copies = (pops & cursor.eq(z_left)).named("copies");
    let emits = (passes | (undoes & !cut.is_end)).named("emits");
    let (z_place, last) = ((z_left - 1).named("z_place"), (back - 1).named("ring_last"));
    hw.when(work.advances, || {
        states.opens.set(work.loads | undoes);
        states.asks.set((states.opens & has_cut) | states.hears);
        states.hears.set(needs_bit & !runs_out);
        states.seeks.set((states.asks & cut.is_whole) | (states.seeks & !undoes));
        states.drains.set((states.opens & !has_cut) | runs_out | (states.drains & !at_start));
        ring_bit.set(work.buffer.read(concat([work.bank, last])));
        from_ring.set(!ring_is_empty);
        hw.when(needs_bit & !ring_is_empty, || back.set(last));
        hw.when(emits, || front.set(front - 1));
        hw.when(copies, || z_left.set(z_place));
        hw.when(pops, || cursor.set(cursor - 1));
        hw.when(runs_out, || cursor.set(code.n - 1));
        hw.when(undoes, || {
            cursor.set(cursor + cut.zeros.resize(width));
            length.set(length + 1);
        });
        hw.when(work.loads, || {
            [z_left, cursor, length].iter().for_each(|register| register.set(data_bits));
            back.set(front);
        });
    });

    let is_misplaced = cut.is_end.mux(!ring_is_empty, wide_cursor.ne(cut.target));
    Action {
        emits,
        is_one: undoes,
        copies,
        z_place,
        expects_one: None,
        fault: runs_out | (states.asks & cut.is_reserved) | (undoes & is_misplaced),
        finishes: states.drains & at_start,
        moves: None,
    }
}

fn read_pointer<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    states: &States<'m>,
    bit: Sig<'m>,
    work: &Work<'m>,
) -> Pending<'m> {
    let width = code.pointer_bits();
    let field = hw
        .reg("pointer", width + 1)
        .doc("A 1 that marks the length, then the pointer bits read so far");
    let target =
        hw.reg("target", width.max(width_for(code.n))).doc("How many bits lie before the cut");
    let is_end = hw.reg("is_end", 1).doc("The cut is just before the final one");
    let is_inner = field.high(1).named("is_inner");
    let (mut is_whole, mut finds_end) = (is_inner, hw.zeros(1));
    let mut new_zeros = hw.literal(code.k + 1, width_for(code.k + 1));
    for (cut, short) in code.short_pointers() {
        let kind = match cut {
            Cut::Front(zeros) => format!("front_{zeros}"),
            _ => "end".to_owned(),
        };
        let name = format!("{}_POINTER", kind.to_uppercase());
        let pattern = hw.constant(&name, 1 << short.width | short.value, field.width());
        let is_found = field.eq(pattern).named(&format!("finds_{kind}"));
        is_whole = is_whole | is_found;
        new_zeros = is_found.mux(code.zeros_in(cut), new_zeros);
        if cut == Cut::End {
            finds_end = is_found;
        }
    }

    let (mut value, mut is_reserved) = (field.low(width), hw.zeros(1));
    if let Some(modulus) = code.pointer_modulus() {
        let top = value.high(width - 2);
        is_reserved = is_inner & top.all();
        value = top.any().mux(value, value | modulus);
    }
    let place = value.resize(target.width()) - code.first_pointer();
    let zeros = if code.concatenates {
        hw.reg("cut_zeros", new_zeros.width()).doc("How many zeros the cut removed")
    } else {
        new_zeros
    };
    hw.when(work.advances, || {
        hw.when(states.opens, || field.set(1))
            .else_when(states.hears, || field.set(field.shifted_in(bit)));
        hw.when(states.asks, || {
            target.set(is_inner.mux(place, finds_end.repeat(target.width())));
            is_end.set(finds_end);
            if code.concatenates {
                zeros.set(new_zeros);
            }
        });
    });
    Pending { target, zeros, is_end, is_whole: is_whole.named("is_whole"), is_reserved }
}
