//! Long runlength-limited block codes by enumeration with one set of weights.
//!
//! The enumeration is from L. Pátrovics and K. A. S. Immink, "Encoding of dklr-Sequences Using One
//! Weight Set". The floating-point weights and the merging constructions are from K. A. S. Immink,
//! "A Practical Method for Approaching the Channel Capacity of Constrained Channels".

mod batch;
mod corners;
mod decoder;
mod design;
mod encoder;
mod inequalities;
mod merging;
mod model;
mod schedule;
#[cfg(test)]
mod tests;
mod weights;

use std::sync::Arc;

use design::{Arch, Dklr};
use merging::Construction;

use super::enumerative::LANES;
use super::{Design, Family, Parameter, Preset, Shape};
use crate::constraint::Constraint;
use crate::model::{Coder, Stream, Wordwise};
use crate::rtl::Module;

pub(super) const FAMILIES: &[Family] = &[Family {
    name: "dklr",
    summary: "a long (d,k) block code near capacity, by enumeration",
    parameters: &[
        Parameter { name: "d", summary: "fewest zeros between ones, 0 to 32" },
        Parameter { name: "k", summary: "most zeros in a row, up to 255, or inf" },
        Parameter { name: "m", summary: "source bits in a word; default: the most that n carries" },
        Parameter {
            name: "n",
            summary: "channel bits in a word, merging bits included, up to 16384; default: the fewest",
        },
        Parameter {
            name: "p",
            summary: "bits in a weight's mantissa, or exact; default: the fewest, but exact with arch=wide",
        },
        Parameter {
            name: "merge",
            summary: "how words join: construction 1, 2 or 3; default: 2 where it applies",
        },
        Parameter {
            name: "arch",
            summary: "window (small and fast) or wide (the textbook datapath, for exact weights)",
        },
        LANES,
    ],
    presets: &[
        Preset {
            name: "rll-256-371",
            summary: "Immink's long (1,12) code, 3.5% denser than rate 2/3",
            settings: "d=1,k=12,m=256,n=371,p=9,merge=2",
        },
        Preset {
            name: "rll-256-466",
            summary: "Immink's long (2,15) code, 10% denser than rate 1/2",
            settings: "d=2,k=15,m=256,n=466,p=11,merge=3",
        },
    ],
    examples: &[
        "dklr:d=2,k=10,m=64",
        "dklr:d=0,k=5,m=53,n=54",
        "dklr:d=1,k=inf,m=32",
        "rll-256-371:lanes=12",
        "dklr:d=3,k=12,m=80,merge=3,arch=wide",
    ],
    page: "docs/codes/dklr.md",
    design: |params| Ok(Box::new(Arc::new(Dklr::new(params)?))),
}];

impl Design for Arc<Dklr> {
    fn shape(&self) -> Shape {
        Shape {
            parallel_words: self.lanes,
            // The decoder's output rests for a clock between words.
            decoder_clocks: self.n.max(self.m + 1),
            frames_join: self.merging.construction == Construction::Zeros,
            ..Shape::gapless(self.lanes * self.m, self.lanes * self.n, self.lanes, self.lanes)
        }
    }

    fn constraint(&self) -> Constraint {
        Constraint::runs(self.merging.limits)
    }

    fn parameters(&self) -> Vec<(&'static str, String)> {
        let limits = self.merging.limits;
        vec![
            ("d", limits.d.to_string()),
            ("k", limits.k.map_or("inf".to_owned(), |k| k.to_string())),
            ("m", self.m.to_string()),
            ("n", self.n.to_string()),
            ("p", self.p.map_or("exact".to_owned(), |p| p.to_string())),
            ("merge", (self.merge as u8).to_string()),
            ("arch", if self.arch == Arch::Window { "window" } else { "wide" }.to_owned()),
            ("lanes", self.lanes.to_string()),
        ]
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        vec![
            (
                "Word",
                format!(
                    "{} bits, then {}",
                    self.weights.len(),
                    crate::text::counted(self.merging.bits(), "merging bit")
                ),
            ),
            ("Codewords", format!("2^{:.3}", weights::log2(&self.codewords))),
            (
                "Error flag",
                "on every bit of a word that is no codeword, breaks d or k, or is cut short"
                    .to_owned(),
            ),
        ]
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(self.lanes * self.m, model::Encoder::new(self.clone()))
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(self.lanes * self.n, model::Decoder::new(self.clone()))
    }

    fn encoder_rtl(&self) -> Module {
        encoder::build(self)
    }

    fn decoder_rtl(&self) -> Module {
        decoder::build(self)
    }

    fn exact_checks(&self) -> Vec<(String, bool)> {
        self.inequalities()
    }

    fn corner_sources(&self) -> Vec<Stream> {
        self.hard_sources()
    }

    fn corner_channels(&self) -> Vec<Stream> {
        self.hard_channels()
    }
}
