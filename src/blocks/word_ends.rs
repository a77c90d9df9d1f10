//! Shows where words end in a stream whose beats do not divide them.

use crate::rtl::{Builder, Sig, concat, width_for};

/// Gives a mask for the beat on offer, with a 1 on each bit that is the last of a word. Beats have
/// `width` bits, and `moves` says that one passes. A word has `word` bits, at least two beats.
pub(crate) fn word_ends<'m>(hw: &'m Builder, word: usize, width: usize, moves: Sig<'m>) -> Sig<'m> {
    let ends =
        hw.reg("word_ends", width).doc("A 1 for each bit of the beat that ends a word").reset_to(0);
    let distance_of = |name: &str, bits: usize| hw.constant(name, bits, width_for(word - 1));
    let beat = distance_of("BEAT_BITS", width);
    let wrap = distance_of("WORD_LESS_BEAT", word - width).doc(&format!("A word has {word} bits"));
    let first = distance_of("FIRST_DISTANCE", word - 1 - width);
    let doc = "Bits from the start of the next beat to the last bit of a word";
    let distance = hw.reg("distance", width_for(word - 1)).doc(doc).reset_to(first);
    hw.when(moves, || {
        ends.set(concat((0..width).map(|place| distance.eq(place))));
        distance.set(distance.lt(beat).mux(distance + wrap, distance - beat));
    });
    ends
}
