//! The circuit that turns 14 channel bits into a byte.

use super::LIMITS;
use super::symbols::{SLOT_BITS, Symbol, WORD_BITS};
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::pipeline::Pipeline;
use crate::blocks::word_lookup::{Entry, WordLookup};
use crate::rtl::{Builder, Module, concat};

/// What a deframer sends. Bit 0 of `tuser` is a doubt about the frame, and bit 1 marks its first word.
pub(super) const FRAMED_WORDS: Bus = Bus { width: WORD_BITS, flags: 0..2, lanes: 1 };

pub(super) fn build(is_framed: bool) -> Module {
    let m = Builder::new("symbols", "turns 14 channel bits into a byte.");
    let input = Axis::input(&m, &if is_framed { FRAMED_WORDS } else { Bus::plain(SLOT_BITS) });
    let output = Axis::output(&m, &Bus::decoded(8));
    let pipeline = Pipeline::new(&m, input, output, 1);
    let found = lookup().build(&m, pipeline.advances, input.data.high(WORD_BITS));
    let [is_data, is_subcode] = found.marks[..] else { unreachable!("there are two marks") };

    m.section("A word that is no symbol gives a zero byte.");
    let framing = |name, bit| input.user.map(|user| m.held(name, pipeline.advances, user.bit(bit)));
    let is_control = is_subcode & m.all(framing("starts_frame", 1));
    let is_symbol = (is_data | is_control).named("is_symbol");
    let is_wrong = !is_symbol | m.any(framing("is_suspect", 0));
    m.when(pipeline.advances, || {
        output.data.set(is_symbol.mux(found.data, 0));
        output.user().set(concat([is_control, is_wrong]));
    });
    m.finish()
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
