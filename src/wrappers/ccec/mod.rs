//! (0,k) codes whose check bits are worked out after the constraint, and keep it whatever they are.
//!
//! The CC-EC schemes of A. J. van Wijngaarden and K. A. S. Immink, "Maximum Runlength-Limited Codes
//! with Error Control Capabilities".

mod banks;
mod binary;
mod check;
mod design;
mod interleaver;
mod layout;
#[cfg(test)]
mod tests;

use design::{Ccec, Scheme};
use layout::Slot;

use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, series};
use crate::constraint::{Constraint, RunLimits};
use crate::design::{Design, Family, Parameter, Preset, Recipe, Shape};
use crate::engines::error_control::damaged_blocks;
use crate::engines::error_control::reed_solomon::{SYMBOL_BITS, whole_blocks};
use crate::model::{Chain, Coder, Stream};
use crate::text::counted;

pub(crate) const FAMILY: Family = Family {
    name: "ccec",
    summary: "a (0,k) code with check bits that keep k whatever they are",
    parameters: &[
        Parameter {
            name: "scheme",
            summary: "where the check bits go: 1 after the data, 2 between its bits, 3 in places that its words reserve",
        },
        Parameter { name: "k", summary: "most zeros in a row, 1 to 64" },
        Parameter { name: "n", summary: "bits in a word of the constrained code" },
        Parameter { name: "words", summary: "its words in a block; default: 1" },
        Parameter { name: "check", summary: "rs (the default), hamming, crc8, crc16 or crc32" },
        Parameter {
            name: "t",
            summary: "wrong symbols that check=rs corrects, 1 to 32; default: 2",
        },
        SYMBOL_BITS,
        Parameter {
            name: "k0",
            summary: "for scheme 2, the k of the data; default: the largest that leaves room",
        },
    ],
    presets: &[
        Preset {
            name: "ccec-1",
            summary: "(0,6) words, then Reed-Solomon check bits with ones among them",
            settings: "scheme=1,k=6,n=129,words=2",
        },
        Preset {
            name: "ccec-2",
            summary: "(0,5) words, with Hamming check bits between their bits: (0,6) in all",
            settings: "scheme=2,k=6,n=65,words=2,check=hamming",
        },
        Preset {
            name: "ccec-3",
            summary: "(0,6) words with Reed-Solomon check bits in unconstrained positions",
            settings: "scheme=3,k=6,n=18,words=32",
        },
    ],
    examples: &["ccec:scheme=3,k=4,n=9,words=5,check=crc8"],
    page: "docs/codes/ccec.md",
    recipe: Recipe::Plain(|params| Ok(Box::new(Ccec::new(params)?))),
};

impl Ccec {
    fn purpose(&self, side: &str) -> String {
        let (k, bits, check) = (self.k, self.layout.len(), self.check.summary());
        format!("a (0,{k}) {side} for blocks of {bits} bits. The check is {check}.")
    }
}

impl Design for Ccec {
    fn shape(&self) -> Shape {
        let (inner, n) = (&self.inner, self.layout.len());
        let [encoder_loss, decoder_loss] = inner.lost_clocks();
        Shape {
            encoder_clocks: n + encoder_loss,
            decoder_clocks: self.check.decoder_clocks(n) + decoder_loss,
            frames_join: true,
            status: self.check.status().into_iter().collect(),
            ..Shape::gapless(inner.source_bits(), n, inner.shape.data_width, 1)
        }
    }

    fn constraint(&self) -> Constraint {
        Constraint::runs(RunLimits { d: 0, k: Some(self.k) })
    }

    fn parameters(&self) -> Vec<(&'static str, String)> {
        let mut parameters = vec![
            ("scheme", (self.scheme as u8).to_string()),
            ("k", self.k.to_string()),
            ("n", self.inner.shape.channel_bits.to_string()),
            ("words", self.inner.words.to_string()),
        ];
        parameters.extend(self.choice.parameters());
        parameters
            .extend((self.scheme == Scheme::Inserted).then(|| ("k0", self.data_k.to_string())));
        parameters
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let block = format!(
            "{} of {}, with {} check bits and {}",
            counted(self.inner.words, "word"),
            self.inner.code,
            self.layout.count(Slot::Check),
            counted(self.layout.count(Slot::Fixed), "fixed one"),
        );
        vec![("Block", block), ("Check", self.check.summary())]
    }

    fn error_flag(&self) -> String {
        "on a block with errors that are not corrected".to_owned()
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        let (inner, check) = (self.inner.encoder_model(), self.check.encoder_model());
        Box::new(Chain(vec![inner, check, self.layout.spreader_model()]))
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        let (inner, check) = (self.inner.decoder_model(), self.check.decoder_model());
        Box::new(Chain(vec![self.layout.gatherer_model(), check, inner]))
    }

    fn encoder_rtl(&self) -> Circuit {
        let mut stages = self.inner.encoder_rtl();
        stages.extend(self.check.encoder_rtl());
        stages.push(self.layout.spreader_rtl());
        series("code", &self.purpose("encoder"), stages)
    }

    fn decoder_rtl(&self) -> Circuit {
        let padder = whole_blocks(&Bus::plain(1), &Bus::checked(1), self.layout.len());
        let mut stages = vec![padder, self.layout.gatherer_rtl()];
        stages.extend(self.check.decoder_rtl(self.layout.len()));
        stages.push(self.inner.decoder_rtl(&self.shape().status));
        series("code", &self.purpose("decoder"), stages)
    }

    fn corner_sources(&self) -> Vec<Stream> {
        self.inner.corner_sources()
    }

    fn corner_channels(&self) -> Vec<Stream> {
        damaged_blocks(self, 6)
    }
}
