//! The constrained code inside a scheme, as stages whose channel side moves one bit a clock.
//!
//! The *bare* stages pass frames through as the code itself does. The others work in whole blocks,
//! and put the code's tail, if it has one, at the end of every block.

use super::block_frames;
use super::reed_solomon::{Blockwise, whole_blocks};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::gearbox::{Ending, gearbox};
use crate::design::{InnerCode, Shape};
use crate::error::{Result, ensure};
use crate::model::{Chain, Coder, Stream};
use crate::rtl::concat;

/// With shorter blocks, the bits that a decoder looks ahead at could fill the queue of blocks.
const LEAST_BLOCK_BITS: usize = 16;

/// A code with words of one length, and the number of its words that make a block.
pub(crate) struct Inner {
    pub code: InnerCode,
    pub shape: Shape,
    pub words: usize,
    /// The places in each word that carry nothing and are left out. With any, a word is one beat.
    unused: Vec<usize>,
}

impl Inner {
    pub fn new(code: InnerCode, words: usize, unused: Vec<usize>) -> Result<Self> {
        let inner = Self { shape: code.shape(), code, words, unused };
        ensure!(
            inner.bits() >= LEAST_BLOCK_BITS,
            "a block needs {LEAST_BLOCK_BITS} channel bits of data or more: raise words to {}",
            (LEAST_BLOCK_BITS - inner.shape.tail_bits()).div_ceil(inner.word_bits())
        );
        Ok(inner)
    }

    /// The source bits of a block.
    pub fn source_bits(&self) -> usize {
        self.words * self.shape.source_bits
    }

    /// The channel bits of a block, its tail included.
    pub fn bits(&self) -> usize {
        self.bare_bits() + self.shape.tail_bits()
    }

    /// The channel bits of the words of a block.
    pub fn bare_bits(&self) -> usize {
        self.words * self.word_bits()
    }

    pub fn has_tail(&self) -> bool {
        self.shape.tail_bits() > 0
    }

    fn word_bits(&self) -> usize {
        self.shape.channel_bits - self.unused.len()
    }

    /// The most clocks that the words of a block lose to gaps, in the encoder and in the decoder.
    pub fn lost_clocks(&self) -> [usize; 2] {
        self.code.serial_pace().lost_in_word.map(|clocks| self.words * clocks)
    }

    /// The most blocks that may be inside the code's circuit without holding up the next.
    pub(super) fn blocks_in_flight(&self) -> usize {
        // A plain decoder holds at most three words. A code with status flags checks blocks of its
        // own, and holds up to three more at each level of nesting.
        if self.shape.status.is_empty() { 4 } else { 16 }
    }

    /// The code's corner frames, with any control symbols as data, since a scheme carries none.
    pub fn corner_sources(&self) -> Vec<Stream> {
        self.code.corner_sources().into_iter().map(|frame| frame.bits.into()).collect()
    }

    fn used_places(&self) -> Vec<usize> {
        (0..self.shape.channel_width).filter(|place| !self.unused.contains(place)).collect()
    }

    /// Pads a frame with zeros to whole blocks, and encodes it.
    pub fn encoder_model(&self) -> Box<dyn Coder> {
        let mut stages = vec![
            Blockwise::boxed(self.source_bits(), |block, out| out.push(&block.bits, 0)),
            self.model_by_blocks(self.code.encoder_model(), self.source_bits()),
        ];
        if !self.unused.is_empty() {
            let places = self.used_places();
            stages.push(Blockwise::boxed(self.shape.channel_bits, move |word, out| {
                out.push(&places.iter().map(|&place| word.bits.bit(place)).collect(), 0);
            }));
        }
        Box::new(Chain(stages))
    }

    /// Decodes whole blocks. Only the code's own flags come out.
    pub(super) fn block_decoder_model(&self) -> Box<dyn Coder> {
        let mut decoder = self.model_by_blocks(self.code.decoder_model(), self.bits());
        if !self.unused.is_empty() {
            let (places, length) = (self.used_places(), self.shape.channel_bits);
            let widener = Blockwise::boxed(places.len(), move |word, out| {
                let bit = |place| places.binary_search(&place).is_ok_and(|at| word.bits.bit(at));
                out.push(&(0..length).map(bit).collect(), 0);
            });
            decoder = Box::new(Chain(vec![widener, decoder]));
        }
        decoder
    }

    /// The circuits of [`Self::encoder_model`].
    pub fn encoder_rtl(&self) -> Vec<Circuit> {
        let data = Bus::plain(self.shape.data_width);
        let mut stages = vec![whole_blocks(&data, &data, self.source_bits() / data.width)];
        let encoder = self.circuit_by_blocks(self.own_encoder(), self.source_bits());
        stages.extend(self.serial_encoder(encoder));
        stages
    }

    /// The circuits of [`Self::block_decoder_model`].
    pub(super) fn block_decoder_rtl(&self) -> Vec<Circuit> {
        self.serial_decoder(self.circuit_by_blocks(self.own_decoder(), self.bits()))
    }

    /// From plain source beats to single channel bits, with one tail after each frame.
    pub fn bare_encoder_rtl(&self) -> Vec<Circuit> {
        self.serial_encoder(self.own_encoder())
    }

    /// From single channel bits to source beats, with one tail after each frame.
    pub fn bare_decoder_rtl(&self) -> Vec<Circuit> {
        self.serial_decoder(self.own_decoder())
    }

    fn own_encoder(&self) -> Circuit {
        self.code.encoder_rtl().renamed("inner")
    }

    fn own_decoder(&self) -> Circuit {
        self.code.decoder_rtl().renamed("inner")
    }

    /// A code with no tail runs on from block to block, and so needs no frame for each.
    fn model_by_blocks(&self, coder: Box<dyn Coder>, bits: usize) -> Box<dyn Coder> {
        if self.has_tail() { block_frames::model(coder, bits) } else { coder }
    }

    fn circuit_by_blocks(&self, circuit: Circuit, bits: usize) -> Circuit {
        match self.has_tail() {
            true => block_frames::circuit(circuit, bits, self.blocks_in_flight()),
            false => circuit,
        }
    }

    fn serial_encoder(&self, encoder: Circuit) -> Vec<Circuit> {
        let places = self.used_places();
        let mut stages = Vec::from_iter(data_only(encoder.input()));
        // No control symbol is ever asked for, so none is refused either.
        stages.extend(encoder.adapted_to(&Bus::plain(self.shape.channel_width)));
        if !self.unused.is_empty() {
            let sources: Vec<_> = places.iter().copied().map(Some).collect();
            let purpose = "drops the places that each word reserves for check bits.";
            stages.push(rewiring("narrower", purpose, self.shape.channel_width, &sources));
        }
        stages.extend(resizer("serialiser", &Bus::plain(places.len()), &Bus::plain(1)));
        stages
    }

    fn serial_decoder(&self, decoder: Circuit) -> Vec<Circuit> {
        let places = self.used_places();
        let mut stages =
            Vec::from_iter(resizer("deserialiser", &Bus::plain(1), &Bus::plain(places.len())));
        if !self.unused.is_empty() {
            let source = |place| places.binary_search(&place).ok();
            let sources: Vec<_> = (0..self.shape.channel_width).map(source).collect();
            let purpose = "puts zeros in the places that each word reserves for check bits.";
            stages.push(rewiring("widener", purpose, places.len(), &sources));
        }
        stages.push(decoder);
        stages
    }
}

/// A gearbox, if the buses differ. Zeros complete the last beat of a frame.
pub(crate) fn resizer(name: &str, from: &Bus, to: &Bus) -> Option<Circuit> {
    (from != to).then(|| gearbox(name, from, to, Ending::Zeros))
}

/// Wires from plain beats to an encoder's input `to`, if that can ask for control symbols.
fn data_only(to: &Bus) -> Option<Circuit> {
    (!to.flags.is_empty()).then(|| {
        let hw = CircuitBuilder::new("data_only", "never asks for a control symbol.");
        let (input, output) = (Axis::input(&hw, &Bus::plain(to.width)), Axis::output(&hw, to));
        Axis { user: Some(hw.zeros(to.user_width())), ..input }.pass_to(output, input.data);
        hw.finish_wiring()
    })
}

/// A stage whose output has the input's bit from each of these places, or a zero for `None`.
fn rewiring(name: &str, purpose: &str, width: usize, sources: &[Option<usize>]) -> Circuit {
    let hw = CircuitBuilder::new(name, purpose);
    let input = Axis::input(&hw, &Bus::plain(width));
    let output = Axis::output(&hw, &Bus::plain(sources.len()));
    let bits = input.data.chunks(1);
    input.pass_to(
        output,
        concat(sources.iter().map(|from| from.map_or(hw.zeros(1), |at| bits[at]))),
    );
    // It is only wires, but the released latency of `ccec-3 --pipeline` counts a slice after it.
    hw.finish()
}
