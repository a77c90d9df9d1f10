//! The decoder circuit: a word gives two bytes, and two bits of the next word pick one.

use std::collections::BTreeMap;

use super::table::{Edge, TELLING_BITS, WORD_BITS};
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::pipeline::Pipeline;
use crate::blocks::word_lookup::{Entry, WordLookup};
use crate::codes::efm::LIMITS;
use crate::rtl::{Builder, Module};

pub(super) fn build() -> Module {
    let m = Builder::new("code", "an EFMPlus decoder.");
    let input = Axis::input(&m, &Bus::plain(WORD_BITS));
    let output = Axis::output(&m, &Bus::decoded(8));
    let pipeline = Pipeline::one_behind(&m, input, output, 1);

    m.section(
        "As a word comes, look up the one before it. Its bits 1 and 13 tell state 3 from state 2.",
    );
    let takes = input.moves().named("takes");
    let previous = m.held("previous", takes, input.data);
    let is_third = m.held("is_state_3", takes, m.any(TELLING_BITS.map(|bit| input.data.bit(bit))));
    let found = lookup().build(&m, takes, previous);

    m.section("A word that cannot come before that state gives a zero byte.");
    let is_codeword = is_third.mux(found.marks[0], found.marks[1]).named("is_codeword");
    m.when(pipeline.advances, || {
        output.data.set(is_codeword.mux(is_third.mux(found.data.high(8), found.data.low(8)), 0));
        output.user().set((!is_codeword).resize(2));
    });
    m.finish()
}

fn lookup() -> WordLookup {
    let mut entries = BTreeMap::new();
    for (byte, edge) in Edge::all() {
        let entry =
            entries.entry(edge.word).or_insert(Entry { word: edge.word, data: 0, marks: 0 });
        for half in (0..2).filter(|&half| edge.may_precede(half == 1)) {
            entry.data |= u32::from(byte) << (8 * half);
            entry.marks |= 1 << half;
        }
    }
    WordLookup {
        word_bits: WORD_BITS,
        d: LIMITS.d,
        data_bits: 16,
        data_doc: "its byte before a word of state 3, and before one of state 2",
        marks: &["fits_state_3", "fits_state_2"],
        entries: entries.into_values().collect(),
    }
}
