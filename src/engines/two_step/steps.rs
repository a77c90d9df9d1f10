//! A code in two steps: source bits become symbols, and each symbol becomes a channel word.

use std::ops::Range;
use std::sync::Arc;

use crate::bits::Bits;
use crate::blocks::circuit::{Circuit, series};
use crate::constraint::Constraint;
use crate::design::{Design, Shape};
use crate::model::{Chain, Coder, ERROR, Stream, Word, WordCoder, Wordwise};

/// The first step: between source bits and a stream of symbols, one to a beat.
pub(crate) trait Conversion: Send + Sync {
    fn shape(&self, word_bits: usize) -> Shape;

    fn facts(&self) -> Vec<(&'static str, String)>;

    fn error_flag(&self) -> String;

    fn encoder_model(&self) -> Box<dyn Coder>;

    /// Takes any symbol that an [`Alphabet`] gives, with its error flag.
    fn decoder_model(&self) -> Box<dyn Coder>;

    fn encoder_stages(&self) -> Vec<Circuit>;

    fn decoder_stages(&self) -> Vec<Circuit>;

    /// Source frames that send each of `symbols`, and meet the conversion's worst cases.
    fn corner_sources(&self, symbols: &[u64]) -> Vec<Stream>;
}

/// The second step: between a symbol and its channel word.
pub(crate) trait Alphabet: Send + Sync {
    /// The symbols that have a word.
    fn symbols(&self) -> Range<u64>;

    fn word_bits(&self) -> usize;

    fn word(&self, symbol: u64) -> u64;

    /// The symbol of a word. For a word outside the alphabet, the error holds the symbol that the
    /// decoder passes on in its place.
    fn symbol(&self, word: u64) -> Result<u64, u64>;

    /// The circuit from symbols to words, or `None` if none is needed.
    fn encoder_stage(&self) -> Option<Circuit>;

    /// The circuit from words to symbols, which flags a word outside the alphabet.
    fn decoder_stage(&self) -> Circuit;

    /// Symbols that between them use every table entry.
    fn corner_symbols(&self) -> Vec<u64>;

    /// Words in and out of the alphabet that between them use every table entry.
    fn corner_words(&self) -> Vec<u64>;

    fn symbol_bits(&self) -> usize {
        (self.symbols().end - 1).ilog2() as usize + 1
    }
}

/// A conversion and an alphabet, which together are a code.
pub(crate) struct TwoStep {
    pub conversion: Box<dyn Conversion>,
    pub alphabet: Arc<dyn Alphabet>,
    pub constraint: Constraint,
    pub parameters: Vec<(&'static str, String)>,
}

impl Design for TwoStep {
    fn shape(&self) -> Shape {
        Shape { frames_join: true, ..self.conversion.shape(self.alphabet.word_bits()) }
    }

    fn constraint(&self) -> Constraint {
        self.constraint.clone()
    }

    fn parameters(&self) -> Vec<(&'static str, String)> {
        self.parameters.clone()
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let Range { start, end } = self.alphabet.symbols();
        let alphabet = format!("{} words of {} bits", end - start, self.alphabet.word_bits());
        [vec![("Alphabet", alphabet)], self.conversion.facts()].concat()
    }

    fn error_flag(&self) -> String {
        self.conversion.error_flag()
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        let spell = Wordwise::boxed(self.alphabet.symbol_bits(), Spell(self.alphabet.clone()));
        Box::new(Chain(vec![self.conversion.encoder_model(), spell]))
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        let read = Wordwise::boxed(self.alphabet.word_bits(), Read(self.alphabet.clone()));
        Box::new(Chain(vec![read, self.conversion.decoder_model()]))
    }

    fn encoder_rtl(&self) -> Circuit {
        let mut stages = self.conversion.encoder_stages();
        stages.extend(self.alphabet.encoder_stage());
        series("code", "turns source bits into symbols, and each symbol into a word.", stages)
    }

    fn decoder_rtl(&self) -> Circuit {
        let mut stages = vec![self.alphabet.decoder_stage()];
        stages.extend(self.conversion.decoder_stages());
        series("code", "turns each word into a symbol, and the symbols into source bits.", stages)
    }

    fn corner_sources(&self) -> Vec<Stream> {
        self.conversion.corner_sources(&self.alphabet.corner_symbols())
    }

    fn corner_channels(&self) -> Vec<Stream> {
        // Allowed words in a random order pass the alphabet's check, so they test the conversion's.
        let mut rng = fastrand::Rng::with_seed(0);
        let count = 64 + 4 * self.shape().channel_bits / self.alphabet.word_bits();
        let shuffled = (0..count).map(|_| self.alphabet.word(rng.u64(self.alphabet.symbols())));
        [shuffled.collect(), self.alphabet.corner_words()]
            .map(|words| joined(words, self.alphabet.word_bits()).into())
            .into()
    }
}

/// Values of `width` bits, one after another.
pub(super) fn joined(values: impl IntoIterator<Item = u64>, width: usize) -> Bits {
    let mut bits = Bits::new();
    bits.push_values(values.into_iter().map(|value| (value, width)));
    bits
}

/// The inverse of [`joined`].
pub(super) fn split(bits: &Bits, width: usize) -> Vec<u64> {
    (0..bits.len()).step_by(width).map(|start| bits.value(start, width)).collect()
}

/// The flags of the bits that are decoded from `received`: an error unless it is sound and whole.
pub(super) fn verdict(received: &Word, is_sound: bool) -> u32 {
    if is_sound && !received.padded { received.flags } else { ERROR }
}

/// The model that turns each symbol into its word.
struct Spell(Arc<dyn Alphabet>);

impl WordCoder for Spell {
    fn word(&mut self, symbol: &Word, out: &mut Stream) {
        out.push_value(self.0.word(symbol.bits.value(0, symbol.bits.len())), self.0.word_bits(), 0);
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        let (takes, gives) = (self.0.symbol_bits(), self.0.word_bits());
        let symbols = input.values(range.start, takes).take(range.len() / takes);
        out.bits.push_values(symbols.map(|symbol| (self.0.word(symbol as u64), gives)));
        range.len()
    }
}

/// The model that turns each word into its symbol.
struct Read(Arc<dyn Alphabet>);

impl WordCoder for Read {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let found = self.0.symbol(word.bits.value(0, word.bits.len()));
        let (Ok(symbol) | Err(symbol)) = found;
        out.push_value(symbol, self.0.symbol_bits(), verdict(word, found.is_ok()));
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        let (takes, gives, before) = (self.0.word_bits(), self.0.symbol_bits(), out.len());
        let words = range.step_by(takes).map(|start| input.value(start, takes));
        out.bits.push_values(words.map_while(|word| Some((self.0.symbol(word).ok()?, gives))));
        (out.len() - before) / gives * takes
    }
}
