//! The ROM of weights: a row for each place in the word.
//!
//! A state always finds its weight in the same column of a row. States share a column if their
//! weights agree wherever both can occur, and equal rows are stored once. Scaled weights often
//! repeat along the word with a short period, and then only one period is stored.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_traits::One;

use super::Plan;
use super::window::Window;
use crate::constraint::Numbering;
use crate::error::{Result, ensure};
use crate::rtl::{Builder, Rom, Sig, index_width};

const MAX_ROM_BITS: usize = 1 << 23;
/// Past this, picking from a whole row costs too much logic.
const MAX_WIDE_ROW_BITS: usize = 256;
/// The limit is higher with lanes: they share a wide ROM, but each needs its own packed one.
const MAX_SHARED_ROW_BITS: usize = 2048;

/// The weights at one place in the word, by column. A column that no state reads there is `None`.
type Row = Vec<Option<BigUint>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// A word is a whole row. It is read before the state is known, so the encoder is faster.
    Wide,
    /// A word is one weight, at row + column. Rows of any length lie end to end.
    Packed,
}

pub(super) struct Weights {
    pub rom: Rom,
    pub layout: Layout,
    /// For each layer of the trellis, the address of its row.
    pub rows: Vec<usize>,
    /// The column of a weight, looked up by the state that a one leads to.
    pub column_by_target: BTreeMap<usize, usize>,
    columns: usize,
    /// The bits of one weight.
    pub width: usize,
}

impl Weights {
    pub fn new(plan: &Plan, window: &Window, lanes: usize) -> Result<Self> {
        let (rows, column_by_target) = in_columns(plan, window);
        let columns = rows.iter().map(Vec::len).fold(1, usize::max);
        let width = rows.iter().flatten().flatten().map(BigUint::bits).fold(1, u64::max) as usize;
        let widest_row = if lanes > 1 { MAX_SHARED_ROW_BITS } else { MAX_WIDE_ROW_BITS };
        let (layout, rom, rows) = if columns * width <= widest_row {
            let (words, rows) = stored_once(rows, |row| vec![Some(joined(row, width))]);
            let doc = format!(
                "For one place in the word, how many words go on with a one, scaled to the window: \
                 columns of {width} bits, with column 0 on the right."
            );
            (Layout::Wide, Rom::sparse("weights", &doc, columns * width, words), rows)
        } else {
            let (mut words, rows) = stored_once(rows, |row| row);
            // After a channel error the decoder may read any column, even of the last row.
            words.resize(rows.iter().max().unwrap_or(&0) + columns, None);
            let doc = "How many words go on with a one, scaled to the window, at row + column.";
            (Layout::Packed, Rom::sparse("weights", doc, width, words), rows)
        };
        let weights = Self {
            rom: rom.in_block_ram_unless_tiny(),
            layout,
            rows,
            column_by_target,
            columns,
            width,
        };
        ensure!(
            weights.bytes() <= MAX_ROM_BITS / 8,
            "the weights take {} bytes, past the limit of {}: lower p, or use shorter words",
            weights.bytes(),
            MAX_ROM_BITS / 8
        );
        Ok(weights)
    }

    pub fn bytes(&self) -> usize {
        (self.rom.depth() * self.rom.width).div_ceil(8)
    }

    pub fn column_width(&self) -> usize {
        index_width(self.columns)
    }

    /// The weight that the ROM holds for this place and column.
    pub fn stored(&self, place: usize, column: usize) -> Option<BigUint> {
        match self.layout {
            Layout::Packed => self.rom.words[self.rows[place] + column].clone(),
            Layout::Wide => {
                let row = self.rom.words[self.rows[place]].as_ref()?;
                Some((row >> (column * self.width)) % (BigUint::one() << self.width))
            }
        }
    }

    /// The address of a [`Layout::Packed`] weight.
    pub fn address<'m>(&self, row: Sig<'m>, column: Sig<'m>) -> Sig<'m> {
        row.resize(self.rom.address_width()) + column.resize(self.rom.address_width())
    }

    /// A register that takes the word at `address` in each clock with `reads`.
    pub fn read<'m>(&self, hw: &'m Builder, address: Sig<'m>, reads: Sig<'m>) -> Sig<'m> {
        let name = if self.layout == Layout::Wide { "row_weights" } else { "weight" };
        let word = hw.read_rom(&self.rom, address.resize(self.rom.address_width()));
        let register = hw.reg(name, self.rom.width);
        hw.when(reads, || register.set(word));
        register
    }

    /// What all lanes need of the row at `address`: a [`Layout::Wide`] one as [`Self::read`] gives
    /// it, or else that address.
    pub fn shared_row<'m>(&self, hw: &'m Builder, address: Sig<'m>, reads: Sig<'m>) -> Sig<'m> {
        if self.layout == Layout::Wide { self.read(hw, address, reads) } else { address }
    }

    /// The comment on a port that carries [`Self::shared_row`].
    pub fn row_doc(&self) -> &'static str {
        match self.layout {
            Layout::Wide => "A row of weights, with column 0 on the right",
            Layout::Packed => "The address at which a row of weights starts",
        }
    }

    /// One weight of a [`Layout::Wide`] row.
    pub fn pick<'m>(&self, hw: &'m Builder, name: &str, row: Sig<'m>, column: Sig<'m>) -> Sig<'m> {
        let mut choices: Vec<Sig> = row.chunks(self.width).into_iter().rev().collect();
        for (level, bit) in column.chunks(1).into_iter().rev().enumerate() {
            let either = |(index, pair): (usize, &[Sig<'m>])| match *pair {
                [even, odd] if choices.len() > 2 => {
                    let (first, last) = (index << (level + 1), ((index + 1) << (level + 1)) - 1);
                    bit.mux(odd, even)
                        .named(&format!("{name}_{first}_{}", last.min(self.columns - 1)))
                }
                _ => bit.mux(pair[pair.len() - 1], pair[0]),
            };
            choices = choices.chunks(2).enumerate().map(either).collect();
        }
        choices[0].named(&hw.fresh_name(name))
    }
}

/// Gives the row of each layer, and the column of each state that a one leads to. A state gets the
/// first column in which its weights clash with none that are there.
fn in_columns(plan: &Plan, window: &Window) -> (Vec<Row>, BTreeMap<usize, usize>) {
    let layers = &plan.trellis.layers;
    let mut by_target: BTreeMap<usize, Vec<(usize, BigUint)>> = BTreeMap::new();
    for (place, layer) in layers.iter().enumerate() {
        for (target, weight) in &layer.weights {
            by_target.entry(*target).or_default().push((place, window.scaled(place, weight)));
        }
    }
    // With the rare states last, the rows that lack them are short.
    let mut by_use = Vec::from_iter(by_target);
    by_use.sort_by_key(|(_, weights)| Reverse(weights.len()));

    let mut rows = vec![Row::new(); layers.len()];
    let mut columns = BTreeMap::new();
    for (target, weights) in by_use {
        let suits = |column: &usize| {
            weights.iter().all(|(place, weight)| {
                rows[*place].get(*column).and_then(Option::as_ref).is_none_or(|own| own == weight)
            })
        };
        let column = (0..).find(suits).expect("a new column is empty");
        for (place, weight) in weights {
            let row = &mut rows[place];
            row.resize(row.len().max(column + 1), None);
            row[column] = Some(weight);
        }
        columns.insert(target, column);
    }
    (rows, columns)
}

fn joined(row: Row, width: usize) -> BigUint {
    let append =
        |high: BigUint, weight: Option<_>| (high << width) + weight.unwrap_or(BigUint::ZERO);
    row.into_iter().rev().fold(BigUint::ZERO, append)
}

/// Lays the distinct rows end to end. Gives the ROM words, and the address of each of `rows`.
fn stored_once(rows: Vec<Row>, as_words: impl Fn(Row) -> Row) -> (Row, Vec<usize>) {
    let (mut known, mut starts, mut words) = (Numbering::default(), Vec::new(), Row::new());
    let address = |row: Row| {
        let number = known.number(row.clone());
        if number == starts.len() {
            starts.push(words.len());
            words.extend(row);
        }
        starts[number]
    };
    let addresses = rows.into_iter().map(as_words).map(address).collect();
    (words, addresses)
}
