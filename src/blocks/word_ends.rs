//! Shows where words end in a stream whose beats do not divide them.

use crate::rtl::{Builder, Sig, concat, width_for};

/// Gives a mask for the beat on offer, with a 1 on each bit that is the last of a word. Beats have
/// `width` bits, and `moves` says that one passes. A word has `word` bits, at least two beats.
pub(crate) fn word_ends<'m>(hw: &'m Builder, word: usize, width: usize, moves: Sig<'m>) -> Sig<'m> {
    let ends =
        hw.reg("word_ends", width).doc("A 1 for each bit of the beat that ends a word").reset_to(0);
    let doc = "Bits from the start of the next beat to the last bit of a word";
    let distance = hw.reg("distance", width_for(word - 1)).doc(doc).reset_to(word - 1 - width);
    hw.when(moves, || {
        ends.set(concat((0..width).map(|place| distance.eq(place))));
        distance.set(distance.lt(width).mux(distance + (word - width), distance - width));
    });
    ends
}
