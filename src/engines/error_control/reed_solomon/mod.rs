//! Shortened Reed-Solomon codes, with a decoder for errors and erasures.

mod arithmetic;
mod blocks;
mod cyclic;
mod decoder;
mod design;
mod model;
mod solver;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use blocks::{Blockwise, whole_blocks};
pub(crate) use cyclic::Cyclic;
pub(crate) use design::{ReedSolomon, Strength};
pub(crate) use model::{Received, verdict_flags};

use crate::bits::Bits;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, series};
use crate::constraint::Constraint;
use crate::design::{Design, Parameter, Shape};
use crate::gf::Symbol;
use crate::model::{Coder, ERROR, Stream};

pub(crate) const SYMBOL_BITS: Parameter =
    Parameter { name: "s", summary: "bits in a Reed-Solomon symbol, 4 to 10; default: 8" };

impl ReedSolomon {
    /// The pace of the family `rs`. The search for roots takes a clock for each symbol, and the
    /// solver's steps before it may take about as long again.
    fn own_pace(&self) -> solver::Pace {
        self.pace(2 * self.cyclic.length().max(8 * self.cyclic.checks()))
    }

    fn symbols_of(&self, block: &Stream) -> Vec<Received> {
        let bits = self.cyclic.field.bits;
        let symbol = |start: usize| Received {
            value: block.bits.value(start, bits) as Symbol,
            is_erased: block.flags(start..start + bits) & ERROR != 0,
        };
        (0..block.len()).step_by(bits).map(symbol).collect()
    }

    fn push_symbols(&self, symbols: &[Symbol], flags: u32, out: &mut Stream) {
        for &symbol in symbols {
            out.push_value(symbol.into(), self.cyclic.field.bits, flags);
        }
    }
}

impl Design for Arc<ReedSolomon> {
    fn shape(&self) -> Shape {
        let (cyclic, bits) = (&self.cyclic, self.cyclic.field.bits);
        Shape {
            decoder_clocks: self.own_pace().clocks,
            frames_join: true,
            status: vec![self.status()],
            ..Shape::gapless(cyclic.message * bits, cyclic.length() * bits, bits, bits)
        }
    }

    fn constraint(&self) -> Constraint {
        Constraint::none()
    }

    fn parameters(&self) -> Vec<(&'static str, String)> {
        vec![
            ("t", self.t().to_string()),
            ("s", self.cyclic.field.bits.to_string()),
            ("symbols", self.cyclic.length().to_string()),
            ("poly", format!("{:#x}", self.cyclic.field.polynomial)),
            ("root", self.first_root.to_string()),
        ]
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        vec![("Correction", self.summary())]
    }

    fn error_flag(&self) -> String {
        "on a block that is past correcting, which passes as it came".to_owned()
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        let code = self.clone();
        Blockwise::boxed(self.shape().source_bits, move |block, out| {
            let message: Vec<Symbol> =
                code.symbols_of(block).iter().map(|symbol| symbol.value).collect();
            out.push(&block.bits, 0);
            code.push_symbols(&code.cyclic.check_symbols(&message), 0, out);
        })
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        let code = self.clone();
        Blockwise::boxed(self.shape().channel_bits, move |block, out| {
            let (message, flags) = code.decode(&code.symbols_of(block));
            code.push_symbols(&message, flags, out);
        })
    }

    fn encoder_rtl(&self) -> Circuit {
        let bus = Bus::plain(self.cyclic.field.bits);
        let stages = vec![
            whole_blocks(&bus, &bus, self.cyclic.message),
            self.cyclic.encoder_rtl(&self.definition()),
        ];
        series("code", &format!("an encoder. {}", self.definition()), stages)
    }

    fn decoder_rtl(&self) -> Circuit {
        let bits = self.cyclic.field.bits;
        let padder = whole_blocks(&Bus::plain(bits), &Bus::checked(bits), self.cyclic.length());
        let decoder = ReedSolomon::decoder_rtl(self, self.own_pace());
        series("code", &format!("a decoder. {}", self.definition()), vec![padder, decoder])
    }

    /// Every value of a symbol.
    fn corner_sources(&self) -> Vec<Stream> {
        let mut frame = Stream::default();
        let symbols: Vec<Symbol> = (0..=self.cyclic.field.order() as Symbol).collect();
        self.push_symbols(&symbols, 0, &mut frame);
        vec![frame]
    }

    /// The zero codeword with every number of errors and of missing symbols, to just past the limit.
    fn corner_channels(&self) -> Vec<Stream> {
        let (bits, length) = (self.cyclic.field.bits, self.cyclic.length());
        let mut rng = fastrand::Rng::with_seed(1);
        let mut damaged = |errors: usize, missing: usize| {
            let mut symbols = vec![0; length - missing];
            for place in rng.choose_multiple(0..symbols.len(), errors) {
                symbols[place] = rng.u16(1..1 << bits);
            }
            let mut block = Bits::new();
            symbols.iter().for_each(|&symbol| block.push_value(symbol.into(), bits));
            Stream::from(block)
        };
        let within = |errors: usize| 2 * self.t().saturating_sub(errors);
        let cases = (0..=self.t() + 1)
            .flat_map(|errors| [0, within(errors), within(errors) + 1].map(|cut| (errors, cut)));
        let cases = cases.filter(|&(_, missing)| missing < length);
        cases.map(|(errors, missing)| damaged(errors, missing)).collect()
    }
}
