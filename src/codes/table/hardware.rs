//! The circuits of a table code. Each takes one word a clock.

use super::{Machine, Window};
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::lookahead::Lookahead;
use crate::rtl::{Builder, Home, Module, Rom, concat, index_width};

/// Up to here a table is smaller and faster as logic than in a block RAM.
const MAX_LOGIC_ADDRESS_BITS: usize = 12;

pub(super) fn encoder(machine: &Machine) -> Module {
    let m = Builder::new("code", "a finite-state encoder.");
    let input = Axis::input(&m, &Bus::plain(machine.source_bits));
    let output = Axis::output(&m, &Bus::plain(machine.channel_bits));
    let lookahead = Lookahead {
        words: machine.lookahead,
        filler: machine.filler.into(),
        flush: machine.lookahead + machine.tail,
    };
    let view = lookahead.build(&m, input, input.data, output);

    m.section("The state and the source words in view give the channel word and the next state.");
    let table = encoder_table(machine);
    let state =
        (machine.states() > 1).then(|| m.reg("state", index_width(machine.states())).reset_to(0));
    let entry = m.read_rom(&table, concat(state.into_iter().chain([view.window]))).named("entry");
    m.when(view.shifts, || {
        output.data.set(entry.low(machine.channel_bits));
        if let Some(state) = state {
            let restarts = view.is_last & machine.restarts();
            m.when(restarts, || state.set(0))
                .else_when(view.is_full, || state.set(entry.high(state.width())));
        }
    });
    m.finish()
}

fn encoder_table(machine: &Machine) -> Rom {
    let state_bits = if machine.states() > 1 { index_width(machine.states()) } else { 0 };
    let mut words = vec![None; machine.states() << machine.view_bits()];
    for step in machine.moves().into_iter().flatten() {
        let edge = machine.edges[step.state][step.view as usize];
        words[step.state << machine.view_bits() | step.view as usize] =
            Some((edge.next as u64) << machine.channel_bits | u64::from(edge.word));
    }
    let doc =
        "The address is {state, source words in view}, and a word is {next state, channel word}.";
    small_as_logic(Rom::sparse("encode_table", doc, state_bits + machine.channel_bits, words))
}

pub(super) fn decoder(window: &Window) -> Module {
    let m = Builder::new("code", "a sliding-window decoder.");
    let input = Axis::input(&m, &Bus::plain(window.channel_bits));
    let output = Axis::output(&m, &Bus::decoded(window.source_bits));
    let lookahead = Lookahead {
        words: window.anticipation,
        filler: window.filler.into(),
        flush: window.anticipation - window.tail,
    };
    let view = lookahead.build(&m, input, input.data, output);

    m.section("The window of channel words gives the source word, and shows whether it is valid.");
    let history = (window.memory > 0).then(|| {
        m.reg("history", window.memory * window.channel_bits)
            .doc("The words before the present one")
            .reset_to(window.history)
    });
    let entry = m
        .read_rom(&decoder_table(window), concat(history.into_iter().chain([view.window])))
        .named("entry");
    m.when(view.shifts, || {
        output.data.set(entry.low(window.source_bits));
        output.user().set(entry.high(1).resize(2));
        if let Some(history) = history {
            m.when(view.is_last & window.restarts, || history.set(window.history))
                .else_when(view.is_full, || {
                    history.set(history.shifted_in(view.window.high(window.channel_bits)))
                });
        }
    });
    m.finish()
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
