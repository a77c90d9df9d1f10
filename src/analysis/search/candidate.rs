//! One code that suits the channel, with what it costs.

use std::collections::HashSet;

use serde::Serialize;

use crate::analysis::error_propagation;
use crate::analysis::signal::DigitalSum;
use crate::bits::Bits;
use crate::constraint::{Constraint, Graph};
use crate::core::Core;
use crate::design::Side;
use crate::error::Result;
use crate::flow::{Synthesis, Target};
use crate::model::levels_of;

/// The digital sum is measured over this many channel bits of random data. Left to itself it
/// wanders over several hundred values in that time.
const SUM_BITS: usize = 1 << 17;
const MAX_DC_FREE_SPAN: u64 = 160;
const ERROR_TRIALS: usize = 64;
/// A constraint that takes more steps than this to compare with the channel's is passed over.
const MAX_COMPARED_STATES: usize = 200_000;

pub(super) struct Channel {
    pub constraint: Constraint,
    pub capacity: f64,
    pub dc_free: bool,
    graph: Graph,
}

impl Channel {
    pub fn new(constraint: Constraint, dc_free: bool) -> Self {
        Self { capacity: constraint.capacity(), graph: constraint.graph(), constraint, dc_free }
    }

    /// Whether every stream that `offered` allows is one that the channel takes.
    fn takes(&self, offered: &Constraint) -> bool {
        if offered.on_levels != self.constraint.on_levels {
            return false;
        }
        if let (Some(wanted), Some(given)) = (self.constraint.runs, offered.runs) {
            let keeps_runs = given.d >= wanted.d
                && wanted.k.is_none_or(|most| given.k.is_some_and(|k| k <= most));
            if !keeps_runs || self.constraint.only_runs().is_some() {
                return keeps_runs;
            }
        }
        let graph = offered.graph();
        let anywhere: Vec<usize> = (0..self.graph.states()).collect();
        let mut pending: Vec<(usize, Vec<usize>)> =
            (0..graph.states()).map(|state| (state, anywhere.clone())).collect();
        let mut seen = HashSet::new();
        while let Some((state, possible)) = pending.pop() {
            for (bit, next) in
                [false, true].into_iter().filter_map(|bit| Some((bit, graph.step(state, bit)?)))
            {
                let still = self.graph.step_all(&possible, bit);
                if still.is_empty() || seen.len() > MAX_COMPARED_STATES {
                    return false;
                }
                if seen.insert((next, still.clone())) {
                    pending.push((next, still));
                }
            }
        }
        true
    }
}

#[derive(Clone, Copy, Serialize)]
pub(super) struct Luts {
    pub encoder: usize,
    pub decoder: usize,
}

#[derive(Clone, Serialize)]
pub(super) struct Candidate {
    /// CODE text that `gen` accepts.
    pub code: String,
    pub source_bits: usize,
    pub channel_bits: usize,
    pub rate: f64,
    /// The rate as a share of the channel's capacity, not that of the code's own constraint.
    pub efficiency: f64,
    pub rom_bytes: usize,
    /// Through the encoder and the decoder, in channel bits.
    pub latency: u64,
    /// Wrong source bits for each wrong channel bit, on average.
    pub error_propagation: f64,
    /// The number of different values that the digital sum took.
    pub sum_span: u64,
    /// The area on an iCE40, once it has been synthesised.
    pub luts: Option<Luts>,
    /// The family and its settled parameters, which show when two CODE texts give the same code.
    #[serde(skip)]
    pub parameters: (&'static str, Vec<(&'static str, String)>),
    #[serde(skip)]
    core: Core,
}

impl Candidate {
    /// `None` if the family has no such code, or the code does not suit the channel.
    pub fn new(text: &str, channel: &Channel) -> Option<Self> {
        let core = Core::new(text.parse().ok()?);
        let (design, shape) = (core.code().design(), core.shape());
        let constraint = design.constraint();
        if !channel.takes(&constraint) {
            return None;
        }
        let source = Bits::random(
            (SUM_BITS as f64 * shape.rate()) as usize,
            &mut fastrand::Rng::with_seed(1),
        );
        let sent = core.encode(&source);
        let sum_span =
            DigitalSum::of(&if constraint.on_levels { sent } else { levels_of(&sent) }).span;
        if channel.dc_free && sum_span > MAX_DC_FREE_SPAN {
            return None;
        }
        let latency = |side: Side| {
            let bits_a_clock = shape.channel_bits as f64 / core.pace(side).clocks_per_word;
            (crate::cosim::latency(&core, side) as f64 * bits_a_clock).ceil() as u64
        };
        Some(Self {
            code: core.code().to_string(),
            source_bits: shape.source_bits,
            channel_bits: shape.channel_bits,
            rate: shape.rate(),
            efficiency: shape.rate() / channel.capacity,
            rom_bytes: core
                .roms()
                .iter()
                .map(|rom| rom.depth() * rom.width)
                .sum::<usize>()
                .div_ceil(8),
            latency: Side::BOTH.into_iter().map(latency).sum(),
            error_propagation: error_propagation(&core, ERROR_TRIALS, 1).mean_bit_errors,
            sum_span,
            luts: None,
            parameters: (core.code().family().name, design.parameters()),
            core,
        })
    }

    pub fn synthesise(&mut self) -> Result<()> {
        let [encoder, decoder] =
            Synthesis { core: &self.core, target: Target::Ice40, tied: false, seeds: 0 }
                .run()?
                .luts();
        self.luts = Some(Luts { encoder, decoder });
        Ok(())
    }

    /// No worse in any way that both have been measured in.
    pub fn is_as_good_as(&self, other: &Self) -> bool {
        let area = |candidate: &Self| candidate.luts.map(|luts| luts.encoder + luts.decoder);
        self.rate >= other.rate
            && self.rom_bytes <= other.rom_bytes
            && self.latency <= other.latency
            && self.error_propagation <= other.error_propagation
            && area(self).zip(area(other)).is_none_or(|(own, theirs)| own <= theirs)
    }
}
