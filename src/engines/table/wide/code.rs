//! A wide table as a code of the registry.

use std::ops::Range;
use std::sync::Arc;

use super::{Dictionary, stages};
use crate::bits::Bits;
use crate::blocks::circuit::Circuit;
use crate::constraint::Constraint;
use crate::design::{Design, Machine, Shape, Symbols, Table, Words};
use crate::engines::table::Origin;
use crate::engines::table::bulk::Bulk;
use crate::model::{Coder, Stream, Word, WordCoder, Wordwise};
use crate::text::counted;

/// For a window of up to this many bits, one table over the whole window is smaller than a
/// dictionary.
const MAX_NARROW_BITS: usize = 12;

#[derive(Clone)]
pub(crate) struct WideCode {
    table: Arc<Table>,
    dictionary: Arc<Dictionary>,
    bulk: Arc<Bulk>,
    constraint: Constraint,
    origin: Origin,
    symbols: Symbols,
}

impl WideCode {
    /// The dictionary that decodes the machine. `None` if there is none, or a window would be
    /// smaller.
    pub fn dictionary(machine: &Machine) -> Option<Dictionary> {
        let is_wide = machine.channel_bits * (machine.tail + 1) > MAX_NARROW_BITS;
        is_wide.then(|| Dictionary::derive(machine)).flatten()
    }

    pub(crate) fn new(
        table: Table,
        dictionary: Dictionary,
        origin: Origin,
        symbols: Symbols,
    ) -> Self {
        let constraint =
            origin.constraint(table.machine.run_limits(table.on_levels), table.on_levels);
        Self {
            table: Arc::new(table),
            dictionary: Arc::new(dictionary),
            bulk: Arc::default(),
            constraint,
            origin,
            symbols,
        }
    }

    fn words(&self) -> Words {
        let Machine { source_bits, channel_bits, tail, filler, .. } = self.table.machine;
        Words { source_bits, channel_bits, tail: (tail > 0).then_some(filler) }
    }
}

impl Design for WideCode {
    fn shape(&self) -> Shape {
        self.symbols.shape(self.words())
    }

    fn constraint(&self) -> Constraint {
        self.constraint.clone()
    }

    fn parameters(&self) -> Vec<(&'static str, String)> {
        self.origin.parameters.iter().cloned().chain([self.symbols.setting()]).collect()
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let machine = &self.table.machine;
        let (states, words) = (machine.states(), self.dictionary.entries.len());
        let own = [
            (
                "Encoder",
                format!("{}, with {}", counted(states, "state"), counted(words, "channel word")),
            ),
            ("Decoder", format!("a window of 0 words back and {} ahead", machine.tail)),
        ];
        self.origin.facts.iter().cloned().chain(own).collect()
    }

    fn error_flag(&self) -> String {
        let error = if self.dictionary.looks_ahead {
            "on each word that the encoder never sends, or never sends before the next"
        } else {
            "on each word that the encoder never sends"
        };
        error.to_owned()
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        let encoder = Encoder { table: self.table.clone(), bulk: self.bulk.clone(), state: 0 };
        self.symbols.encoder(self.words(), Wordwise::boxed(self.table.machine.source_bits, encoder))
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        let decoder = Wordwise::boxed(self.dictionary.channel_bits, self.dictionary.decoder());
        self.symbols.decoder(self.words(), decoder)
    }

    fn encoder_rtl(&self) -> Circuit {
        stages::encoder(&self.table.machine, self.symbols.count())
    }

    fn decoder_rtl(&self) -> Circuit {
        stages::decoder(&self.dictionary, self.symbols.count())
    }

    fn table(&self) -> Option<Table> {
        Some(Table::clone(&self.table))
    }

    fn widened(&self, words: usize) -> Option<Box<dyn Design>> {
        Some(Box::new(Self { symbols: self.symbols.times(words, self.words())?, ..self.clone() }))
    }

    fn corner_sources(&self) -> Vec<Stream> {
        vec![self.table.machine.tour().into()]
    }

    fn corner_channels(&self) -> Vec<Stream> {
        vec![self.dictionary.hard_channel().into()]
    }
}

struct Encoder {
    table: Arc<Table>,
    bulk: Arc<Bulk>,
    state: usize,
}

impl Encoder {
    fn send(&mut self, source: u32, out: &mut Stream) {
        let edge = self.table.machine.edges[self.state][source as usize];
        out.push_value(edge.word.into(), self.table.machine.channel_bits, 0);
        self.state = edge.next;
    }
}

impl WordCoder for Encoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        self.send(word.bits.value(0, word.bits.len()) as u32, out);
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        let (machine, place) = (&self.table.machine, (&mut self.state, &mut 0));
        self.bulk.encode(machine, place, input, range, machine.source_bits, &mut out.bits)
    }

    fn end_frame(&mut self, out: &mut Stream) {
        for _ in 0..self.table.machine.tail {
            self.send(self.table.machine.filler, out);
        }
    }
}
