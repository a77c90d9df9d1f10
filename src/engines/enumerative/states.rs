//! The graph as the hardware follows it: a ROM with a word for each state.

use num_bigint::BigUint;

use super::trellis::Trellis;
use super::weights::Weights;
use crate::error::{Result, ensure};
use crate::rtl::{Builder, Rom, Sig, index_width};

const MAX_STATES: usize = 1 << 16;

/// The states that words pass through, numbered afresh.
pub(super) struct States {
    pub all: Vec<State>,
    /// The state of the graph that each stands for, in order.
    pub in_graph: Vec<usize>,
    pub start: usize,
}

pub(super) struct State {
    /// The state after a zero and that after a one, or `None` where no word goes on that way.
    pub next: [Option<usize>; 2],
    /// The column of its weight, or `None` if the next bit cannot be a one.
    pub column: Option<usize>,
}

/// A named part of each word of the ROM.
pub(super) struct StateField<'a> {
    pub name: &'static str,
    pub width: usize,
    /// `None` where it does not matter.
    pub value: &'a dyn Fn(&State) -> Option<usize>,
}

/// How the graph is followed in this clock.
pub(super) struct Move<'m> {
    pub happens: Sig<'m>,
    pub is_one: Sig<'m>,
    /// The next state is the start of a word, whatever the bit.
    pub restarts: Sig<'m>,
}

impl States {
    pub fn new(trellis: &Trellis, weights: &Weights) -> Result<Self> {
        let mut in_graph: Vec<usize> =
            trellis.layers.iter().flat_map(|layer| &layer.states).copied().collect();
        in_graph.sort_unstable();
        in_graph.dedup();
        ensure!(
            in_graph.len() <= MAX_STATES,
            "this code has {} states, past the limit of {MAX_STATES}: use shorter words",
            in_graph.len()
        );
        let number = |state: usize| in_graph.binary_search(&state).ok();
        let state = |&state: &usize| State {
            next: [false, true].map(|bit| number(trellis.graph.step(state, bit)?)),
            column: trellis.graph.step(state, true).map(|to| weights.column_by_target[&to]),
        };
        let all = in_graph.iter().map(state).collect();
        let start = number(trellis.start).expect("a word starts there");
        Ok(Self { all, in_graph, start })
    }

    /// The column of the state that a bit leads to.
    pub fn column_after(&self, state: &State, bit: bool) -> Option<usize> {
        self.all[state.next[usize::from(bit)]?].column
    }

    /// Keeps the present state's word in a register. Gives whether the state has a weight, and the
    /// `extra` fields of the word.
    pub fn follow<'m>(
        &self,
        hw: &'m Builder,
        name: &str,
        extra: &[StateField],
        step: &Move<'m>,
    ) -> (Sig<'m>, Vec<Sig<'m>>) {
        let width = index_width(self.all.len());
        let own = [
            StateField { name: "state_after_1", width, value: &|state| state.next[1] },
            StateField { name: "state_after_0", width, value: &|state| state.next[0] },
            StateField { name: "has_weight", width: 1, value: &|state| state.column.map(|_| 1) },
        ];
        let fields: Vec<&StateField> = own.iter().chain(extra).collect();
        let rom = self.rom(name, &fields);
        let present = hw.reg("present", rom.width).doc("The ROM entry of the present state");
        let mut high = rom.width;
        let wire = |field: &&StateField| {
            high -= field.width;
            present.slice(high..high + field.width).named(field.name)
        };
        let mut wires: Vec<Sig> = fields.iter().map(wire).collect();

        let start = hw.constant("START_STATE", self.start, width);
        let next = step.restarts.mux(start, step.is_one.mux(wires[0], wires[1]));
        let word = hw.read_rom(&rom, next.named("next_state"));
        hw.when(step.happens, || present.set(word));
        (wires[2], wires.split_off(own.len()))
    }

    fn rom(&self, name: &str, fields: &[&StateField]) -> Rom {
        let word = |state| {
            let append = |high: BigUint, field: &&StateField| {
                (high << field.width) + (field.value)(state).unwrap_or(0)
            };
            fields.iter().fold(BigUint::ZERO, append)
        };
        let names: Vec<&str> = fields.iter().map(|field| field.name).collect();
        let doc = format!("For each state of the graph, {{{}}}.", names.join(", "));
        let width = fields.iter().map(|field| field.width).sum();
        Rom::new(name, &doc, width, self.all.iter().map(word)).in_block_ram_unless_tiny()
    }
}
