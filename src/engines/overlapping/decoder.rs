//! The decoder circuit: a codeword's address in the table gives its source word.

use super::OverlappingCode;
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::pipeline::Pipeline;
use crate::blocks::word_lookup::{Entry, WordLookup};
use crate::rtl::{Builder, Sig, concat};

/// What the lookup finds out about one channel word.
#[derive(Clone, Copy)]
struct Reading<'m> {
    source: Sig<'m>,
    is_wrong: Sig<'m>,
    is_twin: Sig<'m>,
    /// The word lies in the upper part of the table, so a twin before it is the odd one.
    is_upper: Sig<'m>,
}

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

pub(super) fn build(code: &OverlappingCode) -> Circuit {
    let hw = CircuitBuilder::new(
        "code",
        &format!(
            "a decoder for a rate {}/{} {} code, whose encoder states share one table.",
            code.table.source_bits, code.table.word_bits, code.limits
        ),
    );
    let (table, symbols) = (&code.table, code.symbols.count());
    let input = Axis::input(&hw, &Bus::plain(symbols * table.word_bits));
    let output = Axis::output(&hw, &Bus::decoded(symbols * table.source_bits));
    let start = if code.tail_words() > 0 { Pipeline::one_behind } else { Pipeline::new };
    let (pipeline, lookup) = (start(&hw, input, output, 1), lookup(code));
    let mut readings = hw.each_word(input.data.chunks(table.word_bits), |word| {
        let found = lookup.build(&hw, pipeline.advances, word);
        let [is_codeword, is_twin, is_upper] =
            [0, 1, 2].map(|mark| found.marks.get(mark).copied().unwrap_or(hw.zeros(1)));
        Reading {
            source: is_codeword.mux(found.data, 0),
            is_wrong: !is_codeword,
            is_twin,
            is_upper,
        }
    });
    if code.tail_words() > 0 {
        readings = tell_twins(&hw, pipeline.leaves(0), &readings);
    }
    hw.when(pipeline.advances, || {
        output.data.set(concat(readings.iter().map(|reading| reading.source)));
        output.user().set(hw.any(readings.iter().map(|reading| reading.is_wrong)).resize(2));
    });
    hw.finish()
}

/// Gives the readings of the beat before `newest`, with each twin resolved by the word after it.
fn tell_twins<'m>(hw: &'m Builder, arrives: Sig<'m>, newest: &[Reading<'m>]) -> Vec<Reading<'m>> {
    hw.section(
        "A twin is a codeword that stands for two source words. It is the odd one if the next \
         word is in the upper part of the table.",
    );
    let previous = hw.each_word(newest, |reading| Reading {
        source: hw.held("previous_source", arrives, reading.source),
        is_wrong: hw.held("was_wrong", arrives, reading.is_wrong),
        is_twin: hw.held("was_twin", arrives, reading.is_twin),
        is_upper: hw.held("was_upper", arrives, reading.is_upper),
    });
    let complete = |(word, next): (&Reading<'m>, &Reading<'m>)| Reading {
        source: word.source | (word.is_twin & next.is_upper).resize(word.source.width()),
        is_wrong: word.is_wrong | (word.is_twin & next.is_wrong),
        ..*word
    };
    previous.iter().zip(previous[1..].iter().chain(newest)).map(complete).collect()
}
