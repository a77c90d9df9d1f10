//! One circuit many times over, in lockstep.

use std::sync::Arc;

use super::axis::Axis;
use super::bus::Bus;
use super::circuit::{Circuit, CircuitBuilder};
use super::corner_turn::{CornerTurn, Order};
use crate::rtl::{Builder, Sig, concat};

/// A named signal of a lane's interface.
pub(crate) type Named<'m> = (&'static str, Sig<'m>);

/// Copies of a circuit: built in place if there is one, and as instances of a module if more.
pub(crate) struct Lanes {
    pub count: usize,
    pub name: &'static str,
    pub purpose: &'static str,
}

impl Lanes {
    /// Every lane gets `shared` whole, and its own part of each of `own`, lane 0 the most
    /// significant. The results of the lanes are joined in the same way.
    pub fn build<'m, const S: usize, const O: usize, const R: usize>(
        &self,
        hw: &'m Builder,
        shared: [Named<'m>; S],
        own: [Named<'m>; O],
        circuit: impl for<'a> Fn(&'a Builder, [Sig<'a>; S], [Sig<'a>; O]) -> [Named<'a>; R],
    ) -> [Sig<'m>; R] {
        if self.count == 1 {
            return circuit(hw, shared.map(|(_, signal)| signal), own.map(|(_, signal)| signal))
                .map(|(_, result)| result);
        }
        let inner = Builder::new(self.name, self.purpose);
        let shared_inputs = shared.map(|(name, signal)| inner.input(name, signal.width()));
        let own_inputs = own.map(|(name, signal)| inner.input(name, signal.width() / self.count));
        let outputs = circuit(&inner, shared_inputs, own_inputs).map(|(name, result)| {
            inner.output(name, result.width()).drive(result);
            name
        });
        let module = Arc::new(inner.finish());

        hw.section("The lanes.");
        let parts = own.map(|(name, signal)| {
            (name, signal.named(&format!("all_{name}")).chunks(signal.width() / self.count))
        });
        let place = |index: usize| {
            let lane = hw.instance(&format!("{}_{index}", self.name), module.clone());
            for (name, signal) in
                shared.into_iter().chain(parts.iter().map(|(name, parts)| (*name, parts[index])))
            {
                lane.connect(name, signal);
            }
            outputs.map(|name| lane.output(name))
        };
        let results: Vec<[Sig; R]> = (0..self.count).map(place).collect();
        std::array::from_fn(|index| concat(results.iter().map(|lane| lane[index])))
    }
}

/// The stages that put an encoder in lanes, with words of `m` and `n` bits, between two streams.
pub(crate) fn between_corner_turns(
    coder: Circuit,
    lanes: usize,
    [m, n]: [usize; 2],
) -> Vec<Circuit> {
    if lanes == 1 {
        return vec![coder];
    }
    let turn = |word| CornerTurn { lanes, word, planes: 1 };
    vec![
        turn(m).build("to_lanes", Order::Stream, Order::Lanes),
        coder,
        turn(n).build("to_stream", Order::Lanes, Order::Stream),
    ]
}

/// The last stage of a decoder in lanes. Its input has an error flag for each bit, then the bits.
pub(crate) fn beat_flags(lanes: usize) -> Circuit {
    let hw = CircuitBuilder::new("flags", "flags a beat if any of its bits is of a bad word.");
    let (input, output) =
        (Axis::input(&hw, &Bus::plain(2 * lanes)), Axis::output(&hw, &Bus::decoded(lanes)));
    Axis { user: Some(input.data.high(lanes).any().resize(2)), ..input }
        .pass_to(output, input.data.low(lanes));
    hw.finish()
}
