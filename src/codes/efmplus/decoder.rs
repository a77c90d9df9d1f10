//! The decoder circuit: a word gives two bytes, and two bits of the next word pick one.

use std::collections::BTreeMap;

use super::table::{Edge, TELLING_BITS, WORD_BITS};
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::pipeline::Pipeline;
use crate::blocks::word_lookup::{Entry, WordLookup};
use super::LIMITS;
use crate::rtl::{Builder, Module, concat};

pub(super) fn build(symbols: usize) -> Module {
    let m = Builder::new("code", "an EFMPlus decoder.");
    let input = Axis::input(&m, &Bus::plain(WORD_BITS * symbols));
    let output = Axis::output(&m, &Bus::decoded(8 * symbols));
    let pipeline = Pipeline::one_behind(&m, input, output, 1);

    m.section(
        "As a word comes, look up the one before it. Its bits 1 and 13 tell state 3 from state 2.",
    );
    let takes = input.moves().named("takes");
    let previous = m.held("previous", takes, input.data);
    let (words, lookup) = (concat([previous, input.data]).chunks(WORD_BITS), lookup());
    let results = m.each_word(words.windows(2).take(symbols), |pair| {
        let is_telling = m.any(TELLING_BITS.map(|bit| pair[1].bit(bit)));
        let is_third = m.held("is_state_3", takes, is_telling);
        let found = lookup.build(&m, takes, pair[0]);

        m.section("A word that cannot come before that state gives a zero byte.");
        let is_codeword = is_third.mux(found.marks[0], found.marks[1]).named("is_codeword");
        (is_codeword.mux(is_third.mux(found.data.high(8), found.data.low(8)), 0), !is_codeword)
    });
    m.when(pipeline.advances, || {
        output.data.set(concat(results.iter().map(|&(byte, _)| byte)));
        output.user().set(m.any(results.iter().map(|&(_, is_wrong)| is_wrong)).resize(2));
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
