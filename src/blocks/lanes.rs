//! Lanes: copies of a datapath that work in lockstep, each on a word of its own.

use std::sync::Arc;

use super::axis::Axis;
use super::bus::Bus;
use super::circuit::{Circuit, CircuitBuilder};
use super::corner_turn::{CornerTurn, Order};
use crate::rtl::{Builder, Sig, concat};

/// A port of a lane: its name, the comment on it, and its signal.
pub(crate) type LanePort<'m> = (&'static str, &'static str, Sig<'m>);

/// Copies of a circuit: built in place if there is one, and as instances of a module if more.
pub(crate) struct Lanes {
    pub count: usize,
    pub name: &'static str,
    pub purpose: String,
}

impl Lanes {
    /// Every lane gets `shared` whole, and its own part of each of `own`, lane 0 the most
    /// significant. The results of the lanes are joined in the same way.
    pub fn build<'m, const S: usize, const O: usize, const R: usize>(
        &self,
        hw: &'m Builder,
        shared: [LanePort<'m>; S],
        own: [LanePort<'m>; O],
        circuit: impl for<'a> Fn(&'a Builder, [Sig<'a>; S], [Sig<'a>; O]) -> [LanePort<'a>; R],
    ) -> [Sig<'m>; R] {
        if self.count == 1 {
            return circuit(hw, shared.map(|(.., signal)| signal), own.map(|(.., signal)| signal))
                .map(|(.., result)| result);
        }
        let inner = Builder::new(self.name, &self.purpose);
        let shared_inputs =
            shared.map(|(name, doc, signal)| inner.input(name, signal.width()).doc(doc));
        let own_inputs =
            own.map(|(name, doc, signal)| inner.input(name, signal.width() / self.count).doc(doc));
        let outputs = circuit(&inner, shared_inputs, own_inputs).map(|(name, doc, result)| {
            inner.output(name, result.width()).doc(doc).drive(result);
            name
        });
        let module = Arc::new(inner.finish());

        hw.section(&format!(
            "The {} lanes, which work in lockstep on a word each. Where a signal has a part for \
             each lane, that of lane 0 is the most significant.",
            self.count
        ));
        let shared = shared.map(|(name, _, signal)| (name, signal));
        let parts = own.map(|(name, _, signal)| {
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
    let hw = CircuitBuilder::new(
        "flags",
        &format!("sets the error flag of a beat if any of its {lanes} bits belongs to a bad word."),
    );
    let (input, output) =
        (Axis::input(&hw, &Bus::plain(2 * lanes)), Axis::output(&hw, &Bus::decoded(lanes)));
    input.data.doc("{an error flag for each source bit, the source bits}");
    output.data.doc("Source bits, the first in time most significant");
    Axis { user: Some(input.data.high(lanes).any().resize(2)), ..input }
        .pass_to(output, input.data.low(lanes));
    hw.finish()
}
