//! The code's own encoder and decoder, as stages.

use std::sync::Arc;

use crate::blocks::circuit::Circuit;
use crate::design::{Design, Stage};
use crate::model::Coder;
use crate::text::counted;

/// The encoder of a code, at its native widths.
pub(crate) struct Encoding(pub Arc<dyn Design>);

/// The decoder of a code, at its native widths.
pub(crate) struct Decoding(pub Arc<dyn Design>);

impl Stage for Encoding {
    fn description(&self) -> String {
        let shape = self.0.shape();
        let text = format!(
            "The code's encoder. After `tlast` it pads the source with zeros to a multiple of {} \
             and sends all that it holds.",
            counted(shape.source_bits, "bit")
        );
        match shape.tail_bits() {
            0 => text,
            bits => format!(
                "{text} It then adds a tail of {bits} channel bits, which the decoder needs and drops."
            ),
        }
    }

    fn model(&self) -> Box<dyn Coder> {
        self.0.encoder_model()
    }

    fn circuit(&self) -> Circuit {
        self.0.encoder_rtl()
    }
}

impl Stage for Decoding {
    fn description(&self) -> String {
        "The code's decoder. It returns the encoder's padding as data, so carry the length of a \
         frame separately."
            .to_owned()
    }

    fn model(&self) -> Box<dyn Coder> {
        self.0.decoder_model()
    }

    fn circuit(&self) -> Circuit {
        self.0.decoder_rtl()
    }
}
