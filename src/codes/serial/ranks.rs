//! The registers of the two circuits, which are only wires with `latency=0`.

use super::EightTen;
use crate::blocks::axis::Axis;
use crate::blocks::pipeline::Pipeline;
use crate::rtl::{Builder, Sig};

/// Two ranks of registers and the output register, or none of them.
#[derive(Clone, Copy)]
pub(super) struct Ranks<'m> {
    m: &'m Builder,
    input: Axis<'m>,
    output: Axis<'m>,
    pipeline: Option<Pipeline<'m>>,
    lanes: usize,
}

impl<'m> Ranks<'m> {
    pub fn new(m: &'m Builder, code: EightTen, input: Axis<'m>, output: Axis<'m>) -> Self {
        let pipeline = code.is_pipelined.then(|| Pipeline::new(m, input, output, 2));
        Self { m, input, output, pipeline, lanes: code.symbols.count() }
    }

    /// The first in time first.
    pub fn lanes(self) -> Vec<Lane<'m>> {
        (0..self.lanes).map(|number| Lane { ranks: self, number }).collect()
    }

    /// A beat leaves this rank in this clock.
    pub fn leaves(self, rank: usize) -> Sig<'m> {
        self.pipeline.map_or(self.input.moves(), |pipeline| pipeline.leaves(rank))
    }

    pub fn send(self, data: Sig<'m>, flags: Sig<'m>) {
        let Some(pipeline) = self.pipeline else {
            return Axis { user: Some(flags), ..self.input }.pass_to(self.output, data);
        };
        self.m.when(pipeline.advances, || {
            self.output.data.set(data);
            self.output.user().set(flags);
        });
    }
}

/// Names the signals of one of the words of a beat.
#[derive(Clone, Copy)]
pub(super) struct Lane<'m> {
    ranks: Ranks<'m>,
    number: usize,
}

impl<'m> Lane<'m> {
    pub fn wire(self, name: &str, value: Sig<'m>) -> Sig<'m> {
        value.named(&self.name(name))
    }

    /// `value` in the next rank.
    pub fn hold(self, name: &str, value: Sig<'m>) -> Sig<'m> {
        match self.ranks.pipeline {
            Some(pipeline) => self.ranks.m.held(&self.name(name), pipeline.advances, value),
            None => self.wire(name, value),
        }
    }

    fn name(self, name: &str) -> String {
        if self.ranks.lanes == 1 { name.to_owned() } else { format!("word{}_{name}", self.number) }
    }
}
