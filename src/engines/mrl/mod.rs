//! Maximum-runlength codes with unconstrained positions.
//!
//! From A. J. van Wijngaarden and K. A. S. Immink, "Maximum Runlength-Limited Codes with Error
//! Control Capabilities". A small core code fills the constrained positions of a word so that k
//! holds whatever the other positions carry.

mod arithmetic;
mod construction;
mod design;
mod enumeration;
mod gates;
mod hardware;
mod model;
mod profile;
mod rules;
mod search;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use design::{Mrl, Request};

use crate::bits::Bits;
use crate::blocks::circuit::Circuit;
use crate::constraint::{Constraint, RunLimits};
use crate::design::{Design, Shape};
use crate::model::{Coder, Stream, Wordwise};
use crate::text::counted;

/// Cores up to this long are all tried in co-simulation.
const MAX_EXHAUSTIVE_BITS: usize = 12;

impl Design for Arc<Mrl> {
    fn shape(&self) -> Shape {
        let (m, n) = (self.source_bits(), self.channel_bits());
        Shape { frames_join: true, ..Shape::gapless(m, n, m, n) }
    }

    fn constraint(&self) -> Constraint {
        Constraint::runs(RunLimits { d: 0, k: Some(self.k) })
    }

    fn parameters(&self) -> Vec<(&'static str, String)> {
        vec![
            ("construction", self.construction.name().to_owned()),
            ("k", self.k.to_string()),
            ("m", self.source_bits().to_string()),
            ("n", self.channel_bits().to_string()),
            ("profile", self.profile.to_string()),
            ("reserve", self.reserved_places().len().to_string()),
            ("arch", if self.is_pipelined { "pipelined" } else { "flat" }.to_owned()),
        ]
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let (leading, trailing) = profile::edge_limits(self.k);
        let core = format!("rate {}/{}", self.core.source_bits(), self.core.len());
        let mut facts = vec![
            ("Core", format!("{core}, on the C positions of {}", self.profile)),
            ("Unconstrained", counted(self.profile.unconstrained().len(), "position")),
            ("Word ends", format!("at most {leading} zeros first and {trailing} last")),
        ];
        let reserved: Vec<String> = self
            .reserved_places()
            .iter()
            .map(|place| (self.channel_bits() - 1 - place).to_string())
            .collect();
        if !reserved.is_empty() {
            let places = reserved.join(", ");
            facts.push(("Reserved", format!("bits {places} of a word, where bit 0 is sent last")));
        }
        facts
    }

    fn error_flag(&self) -> String {
        "on each word whose core the encoder never sends".to_owned()
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(self.source_bits(), model::Encoder(self.clone()))
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(self.channel_bits(), model::Decoder(self.clone()))
    }

    fn encoder_rtl(&self) -> Circuit {
        hardware::encoder(self)
    }

    fn decoder_rtl(&self) -> Circuit {
        hardware::decoder(self)
    }

    /// Zeros in every unconstrained position, which is the worst case for k.
    fn corner_sources(&self) -> Vec<Stream> {
        let mut frame = Bits::new();
        for value in self.core.hard_sources(MAX_EXHAUSTIVE_BITS) {
            let core = Bits::from_value(value, self.core.source_bits());
            frame.append(&model::spread(&core, &self.layout.core_source, self.source_bits()));
        }
        vec![frame.into()]
    }

    /// Every pattern at each end of the core.
    fn corner_channels(&self) -> Vec<Stream> {
        let places = self.profile.constrained();
        let varied = places.len().min(MAX_EXHAUSTIVE_BITS);
        let mut starts = vec![0, places.len() - varied];
        starts.dedup();
        let frame = |start: usize| {
            let mut frame = Bits::new();
            for pattern in 0..1 << varied {
                let mut core = Bits::ones(start);
                core.push_value(pattern, varied);
                core.append(&Bits::ones(places.len() - core.len()));
                frame.append(&model::spread(&core, &places, self.channel_bits()));
            }
            frame.into()
        };
        starts.into_iter().map(frame).collect()
    }
}
