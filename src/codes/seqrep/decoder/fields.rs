//! The survey of methods A and B: peels pointer fields from the right, and lists their cuts.

use super::receiver::Backwards;
use super::{Method, Seqrep};
use crate::codes::seqrep::pointer::Cut;
use crate::rtl::{Builder, Ram, Sig, concat, index_width, width_for};

/// A leading one that shows how far a field has come, then the marker as it is met from the right.
const HEAD: usize = 0b101;

/// Valid when the word is done.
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
    /// Inverted, so that one carry chain compares with it.
    target_n: Sig<'m>,
}

/// Which field the shift register holds whole, if any.
struct Found<'m> {
    inner: Sig<'m>,
    front: Sig<'m>,
    end: Sig<'m>,
    any: Sig<'m>,
    /// If it is a field at all, it has the full length.
    is_long: Sig<'m>,
    value: Sig<'m>,
    /// What is left of the word ends in a zero that is in no field.
    is_stray: Sig<'m>,
}

pub(super) fn build<'m>(hw: &'m Builder, code: &Seqrep, word: &Backwards<'m>) -> Survey<'m> {
    hw.section("Survey: shifts in bits until they are a whole pointer field, or cannot be one.");
    let can_be_empty = code.method == Method::B && code.concatenates;
    let opens_with_front = can_be_empty.then(|| {
        hw.reg("opens_with_front", 1)
            .doc("The last cut is at the front, so Z may be empty")
            .reset_to(0)
    });
    let found = find(hw, code, word, opens_with_front.unwrap_or(hw.zeros(1)));

    hw.section("The length of Z, and a list of the cuts that ends in an empty entry.");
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
    let data_bits = length("data_bits", "Of Z, without its final one", code.n - 1, found.any);
    let padded_bits = match code.method {
        Method::B => length("padded_bits", "Z and the zeros of the end cuts", code.n, is_listed),
        _ => data_bits,
    };

    let front = code.concatenates.then_some(found.front);
    let entry =
        concat([Some(!is_listed), front, Some(!target(hw, code, &found))].into_iter().flatten());
    let slot_width = index_width(code.most_cuts() + 1);
    let lists = hw.ram("cut_lists", "One for each of two words", entry.width(), 2 << slot_width);
    let slot = hw.reg("write_slot", slot_width).reset_to(0);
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
    let field = hw.reg("field", width + 3).doc("A leading one, then the bits so far");
    let peeling = hw.reg("peeling", 1).reset_to(0);
    let ends_in_zero = hw.reg("ends_in_zero", 1).doc("What is left of the word does");
    let may_find = (peeling & (!word.closes | may_empty)).named("may_find");
    let short = |cut: Cut, name: &str| match code.short_pointer(cut) {
        Some(short) => (may_find & field.eq(HEAD << short.width | short.value)).named(name),
        None => hw.zeros(1),
    };
    let inner = (may_find & field.high(3).eq(HEAD)).named("finds_inner");
    let (front, end) = (short(Cut::Front(code.k), "finds_front"), short(Cut::End, "finds_end"));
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

/// In method A the place of a cut's last zero in the source word; in B, the bits before the cut.
/// B's unused pointer 0 wraps round to a place beyond every word.
fn target<'m>(hw: &'m Builder, code: &Seqrep, found: &Found<'m>) -> Sig<'m> {
    let (largest, first) = ((1 << code.pointer_bits()) - 1, code.first_pointer());
    let (width, mut value) = (code.pointer_bits(), found.value);
    if code.method == Method::B && code.concatenates {
        // A front field leaves its marker's one and zeros here; make that the first place.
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
    let flag = |name: &str, is_set: Sig<'m>| sticky(hw.reg(name, 1).reset_to(0), is_set);
    let (mut is_late, mut is_empty, mut lacks_empty) = (found.inner, hw.zeros(1), hw.zeros(1));
    if let Some(opens_with_front) = opens_with_front {
        let has_field = flag("has_field", found.any);
        sticky(opens_with_front, found.front & !has_field);
        is_late = is_late | (found.front & has_field);
        is_empty = flag("z_is_empty", found.any & word.closes);
        lacks_empty = flag("needs_empty_z", found.end & opens_with_front) & !is_empty;
    }
    let mut fault = found.is_stray;
    if code.method == Method::B {
        fault = fault | (found.end & flag("is_past_end_cuts", is_late));
    }
    ((flag("has_bad_field", fault) | lacks_empty).named("survey_error"), is_empty)
}

impl<'m> Survey<'m> {
    /// The list of the word that was done last. `reads` gets the next entry, and must be driven.
    /// If Z is empty the first entry is passed over.
    pub fn list(
        &self,
        hw: &'m Builder,
        advances: Sig<'m>,
        loads: Sig<'m>,
        reads: Sig<'m>,
    ) -> Listed<'m> {
        let slot = hw.reg("read_slot", self.slot_width);
        let entry = hw.reg("next_cut", self.entry_width);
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
    /// Whether a falling `place` has come down to a cut, and whether it is just there. The list is
    /// not yet read in the first step.
    pub fn reached_by(&self, place: Sig<'m>, is_first: Sig<'m>) -> (Sig<'m>, Sig<'m>) {
        let width = self.target_n.width();
        let sum = (place.resize(width + 1) + self.target_n.resize(width + 1)).named("past_target");
        let at_cut = (!is_first & !self.is_spent & !sum.high(1)).named("at_cut");
        (at_cut, place.resize(width).eq(!self.target_n).named("is_exact"))
    }
}
