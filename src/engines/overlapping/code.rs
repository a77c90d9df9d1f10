//! The code that an overlapping table gives.

use std::sync::{Arc, OnceLock};

use super::bulk::EncodeEntry;
use super::{OverlappingTable, decoder, encoder, model};
use crate::blocks::circuit::Circuit;
use crate::constraint::{Constraint, RunLimits};
use crate::design::{Design, Shape, Symbols, Words};
use crate::error::{Result, ensure};
use crate::model::{Coder, Stream, Wordwise};
use crate::text::counted;

/// The width of the encoder's running digital sum.
pub(super) const SUM_BITS: usize = 10;
const MAX_SOURCE_BITS: usize = 12;
const MAX_WORD_BITS: usize = 24;
const MAX_DECODER_ADDRESS_BITS: usize = 16;

/// An overlapping table with a rule for its choices.
#[derive(Clone)]
pub(crate) struct OverlappingCode {
    pub(super) table: OverlappingTable,
    pub(super) limits: RunLimits,
    /// The most words after a choice that are seen before it is made.
    pub(super) lookahead: usize,
    pub(super) symbols: Symbols,
    parameters: Vec<(&'static str, String)>,
    steps: OnceLock<Vec<EncodeEntry>>,
    places: OnceLock<Vec<u32>>,
}

impl OverlappingCode {
    pub const MAX_LOOKAHEAD: usize = 32;

    /// `parameters` are those that the design is to report.
    pub(crate) fn design(
        table: OverlappingTable,
        lookahead: usize,
        symbols: Symbols,
        parameters: Vec<(&'static str, String)>,
    ) -> Result<Box<dyn Design>> {
        ensure!(
            (2..=MAX_SOURCE_BITS).contains(&table.source_bits)
                && (3..=MAX_WORD_BITS).contains(&table.word_bits),
            "an overlapping table takes 2 to {MAX_SOURCE_BITS} source bits and 3 to \
             {MAX_WORD_BITS} channel bits"
        );
        table.check()?;
        let (limits, steps, places) = (table.limits(), OnceLock::new(), OnceLock::new());
        let code = Self { limits, table, lookahead, symbols, parameters, steps, places };
        let address_bits = decoder::lookup(&code).address_bits();
        ensure!(
            address_bits <= MAX_DECODER_ADDRESS_BITS,
            "the decoder's table would have {address_bits} address bits, and the limit is \
             {MAX_DECODER_ADDRESS_BITS}: use shorter words"
        );
        Ok(Box::new(Arc::new(code)))
    }

    /// A codeword that stands twice in the table is decoded with the help of the next word. If
    /// there are such twins, a frame therefore ends with one more word, for the source word 0.
    pub(super) fn tail_words(&self) -> usize {
        usize::from(self.table.split().is_some())
    }

    pub(super) fn steps(&self) -> &[EncodeEntry] {
        self.steps.get_or_init(|| EncodeEntry::all(&self.table))
    }

    /// For each channel word, its address in the table plus one; 0 if it is not in the table.
    pub(super) fn places(&self) -> &[u32] {
        self.places.get_or_init(|| {
            let mut places = vec![0; 1 << self.table.word_bits];
            for address in self.table.distinct() {
                places[self.table.words[address] as usize] = address as u32 + 1;
            }
            places
        })
    }

    fn words(&self) -> Words {
        let (source_bits, channel_bits) = (self.table.source_bits, self.table.word_bits);
        Words { source_bits, channel_bits, tail: self.table.split().map(|_| 0) }
    }
}

impl Design for Arc<OverlappingCode> {
    fn shape(&self) -> Shape {
        self.symbols.shape(self.words())
    }

    fn constraint(&self) -> Constraint {
        Constraint::runs(self.limits)
    }

    fn parameters(&self) -> Vec<(&'static str, String)> {
        self.parameters.iter().cloned().chain([self.symbols.setting()]).collect()
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let table = &self.table;
        let span = |range: &std::ops::Range<usize>| format!("{}-{}", range.start, range.end - 1);
        let ranges: Vec<String> = table.ranges.iter().map(span).collect();
        let share = 100.0 * table.dc_control_share();
        vec![
            (
                "Table",
                format!(
                    "{} codewords for {}",
                    table.words.len(),
                    counted(table.ranges.len(), "state")
                ),
            ),
            ("Addresses", format!("{}, state by state", ranges.join(", "))),
            ("DC control", format!("{share:.1}% of random words have a choice of parity")),
        ]
    }

    fn error_flag(&self) -> String {
        let twins =
            if self.tail_words() > 0 { ", and on one that needs it to be decoded" } else { "" };
        format!("on a word that is not in the table{twins}")
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        let encoder = Wordwise::boxed(self.table.source_bits, model::Encoder::new(self.clone()));
        self.symbols.encoder(self.words(), encoder)
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        let decoder = Wordwise::boxed(self.table.word_bits, model::Decoder::new(self.clone()));
        self.symbols.decoder(self.words(), decoder)
    }

    fn encoder_rtl(&self) -> Circuit {
        encoder::build(self)
    }

    fn decoder_rtl(&self) -> Circuit {
        decoder::build(self)
    }

    fn widened(&self, words: usize) -> Option<Box<dyn Design>> {
        let symbols = self.symbols.times(words, self.words())?;
        Some(Box::new(Arc::new(OverlappingCode { symbols, ..OverlappingCode::clone(self) })))
    }

    /// Each source word after one that leads to each state, and a long run of the word that drives
    /// the sum furthest.
    fn corner_sources(&self) -> Vec<Stream> {
        let table = &self.table;
        let frame = |sources: &mut dyn Iterator<Item = usize>| {
            let mut frame = Stream::default();
            sources.for_each(|source| frame.push_value(source as u64, table.source_bits, 0));
            frame
        };
        let entries = (0..table.ranges.len())
            .filter_map(|state| table.next_states.iter().position(|&next| next == state));
        let mut pairs =
            entries.flat_map(|entry| (0..table.page()).flat_map(move |source| [entry, source]));
        let drift = |&source: &usize| {
            let again = table.candidates(table.next_states[source], source);
            let swing = table.swing(again.first);
            if again.second.is_some() || swing.turns { 0 } else { swing.sum.abs() }
        };
        let drifting = (0..table.page()).max_by_key(drift).unwrap_or(0);
        let mut wrapping = std::iter::repeat_n(drifting, 300).chain(0..table.page());
        vec![frame(&mut pairs), frame(&mut wrapping)]
    }

    fn corner_channels(&self) -> Vec<Stream> {
        let mut frame = Stream::default();
        self.table
            .words
            .iter()
            .for_each(|&word| frame.push_value(word.into(), self.table.word_bits, 0));
        vec![frame]
    }
}
