//! The circuit that turns 14 channel bits into a byte.

use super::symbols::{SLOT_BITS, Symbol, WORD_BITS};
use super::{Efm, LIMITS, describe_stream_ends};
use crate::blocks::axis::Axis;
use crate::blocks::bus::{Bus, Flag};
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::pipeline::Pipeline;
use crate::blocks::word_lookup::{Entry, WordLookup};
use crate::rtl::concat;

/// The stream from the deframer to the symbol decoder: the words of whole frames, without their
/// merging bits.
pub(super) fn framed_words() -> Bus {
    Bus::plain(WORD_BITS).with([
        Flag::bit("first word after a missing or misplaced sync"),
        Flag::bit("first word of a frame"),
    ])
}

pub(super) fn build(code: Efm) -> Circuit {
    let hw = CircuitBuilder::new(
        "symbols",
        "looks up each 14-bit EFM word, and gives its byte or the subcode sync S0 or S1.",
    );
    let symbols = code.symbols.count();
    let words = if code.is_framed { framed_words() } else { Bus::plain(symbols * SLOT_BITS) };
    let input = Axis::input(&hw, &words);
    let output = Axis::output(&hw, &Bus::decoded(8 * symbols).in_parts(symbols));
    input.data.doc(if code.is_framed {
        "A word, the first bit in time on the left"
    } else {
        "For each symbol, its 14 bits and then 3 merging bits"
    });
    output.data.doc("The byte of each symbol; 0 or 1 for the control symbols S0 and S1");
    if code.is_framed {
        describe_stream_ends(input, output);
    }
    let (pipeline, lookup) = (Pipeline::new(&hw, input, output, 1), lookup());
    let framing = |name, bit, doc| {
        input.user.map(|user| hw.held(name, pipeline.advances, user.bit(bit)).doc(doc))
    };
    let results = hw.each_word(input.data.chunks(words.width / symbols), |slot| {
        let found = lookup.build(&hw, pipeline.advances, slot.high(WORD_BITS));
        let [is_data, is_subcode] = found.marks[..] else { unreachable!("there are two marks") };

        hw.section(if code.is_framed {
            "A word that is no symbol gives a flagged zero byte. S0 and S1 may only start a frame."
        } else {
            "A word that is no symbol gives a flagged zero byte."
        });
        let is_control =
            is_subcode & hw.all(framing("starts_frame", 1, "The word is the first of its frame"));
        let is_symbol = (is_data | is_control).named("is_symbol");
        let is_wrong = !is_symbol
            | hw.any(framing("is_suspect", 0, "The sync before the word was missing or misplaced"));
        (is_symbol.mux(found.data, 0), concat([is_control, is_wrong]))
    });
    hw.when(pipeline.advances, || {
        output.data.set(concat(results.iter().map(|&(byte, _)| byte)));
        output.user().set(concat(results.iter().map(|&(_, flags)| flags)));
    });
    hw.finish()
}

fn lookup() -> WordLookup {
    let entry = |symbol: Symbol| {
        let (byte, marks) = match symbol {
            Symbol::Data(byte) => (byte, 0b10),
            Symbol::Subcode(which) => (which, 0b01),
            Symbol::Sync | Symbol::End => return None,
        };
        Some(Entry { word: symbol.pattern().0, data: byte.into(), marks })
    };
    WordLookup {
        word_bits: WORD_BITS,
        d: LIMITS.d,
        data_bits: 8,
        data_doc: "its byte",
        marks: &["is_data", "is_subcode"],
        entries: Symbol::of_bytes().filter_map(entry).collect(),
    }
}
