//! The fast path of the encoder's model: the plain model's choices, in tables.

use std::ops::Range;
use std::sync::LazyLock;

use super::encoder_model::{Encoder, Line};
use super::symbols::{FRAME_SYMBOLS, LONG_RUN, MERGING_BITS, MERGINGS, SLOT_BITS, Symbol};
use super::{Efm, SUM_BITS};
use crate::bits::Bits;
use crate::constraint::Numbering;
use crate::model::{DigitalSum, Swing, map_words};

type Sum = DigitalSum<SUM_BITS>;

/// Symbols are numbered by their bytes, and the sync follows those.
const SYNC: usize = 256;
const SYMBOLS: usize = SYNC + 1;

static TABLES: LazyLock<Tables> = LazyLock::new(Tables::new);

struct Tables {
    /// By symbol: its bits with room for merging bits after them, and their number with those.
    slots: [(u32, usize); SYMBOLS],
    /// By symbol and merging bits.
    swings: [[Swing; 4]; SYMBOLS],
    /// By symbol: the [`row`] of the line after it, unless that is after a long run.
    rows: [usize; SYMBOLS],
    /// By the [`row`] of a line, plus twice the next symbol.
    junctions: Vec<Junction>,
    /// By the kind of junction and the sum: the best merging bits, and the sum after the symbol.
    nearest: Vec<(u8, i8)>,
}

/// Bit i of a mask is about merging bits i.
struct Junction {
    kind: u16,
    barred: u8,
    after_long_run: u8,
}

fn symbol(number: usize) -> Symbol {
    u8::try_from(number).map_or(Symbol::Sync, Symbol::Data)
}

fn row(zeros: usize, after_long_run: bool) -> usize {
    2 * SYMBOLS * zeros + usize::from(after_long_run)
}

fn line(row: usize, sum: Sum) -> Line {
    Line { sum, zeros: Some(row / (2 * SYMBOLS)), after_long_run: row % 2 == 1 }
}

impl Tables {
    fn new() -> Self {
        let patterns: [_; SYMBOLS] = std::array::from_fn(|number| symbol(number).pattern());
        let slots = patterns.map(|(bits, width)| (bits << MERGING_BITS, width + MERGING_BITS));
        let rows = patterns.map(|(bits, _)| row(bits.trailing_zeros() as usize, false));
        let swings = patterns.map(|(bits, width)| {
            MERGINGS.map(|merging| Swing::of(merging << width | bits, MERGING_BITS + width))
        });

        let (mut kinds, mut nearest) = (Numbering::default(), Vec::new());
        let junction = |index: usize| {
            let number = index / 2 % SYMBOLS;
            let options = Vec::from_iter(line(index, Sum::default()).options(symbol(number)));
            let after = MERGINGS.map(|bits| options.iter().find(|option| option.0 == bits));
            let mask =
                |bits: [bool; 4]| bits.iter().rfold(0, |mask, &bit| 2 * mask + u8::from(bit));
            let (barred, swings) = (mask(after.map(|option| option.is_none())), swings[number]);
            let kind = kinds.number((swings, barred));
            if kind << SUM_BITS == nearest.len() {
                nearest.extend((0..=u8::MAX).map(|bits| {
                    let sums = swings.map(|swing| Sum::from(bits as i8).after(swing));
                    let allowed = (0..4).filter(|&choice| after[choice].is_some());
                    let best = allowed.min_by_key(|&choice| sums[choice].magnitude()).unwrap_or(0);
                    (best as u8, sums[best].into())
                }));
            }
            let long = after.map(|option| option.is_some_and(|(_, line)| line.after_long_run));
            Junction { kind: kind as u16, barred, after_long_run: mask(long) }
        };
        let junctions = (0..row(LONG_RUN + 1, false)).map(junction).collect();
        Self { slots, swings, rows, junctions, nearest }
    }

    #[inline]
    fn nearest(&self, row: usize, sum: i8, next: usize) -> (usize, i8) {
        let kind = usize::from(self.junctions[row + 2 * next].kind);
        let (choice, sum) = self.nearest[kind << SUM_BITS | usize::from(sum as u8)];
        (usize::from(choice) % 4, sum)
    }

    #[inline]
    fn looking_ahead(&self, row: usize, sum: i8, [next, follows]: [usize; 2]) -> (usize, i8) {
        let barred = self.junctions[row + 2 * next].barred;
        let sums = self.swings[next].map(|swing| i8::from(Sum::from(sum).after(swing)));
        let score = |choice: usize| {
            let (_, last) = self.nearest(self.row_after(row, next, choice), sums[choice], follows);
            let cost = Sum::from(sums[choice]).magnitude() + Sum::from(last).magnitude();
            (usize::from(barred >> choice & 1) << SUM_BITS | cost as usize) << 2 | choice
        };
        let choice = score(0).min(score(1)).min(score(2).min(score(3))) % 4;
        (choice, sums[choice])
    }

    #[inline]
    fn row_after(&self, row: usize, next: usize, choice: usize) -> usize {
        self.rows[next] + usize::from(self.junctions[row + 2 * next].after_long_run >> choice & 1)
    }
}

/// The encoder's state, with its symbols by number.
struct Fast<'a> {
    tables: &'a Tables,
    row: usize,
    sum: i8,
    waiting: [usize; 2],
}

impl Fast<'_> {
    /// Gives the oldest symbol with its merging bits, and their number.
    #[inline]
    fn take(&mut self, newest: usize, looks_ahead: bool) -> (u32, usize) {
        let (tables, [left, right]) = (self.tables, self.waiting);
        let next = if looks_ahead { right } else { newest };
        let choice;
        (choice, self.sum) = if looks_ahead {
            tables.looking_ahead(self.row, self.sum, [next, newest])
        } else {
            tables.nearest(self.row, self.sum, next)
        };
        (self.row, self.waiting) = (tables.row_after(self.row, next, choice), [next, newest]);
        let (bits, width) = tables.slots[left];
        (bits | MERGINGS[choice], width)
    }
}

impl Encoder {
    /// Gives the number of bits taken: none while control symbols or flags wait.
    pub(super) fn take_many(&mut self, input: &Bits, range: Range<usize>, out: &mut Bits) -> usize {
        let number = |waiting: &(Symbol, u32)| match *waiting {
            (Symbol::Data(byte), 0) => Some(usize::from(byte)),
            (Symbol::Sync, 0) => Some(SYNC),
            _ => None,
        };
        let Efm { looks_ahead, is_framed, .. } = self.code;
        let waiting = match Vec::from_iter(self.waiting.iter().map(number))[..] {
            [Some(left)] if !looks_ahead => [left; 2],
            [Some(left), Some(right)] => [left, right],
            _ => return 0,
        };
        let row = row(self.line.zeros.unwrap_or(0), self.line.after_long_run);
        let mut fast = Fast { tables: &TABLES, row, sum: self.line.sum.into(), waiting };
        if is_framed {
            for start in range.clone().step_by(8) {
                let sync = (self.place == 0).then_some(SYNC);
                for symbol in sync.into_iter().chain([input.value(start, 8) as usize]) {
                    let (bits, width) = fast.take(symbol, looks_ahead);
                    out.push_value(bits.into(), width);
                }
                self.place = (self.place + 1) % FRAME_SYMBOLS;
            }
        } else {
            let slot = |byte| Some(fast.take(byte, looks_ahead).0);
            map_words((input, range.clone()), (8, SLOT_BITS), out, slot);
        }
        self.line = line(fast.row, fast.sum.into());
        for (waiting, number) in self.waiting.iter_mut().zip(fast.waiting) {
            waiting.0 = symbol(number);
        }
        range.len()
    }
}
