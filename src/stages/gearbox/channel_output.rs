//! The gearbox to the encoder's channel port. Fill completes its last beat.

use super::{Fill, sentence};
use crate::bits::Bits;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::Circuit;
use crate::blocks::gearbox::{Ending, gearbox};
use crate::design::Stage;
use crate::model::{Chain, Coder, Stream};

pub(crate) struct ChannelOutput {
    pub from: Bus,
    pub to: Bus,
    /// None if every frame is whole beats.
    pub fill: Option<Fill>,
}

impl Stage for ChannelOutput {
    fn description(&self) -> String {
        let text = sentence(&self.from, &self.to);
        if self.fill.is_none() {
            return text;
        }
        format!(
            "{text} Fill completes the last beat of a frame: zeros, with a one wherever a zero \
             might break the constraint."
        )
    }

    fn model(&self) -> Box<dyn Coder> {
        match self.fill.clone() {
            Some(fill) => Box::new(Filling { fill, width: self.to.width, bits: 0, state: 0 }),
            None => Box::new(Chain(Vec::new())),
        }
    }

    fn circuit(&self) -> Circuit {
        let build = |ending: Ending| gearbox("channel_gearbox", &self.from, &self.to, ending);
        match &self.fill {
            Some(fill) => build(Ending::Fill(&|hw, intake| fill.circuit(hw, intake))),
            None => build(Ending::Zeros),
        }
    }
}

/// Completes the last channel beat.
struct Filling {
    fill: Fill,
    width: usize,
    bits: usize,
    state: usize,
}

impl Coder for Filling {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        let recent = input.len().saturating_sub(self.fill.memory())..input.len();
        self.state =
            recent.fold(self.state, |state, at| self.fill.next_state(state, input.bits.bit(at)));
        self.bits += input.len();
        out.append(input);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        while !self.bits.is_multiple_of(self.width) {
            self.feed(&Bits::from_iter([self.fill.bit(self.state)]).into(), out);
        }
        (self.bits, self.state) = (0, 0);
    }
}
