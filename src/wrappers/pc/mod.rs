//! Constrained parity-check codes: blocks of a finite-state code that are also words of a cyclic code.
//!
//! The construction is from K. Cai and K. A. S. Immink, "A General Construction of Constrained
//! Parity-Check Codes for Optical Recording".

mod closing;
mod decoder;
mod design;
mod encoder;
mod model;
mod roms;
#[cfg(test)]
mod tests;
mod timetable;

use std::sync::Arc;

use design::ParityCode;

use crate::blocks::bus::Flag;
use crate::blocks::circuit::Circuit;
use crate::constraint::{Constraint, ParityCheck, RunLimits};
use crate::design::{Design, Family, Parameter, Preset, Recipe, SerialPace, Shape};
use crate::model::{Coder, Stream, Wordwise};

/// About the most channel bits of a corner frame.
const CORNER_BITS: usize = 60_000;

pub(crate) const FAMILY: Family = Family {
    name: "pc",
    summary: "a (d,k) code whose blocks also meet a parity check; the decoder gives the syndrome",
    parameters: &[
        Parameter {
            name: "code",
            summary: "the normal code, an fsm one, with + for its commas; default: fsm-9-13",
        },
        Parameter {
            name: "g",
            summary: "the generator polynomial, of degree 1 to 8, such as 1+x+x^4",
        },
        Parameter {
            name: "form",
            summary: "nrz checks the line levels and nrzi the transitions; default: nrz",
        },
        Parameter {
            name: "words",
            summary: "normal words in a block, 2 to 255; default: 100 bits a parity bit",
        },
        Parameter {
            name: "m2",
            summary: "source bits in the closing word, up to 20; default: as in a normal word",
        },
        Parameter {
            name: "n2",
            summary: "channel bits in the closing word, up to 40; default: the fewest",
        },
        Parameter {
            name: "k",
            summary: "most zeros in a row, up to 64; default: that of the normal code",
        },
    ],
    presets: &[
        Preset {
            name: "pc-66-97",
            summary: "Cai and Immink's (1,18) code with one parity bit",
            settings: "code=fsm-9-13,g=1+x,words=6,m2=12,n2=19",
        },
        Preset {
            name: "pc-135-198",
            summary: "Cai and Immink's (1,18) code with two parity bits",
            settings: "code=fsm-9-13,g=1+x+x^2,words=14,m2=9,n2=16",
        },
        Preset {
            name: "pc-279-409",
            summary: "Cai and Immink's (1,18) code with four parity bits",
            settings: "code=fsm-9-13,g=1+x+x^4,words=30,m2=9,n2=19",
        },
        Preset {
            name: "pc-52-97",
            summary: "Cai and Immink's d = 2 code with one parity bit, at k = 20",
            settings: "code=fsm-6-11,g=1+x,words=7,m2=10,n2=20,k=20",
        },
        Preset {
            name: "pc-218-407",
            summary: "Cai and Immink's d = 2 code with four parity bits, at k = 18",
            settings: "code=fsm-6-11,g=1+x+x^4,words=35,m2=8,n2=22,k=18",
        },
    ],
    examples: &[],
    page: "docs/codes/pc.md",
    recipe: Recipe::Wrapper {
        default: Some("fsm-9-13"),
        design: |params, inner| Ok(Box::new(Arc::new(ParityCode::new(params, inner)?))),
    },
};

impl ParityCode {
    fn purpose(&self, side: &str) -> String {
        let checked = if self.check.on_levels { "line levels" } else { "transitions" };
        format!(
            "a constrained parity-check {side}. A block is {} normal words of {} bits, and a closing \
             word of {} bits that makes its {checked} a multiple of {}.",
            self.words, self.normal.channel_bits, self.closing.channel_bits, self.check.polynomial
        )
    }

    fn syndrome(&self) -> Flag {
        Flag::field("syndrome", self.check.polynomial.degree())
    }
}

impl Design for Arc<ParityCode> {
    fn shape(&self) -> Shape {
        Shape {
            short_tail: self.normal.channel_bits,
            frames_join: true,
            status: vec![self.syndrome()],
            ..Shape::gapless(self.source_bits(), self.channel_bits(), self.data_width(), 1)
        }
    }

    /// Between frames the decoder is the slower circuit: it empties its delay line and sends one
    /// more source word, and then its timetable restarts.
    fn serial_pace(&self) -> SerialPace {
        let (usual, (normal_beats, closing_beats)) = (SerialPace::of(&self.shape()), self.beats());
        let draining = decoder::delay(self) + normal_beats.max(closing_beats);
        SerialPace {
            lost_between_frames: usual.lost_between_frames + draining,
            has_source_bursts: self.data_width() > 1,
            ..usual
        }
    }

    fn constraint(&self) -> Constraint {
        Constraint::runs(RunLimits { d: self.closing.d, k: Some(self.closing.k) })
    }

    fn parameters(&self) -> Vec<(&'static str, String)> {
        vec![
            ("code", self.name.clone()),
            ("g", self.check.polynomial.to_string()),
            ("form", if self.check.on_levels { "nrz" } else { "nrzi" }.to_owned()),
            ("words", self.words.to_string()),
            ("m2", self.closing.source_bits.to_string()),
            ("n2", self.closing.channel_bits.to_string()),
            ("k", self.closing.k.to_string()),
        ]
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let (normal, closing) = (&self.normal, &self.closing);
        let checked = if self.check.on_levels { "line levels" } else { "transitions" };
        vec![
            (
                "Block",
                format!(
                    "{} words of rate {}/{}, then a closing word of rate {}/{}",
                    self.words,
                    normal.source_bits,
                    normal.channel_bits,
                    closing.source_bits,
                    closing.channel_bits
                ),
            ),
            (
                "Parity check",
                format!("a block's {checked} are a multiple of {}", self.check.polynomial),
            ),
            ("Syndrome", "on the source bits of the closing word; 0 on all others".to_owned()),
        ]
    }

    fn error_flag(&self) -> String {
        "with a syndrome, on each word that is never sent before the next, and at a cut".to_owned()
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(self.source_bits(), model::Encoder::new(self.clone()))
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        Box::new(model::Decoder::new(self.clone()))
    }

    fn encoder_rtl(&self) -> Circuit {
        encoder::build(self)
    }

    fn decoder_rtl(&self) -> Circuit {
        decoder::build(self)
    }

    fn parity_check(&self) -> Option<ParityCheck> {
        Some(self.check)
    }

    /// One frame in which each state goes through its normal source words. The closing source word
    /// is in turn the least, the greatest and one in between.
    fn corner_sources(&self) -> Vec<Stream> {
        let (m1, m2) = (self.normal.source_bits, self.closing.source_bits);
        let mut encoder = model::Encoder::new(self.clone());
        let (mut source, mut channel) = (Stream::default(), Stream::default());
        let mut visits = vec![0_u64; self.normal.states()];
        for block in 0..(CORNER_BITS / self.channel_bits()) as u64 {
            for _ in 0..self.words {
                // An odd step reaches every word, and spreads them over the next states.
                let word = visits[encoder.state] * 0x9e37 % (1 << m1);
                visits[encoder.state] += 1;
                source.push_value(word, m1, 0);
                encoder.normal(word, &mut channel);
            }
            let word = [0, u64::MAX, block * 0x9e37][block as usize % 3] % (1 << m2);
            source.push_value(word, m2, 0);
            encoder.closing(word, &mut channel);
        }
        vec![source]
    }
}
