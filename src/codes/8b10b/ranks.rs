//! The registers of the two circuits, which are only wires with `latency=0`.

use super::EightTen;
use crate::blocks::axis::Axis;
use crate::blocks::pipeline::Pipeline;
use crate::rtl::{Builder, Sig};

/// Two ranks of registers and the output register, or none of them.
#[derive(Clone, Copy)]
pub(super) struct Ranks<'m> {
    hw: &'m Builder,
    input: Axis<'m>,
    output: Axis<'m>,
    pipeline: Option<Pipeline<'m>>,
}

impl<'m> Ranks<'m> {
    pub fn new(hw: &'m Builder, code: EightTen, input: Axis<'m>, output: Axis<'m>) -> Self {
        let pipeline = code.is_pipelined.then(|| Pipeline::new(hw, input, output, 2));
        Self { hw, input, output, pipeline }
    }

    /// `value` in the next rank.
    pub fn hold(self, name: &str, value: Sig<'m>) -> Sig<'m> {
        match self.pipeline {
            Some(pipeline) => self.hw.held(name, pipeline.advances, value),
            None => value.named(name),
        }
    }

    /// A beat leaves this rank in this clock.
    pub fn leaves(self, rank: usize) -> Sig<'m> {
        self.pipeline.map_or(self.input.moves(), |pipeline| pipeline.leaves(rank))
    }

    pub fn send(self, data: Sig<'m>, flags: Sig<'m>) {
        let Some(pipeline) = self.pipeline else {
            return Axis { user: Some(flags), ..self.input }.pass_to(self.output, data);
        };
        self.hw.when(pipeline.advances, || {
            self.output.data.set(data);
            self.output.user().set(flags);
        });
    }
}
