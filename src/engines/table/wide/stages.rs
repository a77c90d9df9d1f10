//! The stream circuits of a wide table. Each takes one beat a clock.

use num_bigint::BigUint;

use super::{Dictionary, EntrySignals, LOOKUP_CLOCKS, Pages, offset_table};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::pipeline::Pipeline;
use crate::design::Machine;
use crate::engines::table::hardware::{encoder_purpose, word_sizes};
use crate::rtl::{Builder, Rom, Sig, concat, index_width};

pub(super) fn encoder(machine: &Machine, symbols: usize) -> Circuit {
    let hw = CircuitBuilder::new("code", &encoder_purpose(machine, symbols));
    let input = Axis::input(&hw, &Bus::plain(symbols * machine.source_bits));
    let output = Axis::output(&hw, &Bus::plain(symbols * machine.channel_bits));
    let pages = Pages::of(machine);

    hw.section("The pipeline moves whenever its last stage is empty or being taken.");
    let advances = output.is_free().named("advances");
    let tail = (machine.tail > 0).then(|| {
        hw.reg("tail", machine.tail)
            .doc("One-hot: which of the filler beats after the end of a frame is due")
            .reset_to(0)
    });
    let in_tail = tail.map_or(hw.zeros(1), |tail| tail.any().named("in_tail"));
    let offered = (input.valid | in_tail).named("offered");
    let takes = (advances & offered).named("takes");
    input.ready.drive(advances & !in_tail);
    if let Some(tail) = tail {
        hw.when(takes, || tail.set(tail.shifted_in(input.last & !in_tail)));
    }
    let is_last = tail.map_or(input.last, |tail| tail.high(1));
    let chains_states = symbols > 1 && machine.states() > 1;
    let clocks = pages.clocks() + usize::from(chains_states);
    let valid = hw.delay_line("valid", advances, offered, clocks).reset_to(0);
    output.valid.drive(valid.high(1));
    output.last.drive(hw.delay_line("last", advances, is_last, clocks).high(1));

    hw.section("The state and the source word give the next state and the channel word.");
    let filler = hw.literal(machine.filler, machine.source_bits).repeat(symbols);
    let sources = in_tail.mux(filler, input.data).named("source").chunks(machine.source_bits);
    let words = if chains_states {
        let starts = chain_states(&hw, machine, sources, advances, valid.low(1));
        hw.each_word(starts, |[state, source]| {
            pages.fetch(&hw, state, source, advances, advances).word
        })
    } else {
        let state = (machine.states() > 1).then(|| hw.wire("state", pages.state_width()));
        let fetched = hw.each_word(sources, |source| {
            pages.fetch(&hw, state.unwrap_or(hw.zeros(1)), source, takes, advances)
        });
        if let Some(state) = state {
            let started = hw.held("started", takes, hw.ones(1)).reset_to(0);
            started.doc("A word has been looked up since reset. Until then the state is 0, as the ROM's output has no reset");
            state.drive(started.mux(fetched[0].next_state, 0));
        }
        fetched.iter().map(|fetched| fetched.word).collect()
    };
    output.data.drive(concat(words));
    hw.finish()
}

/// For a beat of several words, gives the state and the source of each word, a clock later. The
/// next state from every state is fetched first, so the path from state to state holds only
/// multiplexers and no ROM.
fn chain_states<'m>(
    hw: &'m Builder,
    machine: &Machine,
    sources: Vec<Sig<'m>>,
    advances: Sig<'m>,
    is_valid: Sig<'m>,
) -> Vec<[Sig<'m>; 2]> {
    let register = hw.reg("state", index_width(machine.states())).reset_to(0);
    let row = |source: usize| {
        let edges = machine.edges.iter().map(|edges| edges[source].next);
        edges.fold(BigUint::ZERO, |row, next| (row << register.width()) + next)
    };
    let doc = "The address is a source word, and a word lists the next state from each state, with \
               that from state 0 on the left.";
    let width = machine.states() * register.width();
    let table = Rom::new("encode_next_states", doc, width, (0..1 << machine.source_bits).map(row));

    let mut state = register;
    let starts = hw.each_word(sources, |source| {
        let row = hw.fetch("next_states", advances, &table, source);
        let row = row.chunks(register.width());
        let next = hw.case("next_state", state, (0..).zip(row.iter().copied()).skip(1), row[0]);
        [std::mem::replace(&mut state, next), hw.held("source", advances, source)]
    });
    hw.when(advances & is_valid, || register.set(state));
    starts
}

pub(super) fn decoder(dictionary: &Dictionary, symbols: usize) -> Circuit {
    let sizes = word_sizes(dictionary.channel_bits, dictionary.source_bits, symbols);
    let hw = CircuitBuilder::new("code", &format!("a dictionary decoder of {sizes}."));
    let input = Axis::input(&hw, &Bus::plain(symbols * dictionary.channel_bits));
    let output = Axis::output(&hw, &Bus::decoded(symbols * dictionary.source_bits));

    let pipeline = if dictionary.looks_ahead {
        Pipeline::one_behind(&hw, input, output, LOOKUP_CLOCKS + 1)
    } else {
        Pipeline::new(&hw, input, output, LOOKUP_CLOCKS)
    };
    let entries = hw.each_word(input.data.chunks(dictionary.channel_bits), |word| {
        dictionary.look_up(&hw, word, pipeline.advances)
    });
    let results = if dictionary.looks_ahead {
        with_next_word(&hw, dictionary, pipeline, &entries)
    } else {
        entries.iter().map(|entry| (entry.base, !entry.kind.low(1))).collect()
    };
    hw.when(pipeline.advances, || {
        output.data.set(concat(results.iter().map(|&(source, _)| source)));
        output.user().set(hw.any(results.iter().map(|&(_, error)| error)).resize(2));
    });
    hw.finish()
}

/// Decodes a code that looks one word ahead. Gives the source word and the error flag of each word
/// in the beat before the one that `entries` describes.
fn with_next_word<'m>(
    hw: &'m Builder,
    dictionary: &Dictionary,
    pipeline: Pipeline<'m>,
    entries: &[EntrySignals<'m>],
) -> Vec<(Sig<'m>, Sig<'m>)> {
    hw.section(
        "Each word waits for the next. Its source word is its base plus an offset, which \
         depends on the kind of that next word: the set of states that can send it.",
    );
    let arrives = pipeline.leaves(LOOKUP_CLOCKS - 1).named("arrives");
    let waiting = hw.each_word(entries, |entry| EntrySignals {
        kind: hw.held("waiting_kind", arrives, entry.kind),
        row: hw.held("waiting_row", arrives, entry.row),
        base: hw.held("waiting_base", arrives, entry.base),
    });
    let offsets = offset_table(&dictionary.rows);
    hw.each_word(waiting.iter().zip(waiting[1..].iter().chain(entries)), |(word, next)| {
        let base = hw.held("base", pipeline.advances, word.base);
        let offset = hw.fetch("offset", pipeline.advances, &offsets, concat([word.row, next.kind]));
        (base + offset.low(offset.width() - 1).resize(base.width()), offset.high(1))
    })
}
