//! The decoder circuit. A word can stand for either of two bytes, and two bits of the next word say
//! which.

use std::collections::BTreeMap;

use super::LIMITS;
use super::table::{Edge, TELLING_BITS, WORD_BITS};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::pipeline::Pipeline;
use crate::blocks::word_lookup::{Entry, WordLookup};
use crate::rtl::concat;

pub(super) fn build(symbols: usize) -> Circuit {
    let hw =
        CircuitBuilder::new("code", "a decoder for EFMPlus, the rate 8/16 (2,10) code of the DVD.");
    let input = Axis::input(&hw, &Bus::plain(WORD_BITS * symbols));
    let output = Axis::output(&hw, &Bus::decoded(8 * symbols));
    let pipeline = Pipeline::one_behind(&hw, input, output, 1);

    hw.section(
        "As a word comes, look up the one before it. The 1st and 13th bits of the new word tell \
         whether the encoder was in state 2 or 3, which the earlier word's byte can depend on.",
    );
    let takes = input.moves().named("takes");
    let previous = hw.held("previous", takes, input.data).doc("The beat before the one on offer");
    let (words, lookup) = (concat([previous, input.data]).chunks(WORD_BITS), lookup());
    let results = hw.each_word(words.windows(2).take(symbols), |pair| {
        let is_telling = hw.any(TELLING_BITS.map(|bit| pair[1].bit(bit)));
        let is_third = hw
            .held("is_state_3", takes, is_telling)
            .doc("The following word has a one in its 1st or 13th bit");
        let found = lookup.build(&hw, takes, pair[0]);

        hw.section("A word that cannot come before that state gives a zero byte.");
        let is_codeword = is_third.mux(found.marks[0], found.marks[1]).named("is_codeword");
        (is_codeword.mux(is_third.mux(found.data.high(8), found.data.low(8)), 0), !is_codeword)
    });
    hw.when(pipeline.advances, || {
        output.data.set(concat(results.iter().map(|&(byte, _)| byte)));
        output.user().set(hw.any(results.iter().map(|&(_, is_wrong)| is_wrong)).resize(2));
    });
    hw.finish()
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
