//! The survey of methods A and B. It reads a word from the right, takes off one field after another
//! (a pointer and the marker 10), and lists their cuts. What is left is Z.

use super::receiver::Backwards;
use super::{Method, Seqrep};
use crate::codes::seqrep::pointer::Cut;
use crate::rtl::{Builder, Ram, Sig, concat, index_width, width_for};

/// The top bits of the shift register when it holds a whole field: the 1 that it starts with, which
/// marks how many bits have come, and then the marker 10 as read from the right.
const HEAD: usize = 0b101;

/// What the survey has found. It is valid in the clock with [`Backwards::is_done`].
pub(super) struct Survey<'m> {
    /// The bits of Z before its final one; all ones if Z is empty.
    pub data_bits: Sig<'m>,
    /// The bits of Z, and the zeros of the end cuts.
    pub padded_bits: Sig<'m>,
    pub is_empty: Sig<'m>,
    pub is_error: Sig<'m>,
    lists: Ram<'m>,
    done_bank: Sig<'m>,
    slot_width: usize,
    entry_width: usize,
    has_fronts: bool,
}

/// The next cut to undo. End cuts are not listed.
pub(super) struct Listed<'m> {
    /// The list has run out.
    pub is_spent: Sig<'m>,
    pub is_front: Sig<'m>,
    /// The place of the cut with its bits inverted, so that a plain addition compares with it.
    target_n: Sig<'m>,
}

/// Which field the shift register holds whole, if any.
struct Found<'m> {
    inner: Sig<'m>,
    front: Sig<'m>,
    end: Sig<'m>,
    any: Sig<'m>,
    /// If the register holds a field at all, it is the longer kind, that of an inner cut.
    is_long: Sig<'m>,
    value: Sig<'m>,
    /// The survey is over, and Z ends in a zero where its final one should be.
    is_stray: Sig<'m>,
}

pub(super) fn build<'m>(hw: &'m Builder, code: &Seqrep, word: &Backwards<'m>) -> Survey<'m> {
    hw.section(
        "Survey: reads the word from the right, and shifts its bits in until they are a whole \
         field (a pointer and its marker). It stops at the first bits that are no field, \
         which are the end of Z.",
    );
    let can_be_empty = code.method == Method::B && code.concatenates;
    let opens_with_front = can_be_empty.then(|| {
        hw.reg("opens_with_front", 1)
            .doc("The last cut is at the front, so Z may be empty")
            .reset_to(0)
    });
    let found = find(hw, code, word, opens_with_front.unwrap_or(hw.zeros(1)));

    hw.section(
        "Work out the length of Z, and list the cuts from the last to the first. A cut at the \
         end of the word is not listed. An entry with its top bit set closes the list, and \
         the place of each cut is stored inverted.",
    );
    let (width, length_width) = (code.pointer_bits(), width_for(code.n));
    let field_bits = found.is_long.mux(hw.literal(width + 2, length_width), width + 1);
    let length = |name: &str, doc: &str, whole: usize, shrinks: Sig<'m>| {
        let length = hw.reg(name, length_width).doc(doc).reset_to(whole);
        hw.when(word.flows, || {
            hw.when(word.is_done, || length.set(whole))
                .else_when(shrinks, || length.set(length - field_bits));
        });
        length
    };
    let is_listed = (found.inner | found.front).named("is_listed");
    let data_bits =
        length("data_bits", "The length of Z without its final one", code.n - 1, found.any);
    let padded_bits = match code.method {
        Method::B => length(
            "padded_bits",
            "The length of Z plus the zeros cut at its end",
            code.n,
            is_listed,
        ),
        _ => data_bits,
    };

    let front = code.concatenates.then_some(found.front);
    let entry =
        concat([Some(!is_listed), front, Some(!target(hw, code, &found))].into_iter().flatten());
    let slot_width = index_width(code.most_cuts() + 1);
    let lists = hw.ram(
        "cut_lists",
        "The cuts of two words, at {bank, slot}",
        entry.width(),
        2 << slot_width,
    );
    let slot = hw.reg("write_slot", slot_width).doc("Where the next cut is listed").reset_to(0);
    hw.when(word.flows & (is_listed | word.is_done), || {
        lists.write(concat([!word.done_bank, slot]), entry);
        slot.set(word.is_done.mux(0, slot + 1));
    });

    let (is_error, is_empty) = check_order(hw, code, word, &found, opens_with_front);
    Survey {
        data_bits,
        padded_bits,
        is_empty,
        is_error,
        lists,
        done_bank: word.done_bank,
        slot_width,
        entry_width: entry.width(),
        has_fronts: code.concatenates,
    }
}

fn find<'m>(hw: &'m Builder, code: &Seqrep, word: &Backwards<'m>, may_empty: Sig<'m>) -> Found<'m> {
    let width = code.pointer_bits();
    let field = hw
        .reg("field", width + 3)
        .doc("A 1 that marks the length, then the bits of the field so far");
    let peeling = hw.reg("peeling", 1).doc("The end of Z has not been found yet").reset_to(0);
    let ends_in_zero =
        hw.reg("ends_in_zero", 1).doc("The bit before the fields found so far is a zero");
    let may_find = (peeling & (!word.closes | may_empty)).named("may_find");
    let short = |cut: Cut, kind: &str| match code.short_pointer(cut) {
        Some(short) => {
            let pattern = HEAD << short.width | short.value;
            let pattern =
                hw.constant(&format!("{}_FIELD", kind.to_uppercase()), pattern, field.width());
            (may_find & field.eq(pattern)).named(&format!("finds_{kind}"))
        }
        None => hw.zeros(1),
    };
    let inner =
        (may_find & field.high(3).eq(hw.constant("FIELD_HEAD", HEAD, 3))).named("finds_inner");
    let (front, end) = (short(Cut::Front(code.k), "front"), short(Cut::End, "end"));
    let any = (inner | front | end).named("finds_field");
    let starts_field = (word.begins | any).named("starts_field");
    hw.when(word.flows, || {
        let first = concat([hw.ones(1), word.bit]).resize(field.width());
        field.set(starts_field.mux(first, field.shifted_in(word.bit)));
        peeling.set(word.begins | (peeling & !word.closes & (inner | !field.high(1))));
        hw.when(starts_field, || ends_in_zero.set(!word.bit));
    });
    let is_stray = word.closes & ends_in_zero & !any;
    Found { inner, front, end, any, is_long: field.high(1), value: field.low(width), is_stray }
}

/// The place at which the restoring stage undoes the cut. In method A it is that of the cut's last
/// zero in the source word, and in method B the number of bits before the cut. B never sends the
/// pointer 0, which wraps round to a place beyond every word.
fn target<'m>(hw: &'m Builder, code: &Seqrep, found: &Found<'m>) -> Sig<'m> {
    let (largest, first) = ((1 << code.pointer_bits()) - 1, code.first_pointer());
    let (width, mut value) = (code.pointer_bits(), found.value);
    if code.method == Method::B && code.concatenates {
        // A front field is a bit shorter, so `value` holds the one of its marker and then zeros.
        // This turns that into the pointer to place 0.
        value = value ^ found.is_long.mux(0, hw.literal((1 << (width - 1)) ^ first, width));
        value = value.named("pointer");
    }
    let target = match code.method {
        Method::A => value.resize(width_for(largest + code.k)) + (code.k - first),
        _ => value.resize(width_for(largest.max(code.n))) - first,
    };
    target.named("cut_target")
}

/// End cuts come after all others, except one at the front that takes the final one. Gives
/// whether the word is in error so far, and whether Z is empty.
fn check_order<'m>(
    hw: &'m Builder,
    code: &Seqrep,
    word: &Backwards<'m>,
    found: &Found<'m>,
    opens_with_front: Option<Sig<'m>>,
) -> (Sig<'m>, Sig<'m>) {
    hw.section("The fields must come in an order that the encoder makes, and Z must end in a one.");
    let sticky = |register: Sig<'m>, is_set: Sig<'m>| {
        hw.when(word.flows, || register.set(!word.is_done & (register | is_set)));
        register
    };
    let flag = |name: &str, doc: &str, is_set: Sig<'m>| {
        sticky(hw.reg(name, 1).doc(doc).reset_to(0), is_set)
    };
    let (mut is_late, mut is_empty, mut lacks_empty) = (found.inner, hw.zeros(1), hw.zeros(1));
    if let Some(opens_with_front) = opens_with_front {
        let has_field = flag("has_field", "A field has been found", found.any);
        sticky(opens_with_front, found.front & !has_field);
        is_late = is_late | (found.front & has_field);
        is_empty = flag("z_is_empty", "The fields fill the whole word", found.any & word.closes);
        lacks_empty = flag(
            "needs_empty_z",
            "These fields are legal only if Z is empty",
            found.end & opens_with_front,
        ) & !is_empty;
    }
    let mut fault = found.is_stray;
    if code.method == Method::B {
        fault = fault
            | (found.end
                & flag("is_past_end_cuts", "No cut at the end may be found any more", is_late));
    }
    (
        (flag("has_bad_field", "One of these rules is broken", fault) | lacks_empty)
            .named("survey_error"),
        is_empty,
    )
}

impl<'m> Survey<'m> {
    /// Reads the list of the word that is being restored. `loads` starts it, and `reads` fetches
    /// the next entry. If Z is empty, the first entry is skipped.
    pub fn list(
        &self,
        hw: &'m Builder,
        advances: Sig<'m>,
        loads: Sig<'m>,
        reads: Sig<'m>,
    ) -> Listed<'m> {
        let slot = hw.reg("read_slot", self.slot_width).doc("The next entry of cut_lists to read");
        let entry = hw.reg("next_cut", self.entry_width).doc("The entry of the next cut to undo");
        hw.when(advances, || {
            hw.when(reads, || {
                entry.set(self.lists.read(concat([self.done_bank, slot])));
                slot.set(slot + 1);
            });
            hw.when(loads, || slot.set(self.is_empty.resize(self.slot_width)));
        });
        let target_width = self.entry_width - 1 - usize::from(self.has_fronts);
        Listed {
            is_spent: entry.high(1).named("list_is_spent"),
            is_front: if self.has_fronts {
                entry.bit(target_width).named("is_front")
            } else {
                hw.zeros(1)
            },
            target_n: entry.low(target_width).named("target_n"),
        }
    }
}

impl<'m> Listed<'m> {
    /// Gives whether `place`, which counts down, has reached or passed this cut, and whether it is
    /// exactly there. In the first step no entry has been read yet, so no cut is reached.
    pub fn reached_by(&self, place: Sig<'m>, is_first: Sig<'m>) -> (Sig<'m>, Sig<'m>) {
        let width = self.target_n.width();
        let sum = (place.resize(width + 1) + self.target_n.resize(width + 1)).named("past_target");
        let at_cut = (!is_first & !self.is_spent & !sum.high(1)).named("at_cut");
        (at_cut, place.resize(width).eq(!self.target_n).named("is_exact"))
    }
}
