//! The stream circuits of a wide table. Each takes one beat a clock.

use num_bigint::BigUint;

use super::{Dictionary, EntrySignals, LOOKUP_CLOCKS, Pages, offset_table};
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::pipeline::Pipeline;
use crate::design::Machine;
use crate::rtl::{Builder, Module, Rom, Sig, concat, index_width};

pub(super) fn encoder(machine: &Machine, symbols: usize) -> Module {
    let m = Builder::new("code", "a finite-state encoder.");
    let input = Axis::input(&m, &Bus::plain(symbols * machine.source_bits));
    let output = Axis::output(&m, &Bus::plain(symbols * machine.channel_bits));
    let pages = Pages::of(machine);

    m.section("The pipeline moves whenever its last stage is empty or being taken.");
    let advances = output.is_free().named("advances");
    let tail = (machine.tail > 0).then(|| {
        m.reg("tail", machine.tail).doc("One-hot: the beats that follow a frame").reset_to(0)
    });
    let in_tail = tail.map_or(m.zeros(1), |tail| tail.any().named("in_tail"));
    let offered = (input.valid | in_tail).named("offered");
    let takes = (advances & offered).named("takes");
    input.ready.drive(advances & !in_tail);
    if let Some(tail) = tail {
        m.when(takes, || tail.set(tail.shifted_in(input.last & !in_tail)));
    }
    let is_last = tail.map_or(input.last, |tail| tail.high(1));
    let chains_states = symbols > 1 && machine.states() > 1;
    let clocks = pages.clocks() + usize::from(chains_states);
    let valid = m.delay_line("valid", advances, offered, clocks).reset_to(0);
    output.valid.drive(valid.high(1));
    output.last.drive(m.delay_line("last", advances, is_last, clocks).high(1));

    m.section("The state and the source word give the next state and the channel word.");
    let filler = m.literal(machine.filler, machine.source_bits).repeat(symbols);
    let sources = in_tail.mux(filler, input.data).named("source").chunks(machine.source_bits);
    let words = if chains_states {
        let starts = chain_states(&m, machine, sources, advances, valid.low(1));
        m.each_word(starts, |[state, source]| {
            pages.fetch(&m, state, source, advances, advances).word
        })
    } else {
        let state = (machine.states() > 1).then(|| m.wire("state", pages.state_width()));
        let fetched = m.each_word(sources, |source| {
            pages.fetch(&m, state.unwrap_or(m.zeros(1)), source, takes, advances)
        });
        if let Some(state) = state {
            let started = m.held("started", takes, m.ones(1)).reset_to(0);
            started.doc("A ROM's output register has no reset");
            state.drive(started.mux(fetched[0].next_state, 0));
        }
        fetched.iter().map(|fetched| fetched.word).collect()
    };
    output.data.drive(concat(words));
    m.finish()
}

/// Gives the state and the source of each word a clock later. Only multiplexers are in the loop.
fn chain_states<'m>(
    m: &'m Builder,
    machine: &Machine,
    sources: Vec<Sig<'m>>,
    advances: Sig<'m>,
    is_valid: Sig<'m>,
) -> Vec<[Sig<'m>; 2]> {
    let register = m.reg("state", index_width(machine.states())).reset_to(0);
    let row = |source: usize| {
        let edges = machine.edges.iter().map(|edges| edges[source].next);
        edges.fold(BigUint::ZERO, |row, next| (row << register.width()) + next)
    };
    let doc = "By source word, the next state from each state, with that from state 0 on the left.";
    let width = machine.states() * register.width();
    let table = Rom::new("encode_next_states", doc, width, (0..1 << machine.source_bits).map(row));

    let mut state = register;
    let starts = m.each_word(sources, |source| {
        let row = m.fetch("next_states", advances, &table, source);
        let row = row.chunks(register.width());
        let next = m.case("next_state", state, (0..).zip(row.iter().copied()).skip(1), row[0]);
        [std::mem::replace(&mut state, next), m.held("source", advances, source)]
    });
    m.when(advances & is_valid, || register.set(state));
    starts
}

pub(super) fn decoder(dictionary: &Dictionary, symbols: usize) -> Module {
    let m = Builder::new("code", "a dictionary decoder.");
    let input = Axis::input(&m, &Bus::plain(symbols * dictionary.channel_bits));
    let output = Axis::output(&m, &Bus::decoded(symbols * dictionary.source_bits));

    let pipeline = if dictionary.looks_ahead {
        Pipeline::one_behind(&m, input, output, LOOKUP_CLOCKS + 1)
    } else {
        Pipeline::new(&m, input, output, LOOKUP_CLOCKS)
    };
    let entries = m.each_word(input.data.chunks(dictionary.channel_bits), |word| {
        dictionary.look_up(&m, word, pipeline.advances)
    });
    let results = if dictionary.looks_ahead {
        with_next_word(&m, dictionary, pipeline, &entries)
    } else {
        entries.iter().map(|entry| (entry.base, !entry.kind.low(1))).collect()
    };
    m.when(pipeline.advances, || {
        output.data.set(concat(results.iter().map(|&(source, _)| source)));
        output.user().set(m.any(results.iter().map(|&(_, error)| error)).resize(2));
    });
    m.finish()
}

/// The source and the error flag of each word of the beat before `entries`.
fn with_next_word<'m>(
    m: &'m Builder,
    dictionary: &Dictionary,
    pipeline: Pipeline<'m>,
    entries: &[EntrySignals<'m>],
) -> Vec<(Sig<'m>, Sig<'m>)> {
    m.section("A word waits for the next, whose kind tells what to add to its base.");
    let arrives = pipeline.leaves(LOOKUP_CLOCKS - 1).named("arrives");
    let waiting = m.each_word(entries, |entry| EntrySignals {
        kind: m.held("waiting_kind", arrives, entry.kind),
        row: m.held("waiting_row", arrives, entry.row),
        base: m.held("waiting_base", arrives, entry.base),
    });
    let offsets = offset_table(&dictionary.rows);
    m.each_word(waiting.iter().zip(waiting[1..].iter().chain(entries)), |(word, next)| {
        let base = m.held("base", pipeline.advances, word.base);
        let offset = m.fetch("offset", pipeline.advances, &offsets, concat([word.row, next.kind]));
        (base + offset.low(offset.width() - 1).resize(base.width()), offset.high(1))
    })
}
