//! A table with its derived decoder, as a code of the registry.

use std::sync::Arc;

use super::bulk::Bulk;
use super::{Origin, Window, ambiguity, hardware, model};
use crate::blocks::bus::Bus;
use crate::blocks::circuit::Circuit;
use crate::constraint::Constraint;
use crate::design::{Control, Design, Machine, Mark, Shape, Symbols, Table};
use crate::error::{Result, ensure};
use crate::model::{Coder, Stream, Wordwise};
use crate::text::counted;

/// What the model and the hardware share.
pub(super) struct Tables {
    pub machine: Machine,
    pub marks: Vec<Mark>,
    pub window: Window,
    /// Every mark contains a window that data never gives. The model's fast path stops at such
    /// windows, so only then can it be used without missing a mark.
    pub marks_raise_flags: bool,
    pub bulk: Bulk,
}

/// A finite-state code whose decoder is one table over a window.
#[derive(Clone)]
pub(super) struct TableCode {
    pub(super) tables: Arc<Tables>,
    /// The words in a beat.
    pub(super) symbols: usize,
    on_levels: bool,
    constraint: Constraint,
    origin: Origin,
}

impl TableCode {
    /// Derives the run limits and the decoder, or shows why there is none.
    pub fn new(Table { machine, marks, on_levels }: Table, origin: Origin) -> Result<Self> {
        let limits = machine.run_limits(on_levels);
        let mut window = Window::derive(&machine, (!on_levels).then_some(limits))
            .ok_or_else(|| ambiguity::explain(&machine))?;
        Mark::check(&marks, &machine, &window)?;
        Mark::admit(&marks, &machine, &mut window)?;
        let marks_raise_flags = !marks.iter().any(|mark| window.can_pass(&mark.channel));
        let bulk = Bulk::default();
        let tables = Arc::new(Tables { machine, marks, window, marks_raise_flags, bulk });
        let constraint = origin.constraint(limits, on_levels);
        Ok(Self { tables, symbols: 1, on_levels, constraint, origin })
    }

    /// The source bits in a beat.
    pub(super) fn data_width(&self) -> usize {
        self.symbols * self.tables.machine.source_bits
    }

    pub(super) fn channel_width(&self) -> usize {
        self.symbols * self.tables.machine.channel_bits
    }

    /// The length of the tail in beats. If the machine's own tail does not fill whole beats,
    /// further fillers make it up.
    pub(super) fn tail(&self) -> usize {
        self.tables.machine.tail.div_ceil(self.symbols)
    }

    /// The number of beats that must be seen together to find a mark: those of one byte. It is 1
    /// for a code without marks.
    pub(super) fn beats_a_byte(&self) -> usize {
        if self.tables.marks.is_empty() { 1 } else { Control::BITS.div_ceil(self.data_width()) }
    }

    /// The same code with `symbols` words in each beat.
    pub fn at(&self, symbols: usize) -> Result<Self> {
        let mut code = Self { symbols, ..self.clone() };
        let width = code.data_width();
        ensure!(
            code.channel_width() <= Bus::MAX_WIDTH,
            "symbols={symbols} is past the limit of {} bits in a beat",
            Bus::MAX_WIDTH
        );
        ensure!(
            self.tables.marks.is_empty()
                || width.is_multiple_of(Control::BITS)
                || Control::BITS.is_multiple_of(width),
            "symbols={symbols} would split the address marks, which are bytes: choose a power of two, or add marks=off"
        );
        code.origin.parameters.retain(|(key, _)| *key != "symbols");
        code.origin.parameters.push(("symbols", symbols.to_string()));
        Ok(code)
    }
}

impl Design for TableCode {
    fn shape(&self) -> Shape {
        let (data, channel) = (self.data_width(), self.channel_width());
        Shape {
            parallel_words: self.symbols,
            tail_words: self.tail(),
            frames_join: !self.tables.window.restarts,
            ..Shape::gapless(data, channel, data, channel)
        }
    }

    fn constraint(&self) -> Constraint {
        self.constraint.clone()
    }

    fn parameters(&self) -> Vec<(&'static str, String)> {
        self.origin.parameters.clone()
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let Tables { machine, marks, window, .. } = &*self.tables;
        let mut facts = self.origin.facts.clone();
        facts.extend([
            (
                "Encoder",
                format!(
                    "{}, looking {} ahead",
                    counted(machine.states(), "state"),
                    counted(machine.lookahead, "word")
                ),
            ),
            (
                "Decoder",
                format!(
                    "a window of {} back and {} ahead",
                    counted(window.memory, "word"),
                    window.anticipation
                ),
            ),
        ]);
        let sent: Vec<String> =
            marks.iter().map(|mark| format!("{} is sent as {}", mark.name, mark.channel)).collect();
        facts.extend((!marks.is_empty()).then(|| ("Marks", sent.join(", "))));
        facts
    }

    fn error_flag(&self) -> String {
        "on each word whose window the encoder never sends".to_owned()
    }

    fn encoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(self.beats_a_byte() * self.data_width(), model::Encoder::new(self.clone()))
    }

    fn decoder_model(&self) -> Box<dyn Coder> {
        Wordwise::boxed(
            self.beats_a_byte() * self.channel_width(),
            model::Decoder::new(self.clone()),
        )
    }

    fn encoder_rtl(&self) -> Circuit {
        hardware::encoder(self)
    }

    fn decoder_rtl(&self) -> Circuit {
        hardware::decoder(self)
    }

    fn controls(&self) -> Vec<Control> {
        let constraint = self.constraint();
        self.tables
            .marks
            .iter()
            .map(|mark| mark.control(&self.tables.machine, &constraint))
            .collect()
    }

    fn table(&self) -> Option<Table> {
        Some(Table {
            machine: self.tables.machine.clone(),
            marks: self.tables.marks.clone(),
            on_levels: self.on_levels,
        })
    }

    /// A code with a tail cannot be widened, since the tail would grow with the beat and change the
    /// bits.
    fn widened(&self, words: usize) -> Option<Box<dyn Design>> {
        let symbols = Some(words * self.symbols)
            .filter(|&symbols| symbols <= Symbols::MAX && self.tail() == 0)?;
        Some(Box::new(self.at(symbols).ok()?))
    }

    fn corner_sources(&self) -> Vec<Stream> {
        vec![self.tables.machine.tour().into()]
    }

    fn corner_channels(&self) -> Vec<Stream> {
        vec![self.tables.window.every_window().into()]
    }
}
