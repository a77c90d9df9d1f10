//! The circuit that restores barred symbols.
//!
//! Pointers are never addresses: each symbol is written to its own place as it passes. So a
//! corrupt chain takes no longer than a sound one, and cannot write outside its block.

use super::scan::Scan;
use super::{Marking, Replacement};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::rtl::{Builder, Sig, index_width};

/// What the marking makes of the present symbol.
struct Restored<'m> {
    symbol: Sig<'m>,
    /// The received symbol is not what the encoder puts in a replaced place.
    is_wrong: Sig<'m>,
}

pub(super) fn build(code: Replacement) -> Circuit {
    let Replacement { q, w, .. } = code;
    let hw = CircuitBuilder::new(
        "restore",
        &format!(
            "puts the symbols below {w} back in each block of {} symbols of {q} bits.",
            code.length
        ),
    );
    let (input, output) = (Axis::input(&hw, &Bus::checked(q)), Axis::output(&hw, &Bus::checked(q)));
    input.data.doc("One symbol of a block as it was sent");
    output.data.doc("One restored symbol. The top bit of a block's first is the pivot bit");
    let scan = Scan::new(&hw, code, input, true);

    let head = hw
        .reg("head", q)
        .doc("The block's first symbol, until the pivot symbol is found and replaces it");
    let restored = match code.marking {
        Marking::Chain => unchain(&hw, code, &scan, head),
        Marking::Mask => unmask(&hw, &scan, head),
    };
    let had_fault = hw.reg("had_fault", 1).doc("An error has been seen in this block");
    let earlier = !scan.is_first & (had_fault | restored.is_wrong);
    hw.when(scan.symbol.steps, || had_fault.set(earlier | scan.symbol.is_bad));
    let (place, entry) = (scan.symbol.place.value, scan.is_first.mux(head, restored.symbol));
    scan.write(place, entry, Some(had_fault | !head.high(1)), output);
    hw.finish()
}

fn unchain<'m>(hw: &'m Builder, code: Replacement, scan: &Scan<'m>, head: Sig<'m>) -> Restored<'m> {
    hw.section(
        "Follow the chain. While its top bit is 0, head is a pointer: w times a place, plus \
         the barred symbol that belongs there. At that place the barred symbol is put back, \
         and the received symbol becomes head. A pointer that points backwards or past the \
         block is never reached, so the top bit stays 0 and the block is flagged.",
    );
    let Replacement { q, w, .. } = code;
    let (symbol, place) = (scan.symbol.value, scan.symbol.place.value);
    let low = w.next_power_of_two().ilog2() as usize;
    let (is_target, barred) = if w.is_power_of_two() {
        let barred = if w == 1 { hw.zeros(1) } else { head.low(low) };
        (head.high(q - low).eq(place.resize(q - low)), barred)
    } else {
        let base = scan.multiple_of_w("base", &format!("{w} times place"), 0);
        let limit = scan.multiple_of_w("limit", &format!("base + {w}"), w);
        let low = index_width(w);
        (head.ge(base) & head.lt(limit), (head.low(low) - base.low(low)).named("barred"))
    };
    let is_target = is_target.named("is_target");
    hw.when(scan.symbol.steps, || head.set((scan.is_first | is_target).mux(symbol, head)));
    Restored { symbol: is_target.mux(barred.resize(q), symbol), is_wrong: hw.zeros(1) }
}

fn unmask<'m>(hw: &'m Builder, scan: &Scan<'m>, head: Sig<'m>) -> Restored<'m> {
    hw.section(
        "A first symbol without the pivot bit is a mask of the places that held zero. The first of \
         them now holds the pivot symbol, and the others all ones.",
    );
    let symbol = scan.symbol.value;
    let mask = hw
        .reg("mask", symbol.width() - 1)
        .doc("The mask bits still to come; the top one is for this place");
    let pivot_found = hw.reg("pivot_found", 1).doc("The first marked place has passed");
    let is_marked = mask.high(1).named("is_marked");
    let announced = symbol.high(1).mux(0, symbol.low(mask.width()));
    hw.when(scan.symbol.steps, || {
        mask.set(scan.is_first.mux(announced, mask.shifted_in(hw.zeros(1))));
        pivot_found.set(!scan.is_first & (pivot_found | is_marked));
        hw.when(scan.is_first | (is_marked & !pivot_found), || head.set(symbol));
    });
    Restored { symbol: is_marked.mux(0, symbol), is_wrong: is_marked & pivot_found & !symbol.all() }
}
