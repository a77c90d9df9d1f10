//! The offsets of a dump. They show that no line is missing, and how many lines a `*` stands for.

use crate::error::{Result, ensure};

/// What an offset counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unit {
    Bytes,
    Words,
    Bits,
    Lines,
}

/// How much data a line holds.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub bits: u64,
    pub words: u64,
}

/// Follows the offsets of a dump, which does not say in what radix and unit they are.
#[derive(Clone)]
pub(super) struct Offsets {
    /// The radixes and units that fit all lines so far, the likeliest first.
    readings: Vec<(u32, Unit)>,
    /// The offset and the size of the line before.
    latest: Option<(String, Size)>,
    /// A `*` has come since then.
    pub is_repeating: bool,
}

impl Offsets {
    pub fn new(units: &[Unit]) -> Self {
        let readings = units.iter().flat_map(|&unit| [16, 8, 10].map(|radix| (radix, unit)));
        Self { readings: readings.collect(), latest: None, is_repeating: false }
    }

    /// For reading the file from its start, with what has been learnt of it.
    pub fn rewound(self) -> Self {
        Self { latest: None, is_repeating: false, ..self }
    }

    /// Drops the readings that this line rules out. Gives the repeats before it by each of the rest.
    pub fn narrow(&mut self, offset: &str, size: Size) -> Result<Vec<u64>> {
        let is_repeating = std::mem::take(&mut self.is_repeating);
        let Some((before, its_size)) = self.latest.replace((offset.to_owned(), size)) else {
            ensure!(!is_repeating, "* stands for the line before it, and there is none");
            return Ok(vec![0; self.readings.len()]);
        };
        let repeats = |&(radix, unit): &(u32, Unit)| {
            let value = |digits| u64::from_str_radix(digits, radix).ok();
            let (step, length) = (value(offset)?.checked_sub(value(&before)?)?, its_size.of(unit)?);
            let repeats = step.checked_div(length)?.checked_sub(1)?;
            (step % length == 0 && (repeats > 0) == is_repeating).then_some(repeats)
        };
        let (readings, repeats): (Vec<_>, Vec<_>) =
            self.readings.iter().filter_map(|reading| Some((*reading, repeats(reading)?))).unzip();
        ensure!(
            !readings.is_empty(),
            "the offset {offset} does not follow from the offset {before} and the data after it: \
             part of the dump is missing or damaged"
        );
        self.readings = readings;
        Ok(repeats)
    }

    /// Takes the next line, and gives how many more times the line before it comes first.
    pub fn advance(&mut self, offset: &str, size: Size) -> Result<u64> {
        let repeats = self.narrow(offset, size)?;
        // Only od writes seven digits, and then in octal or decimal. All other tools write hex.
        let is_usual = |radix: u32| (radix == 16) != (offset.len() == 7);
        let likeliest_unit = self.readings[0].1;
        let readings = self.readings.iter().zip(&repeats);
        let mut usual = readings
            .filter(|((radix, unit), _)| is_usual(*radix) && *unit == likeliest_unit)
            .map(|(_, repeats)| *repeats);
        let chosen = usual.next().unwrap_or(repeats[0]);
        ensure!(
            usual.all(|other| other == chosen),
            "the offset {offset} may be octal or decimal, so it is not clear how many lines * \
             stands for: make the dump with od -v"
        );
        Ok(chosen)
    }
}

impl Size {
    fn of(self, unit: Unit) -> Option<u64> {
        match unit {
            Unit::Bytes => self.bits.is_multiple_of(8).then_some(self.bits / 8),
            Unit::Words => Some(self.words),
            Unit::Bits => Some(self.bits),
            Unit::Lines => Some(1),
        }
    }
}
