//! The decoder circuit: a codeword's address in the table gives its source word.

use super::OverlappingCode;
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::pipeline::Pipeline;
use crate::blocks::word_lookup::{Entry, WordLookup};
use crate::rtl::{Builder, Module};

pub(super) fn lookup(code: &OverlappingCode) -> WordLookup {
    let (table, split) = (&code.table, code.table.split());
    let entry = |address: usize| Entry {
        word: table.words[address],
        data: (address % table.page()) as u32,
        marks: split.map_or(1, |split| {
            0b100 | u32::from(table.is_twin(address)) << 1 | u32::from(address >= split)
        }),
    };
    WordLookup {
        word_bits: table.word_bits,
        d: code.limits.d,
        data_bits: table.source_bits,
        data_doc: "the low bits of its address in the encoder's table",
        marks: if split.is_some() {
            &["is_codeword", "is_twin", "is_upper"]
        } else {
            &["is_codeword"]
        },
        entries: table.distinct().map(entry).collect(),
    }
}

pub(super) fn build(code: &OverlappingCode) -> Module {
    let m = Builder::new("code", "a decoder for an overlapping table.");
    let input = Axis::input(&m, &Bus::plain(code.table.word_bits));
    let output = Axis::output(&m, &Bus::decoded(code.table.source_bits));
    let start = if code.tail_words() > 0 { Pipeline::one_behind } else { Pipeline::new };
    let pipeline = start(&m, input, output, 1);
    let found = lookup(code).build(&m, pipeline.advances, input.data);
    let is_codeword = found.marks[0];
    let mut source = is_codeword.mux(found.data, 0);
    let mut is_wrong = !is_codeword;

    if let [_, is_twin, is_upper] = found.marks[..] {
        m.section(
            "A twin stands for two source words. It is the odd one if the next word is in the \
             upper part of the table.",
        );
        let previous = |name, value| m.held(name, pipeline.leaves(0), value);
        let was_twin = previous("was_twin", is_twin);
        source = previous("previous_source", source) | (was_twin & is_upper).resize(source.width());
        is_wrong = previous("was_wrong", is_wrong) | (was_twin & is_wrong);
    }
    m.when(pipeline.advances, || {
        output.data.set(source);
        output.user().set(is_wrong.resize(2));
    });
    m.finish()
}
