//! The conversion for an alphabet whose size is a power of two: the source bits are the symbol.

use super::steps::{Conversion, joined};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::design::Shape;
use crate::model::{Chain, Coder, Stream};

pub(super) struct Direct {
    pub bits: usize,
}

impl Conversion for Direct {
    fn shape(&self, word_bits: usize) -> Shape {
        Shape::gapless(self.bits, word_bits, self.bits, word_bits)
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        vec![("Method", "one table look-up, with nothing to replace".to_owned())]
    }

    fn error_flag(&self) -> String {
        "on the bits of a word that is not in the alphabet".to_owned()
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        Box::new(Chain(Vec::new()))
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        Box::new(Chain(Vec::new()))
    }

    fn encoder_stages(&self) -> Vec<Circuit> {
        Vec::new()
    }

    fn decoder_stages(&self) -> Vec<Circuit> {
        let hw =
            CircuitBuilder::new("flags", "adds the control flag, which this code never raises.");
        let input = Axis::input(&hw, &Bus::checked(self.bits));
        let output = Axis::output(&hw, &Bus::decoded(self.bits));
        Axis { user: Some(input.user().resize(2)), ..input }.pass_to(output, input.data);
        vec![hw.finish()]
    }

    fn corner_sources(&self, symbols: &[u64]) -> Vec<Stream> {
        vec![joined(symbols.iter().copied(), self.bits).into()]
    }
}
