//! The stream circuits of a wide table. Each takes one word a clock.

use super::{Dictionary, LOOKUP_CLOCKS, Pages, delay_line, offset_table};
use crate::blocks::axis::{Axis, Bus};
use crate::blocks::pipeline::Pipeline;
use crate::codes::table::Machine;
use crate::rtl::{Builder, Module, concat};

pub(super) fn encoder(machine: &Machine) -> Module {
    let m = Builder::new("code", "a finite-state encoder.");
    let input = Axis::input(&m, &Bus::plain(machine.source_bits));
    let output = Axis::output(&m, &Bus::plain(machine.channel_bits));
    let pages = Pages::of(machine);

    m.section("The pipeline moves whenever its last stage is empty or being taken.");
    let advances = output.is_free().named("advances");
    let tail = (machine.tail > 0).then(|| {
        m.reg("tail", machine.tail).doc("One-hot: the words that follow a frame").reset_to(0)
    });
    let in_tail = tail.map_or(m.zeros(1), |tail| tail.any().named("in_tail"));
    let offered = (input.valid | in_tail).named("offered");
    let takes = (advances & offered).named("takes");
    input.ready.drive(advances & !in_tail);
    if let Some(tail) = tail {
        m.when(takes, || tail.set(tail.shifted_in(input.last & !in_tail)));
    }
    let is_last = tail.map_or(input.last, |tail| tail.high(1));
    output
        .valid
        .drive(delay_line(&m, "valid", offered, pages.clocks(), advances).reset_to(0).high(1));
    output.last.drive(delay_line(&m, "last", is_last, pages.clocks(), advances).high(1));

    m.section("The state and the source word give the next state and the channel word.");
    let source = in_tail.mux(machine.filler, input.data).named("source");
    let state = (machine.states() > 1).then(|| m.wire("state", pages.state_width()));
    let fetched = pages.fetch(&m, state.unwrap_or(m.zeros(1)), source, takes, advances);
    if let Some(state) = state {
        let started = m.reg("started", 1).doc("A ROM's output register has no reset").reset_to(0);
        m.when(takes, || started.set(1));
        state.drive(started.mux(fetched.next_state, 0));
    }
    output.data.drive(fetched.word);
    m.finish()
}

pub(super) fn decoder(dictionary: &Dictionary) -> Module {
    let m = Builder::new("code", "a dictionary decoder.");
    let input = Axis::input(&m, &Bus::plain(dictionary.channel_bits));
    let output = Axis::output(&m, &Bus::decoded(dictionary.source_bits));

    let pipeline = if dictionary.looks_ahead {
        Pipeline::one_behind(&m, input, output, LOOKUP_CLOCKS + 1)
    } else {
        Pipeline::new(&m, input, output, LOOKUP_CLOCKS)
    };
    let entry = dictionary.look_up(&m, input.data, pipeline.advances);
    let (mut source, mut error) = (entry.base, !entry.kind.low(1));

    if dictionary.looks_ahead {
        m.section("A word waits for the next, whose kind tells what to add to its base.");
        let arrives = pipeline.leaves(LOOKUP_CLOCKS - 1).named("arrives");
        let row = m.held("waiting_row", arrives, entry.row);
        let base = m.held("base", pipeline.advances, m.held("waiting_base", arrives, entry.base));
        let read = m.read_rom(&offset_table(&dictionary.rows), concat([row, entry.kind]));
        let offset = m.held("offset", pipeline.advances, read);
        source = base + offset.low(offset.width() - 1).resize(base.width());
        error = offset.high(1);
    }
    m.when(pipeline.advances, || {
        output.data.set(source);
        output.user().set(error.resize(2));
    });
    m.finish()
}
