//! Guided scrambling: each block has 2^p scrambled forms, and the one that suits the channel best
//! is sent.
//!
//! The format is from K. A. S. Immink, J.-Y. Kim, S.-W. Suh and S. K. Ahn, "Efficient dc-Free RLL
//! Codes for Optical Recording".

mod design;
mod lane;
mod model;
mod packing;
mod search;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use design::Guided;

use crate::bits::Bits;
use crate::blocks::circuit::{Circuit, series};
use crate::constraint::Constraint;
use crate::design::{Design, Family, Parameter, Preset, Recipe, SerialPace, Shape};
use crate::model::{Chain, Coder, Stream, Wordwise};

/// About the most clocks that a corner frame takes.
const CORNER_CLOCKS: usize = 20_000;

pub(crate) const FAMILY: Family = Family {
    name: "gs",
    summary: "guided scrambling: DC control and shorter runs for any table code",
    parameters: &[
        Parameter {
            name: "code",
            summary: "the inner code, with + for its commas; default: fsm-9-13-k14",
        },
        Parameter { name: "p", summary: "guide bits, 1 to 10, for 2^p candidates" },
        Parameter { name: "words", summary: "inner words in a block, 2 to 512" },
        Parameter {
            name: "g",
            summary: "the scrambler's polynomial, of degree p; default: 1+x+x^p",
        },
        Parameter {
            name: "run",
            summary: "longer runs of zeros are avoided, 1 to 31; default: none is",
        },
        Parameter {
            name: "lanes",
            summary: "candidates weighed at once, up to 32; default: enough for a channel bit a clock, up to 4",
        },
    ],
    presets: &[Preset {
        name: "gs-9-13",
        summary: "Immink and Kim's DC-free d = 1 code of rate 0.68376, by guided scrambling",
        settings: "code=fsm-9-13-k14,p=5,words=45,run=10",
    }],
    examples: &[],
    page: "docs/codes/gs.md",
    recipe: Recipe::Wrapper {
        default: Some("fsm-9-13-k14"),
        design: |params, inner| Ok(Box::new(Arc::new(Guided::new(params, inner)?))),
    },
};

impl Guided {
    fn purpose(&self, side: &str) -> String {
        format!(
            "a guided-scrambling {side}. A block is {} guide bits and {} data bits, scrambled by {} \
             and sent as {} words of {} bits.",
            self.guide_bits(),
            self.source_bits(),
            self.scrambler,
            self.words,
            self.machine.channel_bits
        )
    }
}

impl Design for Arc<Guided> {
    fn shape(&self) -> Shape {
        let n = self.machine.channel_bits;
        let tail = self.machine.tail;
        Shape {
            encoder_clocks: search::clocks(self).max(packing::clocks(self)),
            decoder_clocks: packing::clocks(self),
            tail_words: tail / self.words,
            short_tail: tail % self.words * n,
            frames_join: !self.restarts(),
            ..Shape::gapless(self.source_bits(), self.channel_bits(), self.data_width(), n)
        }
    }

    /// The encoder's queue bridges a search that takes no longer than a block's channel bits. The
    /// decoder is done with each word before the bits of the next have come.
    fn serial_pace(&self) -> SerialPace {
        let shape = self.shape();
        let lost = |clocks: usize| if clocks > shape.channel_bits { clocks } else { 0 };
        let lost_in_word = [shape.encoder_clocks, shape.decoder_clocks].map(lost);
        let has_source_bursts = shape.data_width > shape.channel_width;
        SerialPace { lost_in_word, has_source_bursts, ..SerialPace::of(&shape) }
    }

    fn constraint(&self) -> Constraint {
        self.inner.constraint()
    }

    fn parameters(&self) -> Vec<(&'static str, String)> {
        let mut parameters = vec![
            ("code", self.name.clone()),
            ("p", self.guide_bits().to_string()),
            ("words", self.words.to_string()),
            ("g", self.scrambler.to_string()),
            ("lanes", self.lanes.to_string()),
        ];
        parameters.extend(self.run.map(|run| ("run", run.to_string())));
        parameters
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let (m, n) = (self.machine.source_bits, self.machine.channel_bits);
        let runs = self.run.map_or(String::new(), |run| {
            format!("the fewest runs of more than {run} zeros, then ")
        });
        vec![
            ("Block", format!("{} words of rate {m}/{n}, led by the guide bits", self.words)),
            (
                "Choice",
                format!(
                    "of {} candidates, that with {runs}the least digital sum",
                    1 << self.guide_bits()
                ),
            ),
        ]
    }

    fn error_flag(&self) -> String {
        "on each beat near a word that the inner decoder flags, and on a block's missing part"
            .to_owned()
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(self.source_bits(), model::Encoder::new(self.clone()))
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        let descrambler =
            Wordwise::boxed(self.machine.source_bits, model::Descrambler::new(self.clone()));
        Box::new(Chain(vec![self.inner.decoder_model(), descrambler]))
    }

    fn encoder_rtl(&self) -> Circuit {
        series("code", &self.purpose("encoder"), vec![packing::packer(self), search::build(self)])
    }

    fn decoder_rtl(&self) -> Circuit {
        let inner = series("inner", "the inner code's decoder.", vec![self.inner.decoder_rtl()]);
        series("code", &self.purpose("decoder"), vec![inner, packing::descrambler(self)])
    }

    /// Data that some candidate scrambles into a constant word, which strains the digital sum.
    fn corner_sources(&self) -> Vec<Stream> {
        let m = self.machine.source_bits;
        let mut channel = Bits::new();
        for block in 0..(CORNER_CLOCKS / search::clocks(self)).max(2) {
            (0..self.words).for_each(|_| channel.push_value((block * 0x9e37 % (1 << m)) as u64, m));
        }
        vec![Wordwise::boxed(m, model::Descrambler::new(self.clone())).frame(&channel.into())]
    }

    fn corner_channels(&self) -> Vec<Stream> {
        self.inner.corner_channels()
    }
}
