//! The circuits of a table code. Each takes one beat a clock.

mod marks;

use marks::Jump;

use super::code::Tables;
use super::{TableCode, Window};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::lookahead::{Lookahead, View};
use crate::design::{Control, Machine};
use crate::rtl::{Builder, Home, Rom, Sig, concat, index_width};
use crate::text::counted;

/// With up to this many address bits, a table is smaller and faster as logic than in a block RAM.
const MAX_LOGIC_ADDRESS_BITS: usize = 12;

/// The purpose in the header of an encoder's module.
pub(super) fn encoder_purpose(machine: &Machine, symbols: usize) -> String {
    let sizes = word_sizes(machine.source_bits, machine.channel_bits, symbols);
    format!("a finite-state encoder of {sizes}, with {}.", counted(machine.states(), "state"))
}

/// What a circuit takes and gives, as words for its purpose.
pub(super) fn word_sizes(input_bits: usize, output_bits: usize, symbols: usize) -> String {
    format!("{input_bits}-bit into {output_bits}-bit words, {} a clock", counted(symbols, "word"))
}

pub(super) fn encoder(code: &TableCode) -> Circuit {
    let Tables { machine, marks, window, .. } = &*code.tables;
    let hw = CircuitBuilder::new("code", &encoder_purpose(machine, code.symbols));
    let (data, channel) = (Bus::plain(code.data_width()), Bus::plain(code.channel_width()));
    let (input, output) = if marks.is_empty() {
        (Axis::input(&hw, &data), Axis::output(&hw, &channel))
    } else {
        (
            Axis::input(&hw, &Bus::with_requests(data.width).in_parts(parts(code))),
            Axis::output(&hw, &Bus::with_refusals(channel.width)),
        )
    };
    let ahead = machine.lookahead.div_ceil(code.symbols).max(marks::lookahead(code));
    let filler = hw.literal(machine.filler, machine.source_bits).repeat(code.symbols);
    let view = Lookahead { words: ahead, filler, flush: ahead + code.tail() }
        .build(&hw, input, input.data, output);

    hw.section("The state and the source words in view give the channel word and the next state.");
    let table = encoder_table(machine);
    let register =
        (machine.states() > 1).then(|| hw.reg("state", index_width(machine.states())).reset_to(0));
    let mut state = register;
    let mut jumps = Vec::new();
    let marks_set_state = marks.iter().any(|mark| mark.next.is_some());
    let words = concat(hw.each_word(0..code.symbols, |index| {
        let seen = words_at(view.window, index * machine.source_bits, machine.view_bits());
        let entry = hw.read_rom(&table, concat(state.into_iter().chain([seen]))).named("entry");
        state = state.map(|state| entry.high(state.width()));
        if marks_set_state && (index + 1).is_multiple_of(code.symbols / parts(code)) {
            jumps.extend(state.map(|by_data| Jump::new(&hw, by_data)));
            state = jumps.last().map(|jump| jump.state);
        }
        entry.low(machine.channel_bits)
    }));
    if let Some((register, state)) = register.zip(state) {
        carry(&hw, &view, window.restarts, register, state, 0);
    }
    let (words, refused) = if marks.is_empty() {
        (words, None)
    } else {
        marks::send(&hw, code, input, &view, words, &jumps)
    };
    hw.when(view.shifts, || {
        output.data.set(words);
        refused.into_iter().for_each(|refused| output.user().set(refused));
    });
    hw.finish()
}

pub(super) fn decoder(code: &TableCode) -> Circuit {
    let Tables { marks, window, .. } = &*code.tables;
    let purpose = format!(
        "a sliding-window decoder of {}, which sees {} back and {} ahead.",
        word_sizes(window.channel_bits, window.source_bits, code.symbols),
        counted(window.memory, "word"),
        window.anticipation
    );
    let hw = CircuitBuilder::new("code", &purpose);
    let input = Axis::input(&hw, &Bus::plain(code.channel_width()));
    let output = Axis::output(&hw, &Bus::decoded(code.data_width()).in_parts(parts(code)));
    let ahead = window.anticipation.div_ceil(code.symbols).max(marks::lookahead(code));
    let filler = hw.literal(window.filler, window.channel_bits).repeat(code.symbols);
    let view = Lookahead { words: ahead, filler, flush: ahead - code.tail() }
        .build(&hw, input, input.data, output);

    hw.section("The window of channel words gives the source word, and shows whether it is valid.");
    let table = decoder_table(window);
    let history = (window.memory > 0).then(|| {
        hw.reg("history", window.memory * window.channel_bits)
            .doc("The channel words before the present beat, the earliest on the left")
            .reset_to(window.history)
    });
    let all = concat(history.into_iter().chain([view.window]));
    let entry = |index| {
        hw.read_rom(&table, words_at(all, index * window.channel_bits, window.bits()))
            .named("entry")
    };
    let entries = hw.each_word(0..code.symbols, entry);
    if let Some(history) = history {
        carry(
            &hw,
            &view,
            window.restarts,
            history,
            history.shifted_in(view.window.high(code.channel_width())),
            window.history,
        );
    }
    let data = concat(entries.iter().map(|entry| entry.low(window.source_bits)));
    let errors = entries
        .chunks(code.symbols / parts(code))
        .map(|part| hw.any(part.iter().map(|entry| entry.high(1))));
    let (data, flags) = if marks.is_empty() {
        (data, concat(errors).resize(2))
    } else {
        marks::recognise(&hw, code, &view, data, errors.collect())
    };
    hw.when(view.shifts, || {
        output.data.set(data);
        output.user().set(flags);
    });
    hw.finish()
}

/// The number of parts of a beat that have flags of their own: one for each byte, if there are
/// marks.
fn parts(code: &TableCode) -> usize {
    if code.tables.marks.is_empty() { 1 } else { code.data_width().div_ceil(Control::BITS) }
}

/// `width` bits that start `skipped` bits after the earliest.
fn words_at(window: Sig, skipped: usize, width: usize) -> Sig {
    window.high(skipped + width).low(width)
}

/// Carries a register from beat to beat, and back to `start` after a frame if the code `restarts`.
fn carry<'m>(
    hw: &'m Builder,
    view: &View<'m>,
    restarts: bool,
    register: Sig<'m>,
    next: Sig<'m>,
    start: u32,
) {
    hw.when(view.shifts, || {
        hw.when(view.is_last & restarts, || register.set(start))
            .else_when(view.is_full, || register.set(next));
    });
}

fn encoder_table(machine: &Machine) -> Rom {
    let state_bits = if machine.states() > 1 { index_width(machine.states()) } else { 0 };
    let mut words = vec![None; machine.states() << machine.view_bits()];
    for step in machine.moves().into_iter().flatten() {
        let edge = machine.edges[step.state][step.view as usize];
        words[step.state << machine.view_bits() | step.view as usize] =
            Some((edge.next as u64) << machine.channel_bits | u64::from(edge.word));
    }
    let doc = match state_bits {
        0 => "The address is the source in view, and a word is the channel word.",
        _ => "The address is {state, source in view}, and a word is {next state, channel word}.",
    };
    small_as_logic(Rom::sparse("encode_table", doc, state_bits + machine.channel_bits, words))
}

fn decoder_table(window: &Window) -> Rom {
    let words = window
        .data
        .iter()
        .zip(&window.is_valid)
        .map(|(data, &valid)| u32::from(!valid) << window.source_bits | data);
    let doc = "The address is the window of channel words, earliest first, and a word is {error, source word}.";
    small_as_logic(Rom::new("decode_table", doc, window.source_bits + 1, words))
}

fn small_as_logic(rom: Rom) -> Rom {
    let home =
        if rom.address_width() <= MAX_LOGIC_ADDRESS_BITS { Home::Logic } else { Home::Anywhere };
    rom.at_home(home)
}
