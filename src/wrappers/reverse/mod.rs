//! A constrained code and Reed-Solomon together, in any of three orders.
//!
//! From K. A. S. Immink, "A Practical Method for Approaching the Channel Capacity of Constrained
//! Channels". With the constrained code first, errors are corrected before they can spread.

mod design;
#[cfg(test)]
mod tests;

use design::{Concatenation, Order};

use crate::blocks::bus::{Bus, Flag};
use crate::blocks::circuit::{Circuit, series};
use crate::constraint::Constraint;
use crate::design::{Design, Family, Parameter, Preset, Recipe, SerialPace, Shape};
use crate::engines::error_control::reed_solomon::{SYMBOL_BITS, whole_blocks};
use crate::engines::error_control::{damaged_blocks, resizer};
use crate::model::{Chain, Coder, Stream, whole_beats};
use crate::text::counted;

pub(crate) const FAMILY: Family = Family {
    name: "reverse",
    summary: "a constrained code with Reed-Solomon around it, so that errors do not spread",
    parameters: &[
        Parameter {
            name: "code",
            summary: "the constrained code, with + for its commas, such as dklr:d=1+k=7+m=64",
        },
        Parameter {
            name: "words",
            summary: "its words in a block; default: 1, or enough for 256 bits if 1 is too few or it has a tail",
        },
        Parameter {
            name: "t",
            summary: "wrong symbols that a block survives, 1 to 32; default: 4",
        },
        SYMBOL_BITS,
        Parameter {
            name: "order",
            summary: "reverse (the default), bliss (no compression) or conventional (Reed-Solomon first)",
        },
        Parameter { name: "q", summary: "bits that a symbol stands for; follows from the others" },
    ],
    presets: &[
        Preset {
            name: "rc-256-371",
            summary: "rll-256-371 in reverse concatenation: survives 4 damaged symbols a word",
            settings: "code=rll-256-371,words=1,t=4,s=8,order=reverse",
        },
        Preset {
            name: "rc-256-466",
            summary: "rll-256-466 in reverse concatenation: survives 4 damaged symbols a word",
            settings: "code=rll-256-466,words=1,t=4,s=8,order=reverse",
        },
    ],
    examples: &[
        "reverse:code=dklr:d=1+k=7+m=32,words=2,t=1,order=bliss",
        "reverse:code=dklr:d=1+k=7+m=8,words=12,t=1,order=conventional",
        "reverse:code=gs-9-13",
        "reverse:code=fsm-9-13",
    ],
    page: "docs/codes/reverse.md",
    recipe: Recipe::Wrapper {
        default: None,
        design: |params, inner| Ok(Box::new(Concatenation::new(params, inner)?)),
    },
};

impl Concatenation {
    fn is_conventional(&self) -> bool {
        self.order == Order::Conventional
    }

    /// The stages in series. The inner code may have error control of its own, and so ROMs with
    /// the names of ours and other contents. Those are renamed.
    fn in_series(&self, side: &str, stages: Vec<Circuit>) -> Circuit {
        let encoder = self.protection.encoder_rtl().into_iter();
        let own_stages = encoder.chain(self.protection.decoder_rtl(self.channel_bits()));
        let own_roms: Vec<_> = own_stages.flat_map(|stage| stage.roms()).collect();
        let (words, inner) = (counted(self.inner.words, "word"), &self.inner.code);
        let definition = self.protection.code.definition();
        let purpose = format!(
            "the {side} for blocks of {words} of {inner}, with error correction. {definition}"
        );
        let mut circuit = series("code", &purpose, stages);
        circuit.rename_roms_apart(&own_roms, &self.inner.code.rom_prefix());
        circuit
    }

    fn channel_bits(&self) -> usize {
        if self.is_conventional() { self.inner.bare_bits() } else { self.protection.block_bits() }
    }

    /// The most clocks that either circuit loses in a block, beyond any gaps of the inner code.
    fn own_lost_clocks(&self) -> usize {
        let inner = &self.inner;
        if self.is_conventional() {
            // Reed-Solomon moves one source bit a clock, so each may hold up such a code.
            let may_starve = inner.code.serial_pace().has_source_bursts;
            return if may_starve { inner.source_bits() } else { 0 };
        }
        // A code with a tail starts a frame for each block, which it does while the checks pass.
        let restart =
            if inner.has_tail() { inner.code.serial_pace().lost_between_frames } else { 0 };
        restart.saturating_sub(self.channel_bits() - inner.bits())
    }
}

impl Design for Concatenation {
    fn shape(&self) -> Shape {
        let (inner, n) = (&self.inner, self.channel_bits());
        let (m, data_width, tail) = match self.is_conventional() {
            true => (self.protection.data_bits, 1, inner.shape.tail_bits()),
            false => (inner.source_bits(), inner.shape.data_width, 0),
        };
        let [encoder_loss, decoder_loss] =
            inner.lost_clocks().map(|clocks| clocks + self.own_lost_clocks());
        Shape {
            encoder_clocks: n + encoder_loss,
            decoder_clocks: self.protection.decoder_clocks(n) + decoder_loss,
            tail_words: tail / n,
            short_tail: tail % n,
            frames_join: self.is_conventional() && inner.shape.frames_join,
            status: vec![self.protection.code.status()],
            ..Shape::gapless(m, n, data_width, 1)
        }
    }

    /// Only the conventional order has a tail. There the inner code restarts, and then fills its
    /// look-ahead at one source bit a clock.
    fn serial_pace(&self) -> SerialPace {
        let inner = self.inner.code.serial_pace();
        SerialPace {
            lost_between_frames: inner.lost_between_frames + 2 * self.inner.shape.source_bits,
            has_source_bursts: inner.has_source_bursts && !self.is_conventional(),
            ..SerialPace::of(&self.shape())
        }
    }

    fn constraint(&self) -> Constraint {
        match self.is_conventional() {
            true => self.inner.code.constraint(),
            false => Constraint::runs(self.protection.checks.limits),
        }
    }

    fn parameters(&self) -> Vec<(&'static str, String)> {
        let code = &self.protection.code;
        let order = Order::NAMES.iter().find(|(_, order)| *order == self.order);
        vec![
            ("code", self.inner.code.setting()),
            ("words", self.inner.words.to_string()),
            ("t", code.t().to_string()),
            ("s", code.cyclic.field.bits.to_string()),
            ("order", order.expect("every order has a name").0.to_owned()),
            ("q", self.protection.data.len().to_string()),
        ]
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let protection = &self.protection;
        let words = format!("{} of {}", counted(self.inner.words, "word"), self.inner.code);
        let (symbols, bits) = (protection.code.cyclic.checks(), protection.checks.len());
        let joints = protection.block_bits() - protection.data_bits - symbols * bits;
        let tail = match self.inner.shape.tail_bits() {
            0 => String::new(),
            bits => format!(" and its tail of {bits} bits"),
        };
        let block = match self.is_conventional() {
            true => format!("the data and {symbols} check symbols, sent as {words}"),
            false => format!(
                "{words}{tail}, then {symbols} check words of {bits} bits; {joints} bits join them"
            ),
        };
        vec![
            ("Block", block),
            ("Correction", protection.code.summary()),
            ("Symbol", format!("stands for {} bits", protection.data.len())),
        ]
    }

    fn error_flag(&self) -> String {
        "on a block that is past correcting; none after a correction".to_owned()
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        let checks = self.protection.encoder_model();
        Box::new(Chain(match self.is_conventional() {
            true => vec![checks, self.inner.code.encoder_model()],
            false => vec![self.inner.encoder_model(), checks],
        }))
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        let corrector = self.protection.decoder_model();
        Box::new(Chain(match self.is_conventional() {
            // The hardware's deserialiser completes a beat that the end of a frame cuts short.
            true => vec![
                whole_beats(self.inner.shape.channel_width),
                self.inner.code.decoder_model(),
                corrector,
            ],
            false => vec![corrector, self.inner.decoder_model()],
        }))
    }

    fn encoder_rtl(&self) -> Circuit {
        let (bit, mut stages) = (Bus::plain(1), Vec::new());
        if self.is_conventional() {
            stages.push(whole_blocks(&bit, &bit, self.protection.data_bits));
            stages.extend(self.protection.encoder_rtl());
            stages.extend(resizer("word_gearbox", &bit, &Bus::plain(self.inner.shape.data_width)));
            stages.extend(self.inner.bare_encoder_rtl());
        } else {
            stages.extend(self.inner.encoder_rtl());
            stages.extend(self.protection.encoder_rtl());
        }
        self.in_series("encoder", stages)
    }

    fn decoder_rtl(&self) -> Circuit {
        let (block_bits, mut stages) = (self.protection.block_bits(), Vec::new());
        let corrector = self.protection.decoder_rtl(self.channel_bits());
        if self.is_conventional() {
            stages.extend(self.inner.bare_decoder_rtl());
            let decoder = stages.pop().expect("it ends with the decoder");
            let decoded = Bus { flags: vec![Flag::ERROR], ..decoder.output().clone() };
            stages.extend(decoder.adapted_to(&decoded));
            stages.extend(resizer("word_gearbox", &decoded, &Bus::checked(1)));
            stages.push(whole_blocks(&Bus::checked(1), &Bus::checked(1), block_bits));
            stages.extend(corrector);
        } else {
            stages.push(whole_blocks(&Bus::plain(1), &Bus::checked(1), block_bits));
            stages.extend(corrector);
            stages.push(self.inner.decoder_rtl(&self.shape().status));
        }
        self.in_series("decoder", stages)
    }

    fn corner_sources(&self) -> Vec<Stream> {
        self.inner.corner_sources()
    }

    fn corner_channels(&self) -> Vec<Stream> {
        damaged_blocks(self, self.protection.code.cyclic.checks() + 2)
    }
}
