//! The constrained code inside a scheme, run as one stream of a bit a clock across the blocks.

use super::reed_solomon::{Blockwise, whole_blocks};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::blocks::gearbox::{Ending, gearbox};
use crate::design::{Framing, InnerCode, Shape};
use crate::error::{Result, ensure};
use crate::model::{Chain, Coder, Stream};
use crate::rtl::concat;

/// A decoder may look this far ahead, which must not fill the queue of flags.
const LEAST_BLOCK_BITS: usize = 16;

pub(crate) struct Inner {
    pub code: InnerCode,
    pub shape: Shape,
    /// In a block.
    pub words: usize,
    /// Places in each word, which is then one beat, that carry nothing and are left out.
    unused: Vec<usize>,
}

impl Inner {
    pub fn new(code: InnerCode, words: usize, unused: Vec<usize>) -> Result<Self> {
        let shape = code.shape();
        ensure!(
            shape.framing == Framing::Fixed && shape.tail_bits() == 0,
            "{code} does not send exactly one word of fixed length for each that it takes: use a \
             block code, such as one of the family dklr"
        );
        ensure!(
            code.legal_source(1, &mut fastrand::Rng::with_seed(0)).is_none(),
            "{code} carries only some source words: use a code that takes any data"
        );
        let inner = Self { code, shape, words, unused };
        ensure!(
            inner.bits() >= LEAST_BLOCK_BITS,
            "a block needs {LEAST_BLOCK_BITS} channel bits of data or more: raise words to {}",
            LEAST_BLOCK_BITS.div_ceil(inner.word_bits())
        );
        Ok(inner)
    }

    pub fn source_bits(&self) -> usize {
        self.words * self.shape.source_bits
    }

    /// The channel bits that it gives for a block.
    pub fn bits(&self) -> usize {
        self.words * self.word_bits()
    }

    fn word_bits(&self) -> usize {
        self.shape.channel_bits - self.unused.len()
    }

    /// The most clocks that a block loses, in the encoder and the decoder, to a code with gaps.
    pub fn lost_clocks(&self) -> [usize; 2] {
        let beats = self.shape.channel_bits / self.shape.channel_width;
        [self.shape.encoder_clocks, self.shape.decoder_clocks]
            .map(|clocks| if clocks > beats { self.words * clocks } else { 0 })
    }

    /// The code's own, with any control symbols as data, since a scheme carries none.
    pub fn corner_sources(&self) -> Vec<Stream> {
        self.code.corner_sources().into_iter().map(|frame| frame.bits.into()).collect()
    }

    fn used_places(&self) -> Vec<usize> {
        (0..self.shape.channel_width).filter(|place| !self.unused.contains(place)).collect()
    }

    /// Pads a frame to whole blocks, and encodes it.
    pub fn encoder_model(&self) -> Box<dyn Coder> {
        let mut stages = vec![
            Blockwise::boxed(self.source_bits(), |block, out| out.push(&block.bits, 0)),
            self.code.encoder_model(),
        ];
        if !self.unused.is_empty() {
            let places = self.used_places();
            stages.push(Blockwise::boxed(self.shape.channel_bits, move |word, out| {
                out.push(&places.iter().map(|&place| word.bits.bit(place)).collect(), 0);
            }));
        }
        Box::new(Chain(stages))
    }

    /// Its own flags come out, and no others.
    pub fn bare_decoder_model(&self) -> Box<dyn Coder> {
        let mut decoder = self.code.decoder_model();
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

    pub fn encoder_rtl(&self) -> Vec<Circuit> {
        let data = Bus::plain(self.shape.data_width);
        self.then_encoder(vec![whole_blocks(&data, &data, self.source_bits() / data.width)])
    }

    /// These circuits, which send plain source beats, and then the encoder. Their frames must be
    /// whole blocks.
    pub fn then_encoder(&self, mut stages: Vec<Circuit>) -> Vec<Circuit> {
        let (places, encoder) = (self.used_places(), self.code.encoder_rtl().renamed("inner"));
        // No control symbol is ever asked for, so none is refused either.
        let source = stages.pop().expect("a circuit sends the source");
        stages.extend(source.adapted_to(encoder.input()));
        stages.extend(encoder.adapted_to(&Bus::plain(self.shape.channel_width)));
        if !self.unused.is_empty() {
            let sources: Vec<_> = places.iter().copied().map(Some).collect();
            stages.push(wiring("narrower", self.shape.channel_width, &sources));
        }
        stages.extend(resizer("serialiser", &Bus::plain(places.len()), &Bus::plain(1)));
        stages
    }

    pub fn bare_decoder_rtl(&self) -> Vec<Circuit> {
        let places = self.used_places();
        let mut stages =
            Vec::from_iter(resizer("deserialiser", &Bus::plain(1), &Bus::plain(places.len())));
        if !self.unused.is_empty() {
            let source = |place| places.binary_search(&place).ok();
            let sources: Vec<_> = (0..self.shape.channel_width).map(source).collect();
            stages.push(wiring("widener", places.len(), &sources));
        }
        stages.push(self.code.decoder_rtl().renamed("inner"));
        stages
    }
}

/// A gearbox for frames that fill their beats, if the buses differ.
pub(crate) fn resizer(name: &str, from: &Bus, to: &Bus) -> Option<Circuit> {
    (from != to).then(|| gearbox(name, from, to, Ending::Zeros))
}

/// A stage whose output has the input's bit at each of these places, or a zero.
fn wiring(name: &str, width: usize, sources: &[Option<usize>]) -> Circuit {
    let hw = CircuitBuilder::new(name, "passes on only those bits of a word that carry something.");
    let input = Axis::input(&hw, &Bus::plain(width));
    let output = Axis::output(&hw, &Bus::plain(sources.len()));
    let bits = input.data.chunks(1);
    input.pass_to(
        output,
        concat(sources.iter().map(|from| from.map_or(hw.zeros(1), |at| bits[at]))),
    );
    hw.finish()
}
