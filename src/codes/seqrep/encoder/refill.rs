//! The low-propagation variant: after a cut, the scanner gets the last bits of the word next.

use super::scanner::Scan;
use super::{ScanStep, Seqrep};
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Sig, concat, index_width, width_for};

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
        "Refill. One source word is stored while the scanner reads the one before. After a \
         cut both pause, and the last bits of the scanned word are copied into the hole, \
         where they are scanned next.",
    );
    let width = index_width(code.n - 1);
    let words = hw.ram("source_words", "Two source words, at {bank, place}", 1, 2 << width);
    let bank =
        hw.reg("source_bank", 1).doc("The bank of the word that is being stored").reset_to(0);
    let store_place =
        hw.reg("store_place", width).doc("The place of the next bit to store").reset_to(0);
    let front = hw.reg("front", width).doc("The place of the next bit to scan");
    let back = hw.reg("back", width).doc("The place of the last bit that has not been moved");
    let left = Counter::down(hw, "unscanned", "Data bits not yet fetched", code.n);
    let fetching = hw.reg("fetching", 1).doc("A stored word is being scanned").reset_to(0);
    let is_last = hw.reg("fetching_last", 1).doc("That word ends a frame");
    let to_move = hw
        .reg("to_move", width_for(code.k + 2))
        .doc("The bits still to copy into the hole")
        .reset_to(0);
    let reads_back =
        hw.reg("reads_back", 1).doc("A bit is read from the back of the word").reset_to(0);
    let writes_front =
        hw.reg("writes_front", 1).doc("The bit that was read is written into the hole").reset_to(0);

    let follow = |bits: usize| if bits < code.n { left.value.ge(bits) } else { hw.zeros(1) };
    let fills_inner = scan.cuts_inner & follow(code.k + 2);
    let fills =
        (fills_inner | (scan.cuts_front & !step.closes & follow(code.k + 1))).named("fills");
    let hole_bits = scan.cuts_front.mux(hw.literal(code.k + 1, to_move.width()), code.k + 2);
    let rests = (fills | reads_back | writes_front).named("rests");
    let stores = (!rests & taken.valid & !taken.closes).named("stores");
    let write_address = writes_front.mux(concat([!bank, front]), concat([bank, store_place]));
    hw.when(advances, || {
        step.bit.set(words.read(concat([!bank, reads_back.mux(back, front)])));
        step.valid.set(fetching & !rests);
        step.closes.set(fetching & !rests & left.at_end);
        step.is_last.set(is_last);
        hw.when(stores | writes_front, || {
            words.write(write_address, writes_front.mux(step.bit, taken.bit))
        });
        hw.when(stores, || store_place.set(store_place + 1));

        writes_front.set(reads_back);
        reads_back.set(fills | (reads_back & to_move.ne(1)));
        to_move.set(reads_back.mux(to_move - 1, hole_bits));
        hw.when(reads_back, || back.set(back - 1));
        hw.when(reads_back | !rests, || front.set(front + reads_back.mux(hw.ones(width), 1)));
        hw.when(!rests & fetching, || {
            left.step();
            fetching.set(!left.at_end);
        });
        hw.when(!rests & taken.closes, || {
            bank.set(!bank);
            store_place.set(0);
            front.set(0);
            back.set(code.n - 2);
            fetching.set(1);
            is_last.set(taken.is_last);
        });
    });
    advances & !rests
}
