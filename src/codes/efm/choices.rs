//! Tables that give the same merging bits as the plain model, but faster.
//!
//! A junction is the place between two symbols. Junctions that allow the same merging bits, with
//! the same effects on the running digital sum, are of one kind. An outlook is a coarser class,
//! which keeps only the set of amounts that a junction can add to the sum.

use std::array::from_fn;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

use super::SUM_BITS;
use super::encoder_model::Line;
use super::symbols::{LONG_RUN, MERGING_BITS, Symbol};
use crate::constraint::Numbering;
use crate::model::{DigitalSum, Swing};

type Sum = DigitalSum<SUM_BITS>;
/// Merging bits, and the sum after the symbol that follows them.
type Choice = (u8, i8);

/// Symbols are numbered by their bytes, and the sync follows those.
pub(super) const SYNC: u16 = 256;
pub(super) const SYMBOLS: usize = SYNC as usize + 1;
/// With look-ahead the sum of most data stays in this range, so only these sums are in tables.
const USUAL_SUMS: Range<i8> = -16..16;

pub(super) static CHOICES: LazyLock<Choices> = LazyLock::new(Choices::new);

pub(super) struct Choices {
    /// The index is the row of a [`Place`] plus the number of the next symbol.
    junctions: Vec<Junction>,
    kinds: Vec<Kind>,
    /// A choice that looks ahead needs only the outlook of the following junction. There are fewer
    /// outlooks than kinds, so a table that is indexed by outlook fits the cache better.
    outlooks: Vec<Kind>,
    /// The options of each kind, kept apart from `kinds` so that they stay in the cache.
    options: [PackedOptions; 1 << u8::BITS],
    ahead: OnceLock<Vec<Ahead>>,
}

/// For a kind of junction and the outlook after it: the best option, in two bits for each usual
/// sum. One word holds them all, so that it can be fetched before the sum is known.
struct Ahead(u64);

/// The options of a kind, in 16 bits each. One word holds them all, so that it can be fetched
/// before the choice is known.
#[derive(Clone, Copy, Default)]
struct PackedOptions(u64);

#[derive(Clone, Copy)]
struct Junction {
    kind: u8,
    outlook: u8,
    /// Where it depends on the merging bits whether the last complete run is a long one, bit i is
    /// set if the merging bits of value i make it long. Elsewhere this is 0.
    lengthens: u8,
    /// The row of the line after the symbol, unless `lengthens` changes it.
    next_row: u16,
}

/// The part of a junction that matters to the running digital sum.
struct Kind {
    /// The merging bits that are allowed, and what they do together with the symbol.
    options: Vec<(u8, Swing)>,
    /// For each sum before the junction, the choice that leaves the smallest sum.
    nearest: [Choice; 1 << SUM_BITS],
}

/// A [`Line`] as the tables know it.
#[derive(Clone, Copy)]
pub(super) struct Place {
    row: usize,
    sum: i8,
}

pub(super) fn symbol(number: usize) -> Symbol {
    u8::try_from(number).map_or(Symbol::Sync, Symbol::Data)
}

fn row(zeros: usize, after_long_run: bool) -> usize {
    SYMBOLS * (2 * zeros + usize::from(after_long_run))
}

impl From<Line> for Place {
    fn from(line: Line) -> Self {
        Self { row: row(line.zeros.unwrap_or(0), line.after_long_run), sum: line.sum.into() }
    }
}

impl From<Place> for Line {
    fn from(Place { row, sum }: Place) -> Self {
        let (zeros, after_long_run) = (row / SYMBOLS / 2, row / SYMBOLS % 2 == 1);
        Self { sum: sum.into(), zeros: Some(zeros), after_long_run }
    }
}

/// The first of `options` with the least cost, which follows from its merging bits and its sum.
fn cheapest(options: &[(u8, Swing)], sum: i8, cost: impl Fn(u8, Sum) -> i32) -> usize {
    let cost = |&(merging, swing)| cost(merging, Sum::from(sum).after(swing));
    (0..options.len()).min_by_key(|&option| cost(&options[option])).unwrap_or(0)
}

#[inline]
fn taken((merging, swing): (u8, Swing), sum: i8) -> Choice {
    (merging, Sum::from(sum).after(swing).into())
}

impl Kind {
    fn new(options: Vec<(u8, Swing)>) -> Self {
        let nearest = |sum| {
            // A kind has no options if it follows a state that no real stream reaches.
            let best = options.get(cheapest(&options, sum, |_, sum| sum.magnitude()));
            best.map_or((0, 0), |&option| taken(option, sum))
        };
        Self { nearest: from_fn(|bits| nearest(bits as i8)), options }
    }

    fn offering(sums: BTreeSet<i8>) -> Self {
        Self::new(sums.into_iter().map(|sum| (0, Swing { sum, turns: false })).collect())
    }

    #[inline]
    fn nearest(&self, sum: i8) -> Choice {
        self.nearest[usize::from(sum as u8)]
    }

    /// The best option. `follows` gives the kind of the junction after some merging bits.
    fn looking_ahead<'a>(&self, sum: i8, follows: impl Fn(u8) -> &'a Kind) -> usize {
        cheapest(&self.options, sum, |merging, sum| {
            let (_, last) = follows(merging).nearest(sum.into());
            sum.wrapped().magnitude() + Sum::from(last).magnitude()
        })
    }
}

impl Ahead {
    fn new(first: &Kind, second: &Kind) -> Self {
        let options = USUAL_SUMS.map(|sum| first.looking_ahead(sum, |_| second));
        Self(options.rfold(0, |all, option| all << 2 | option as u64))
    }

    #[inline]
    fn option(&self, sum: i8) -> usize {
        (self.0 >> (2 * (sum - USUAL_SUMS.start))) as usize % 4
    }
}

impl PackedOptions {
    fn new(kind: &Kind) -> Self {
        let packed = kind.options.iter().map(|&(merging, swing)| {
            u16::from_le_bytes([swing.sum as u8, u8::from(swing.turns) << 7 | merging])
        });
        Self(packed.rfold(0, |all, option| all << 16 | u64::from(option)))
    }

    #[inline]
    fn get(self, option: usize) -> (u8, Swing) {
        let [sum, rest, ..] = (self.0 >> (16 * option)).to_le_bytes();
        (rest % (1 << MERGING_BITS), Swing { sum: sum as i8, turns: rest >> 7 == 1 })
    }
}

impl Junction {
    fn row_after(self, merging: u8) -> usize {
        usize::from(self.next_row) + row(0, self.lengthens >> merging & 1 == 1)
    }
}

impl Choices {
    fn new() -> Self {
        let (mut kinds, mut outlooks) = (Numbering::default(), Numbering::default());
        let junction = |index: usize| {
            let (line, next) = (Line::from(Place { row: index, sum: 0 }), symbol(index % SYMBOLS));
            let (bits, width) = next.pattern();
            let (mut options, mut long) = (Vec::new(), 0_u8);
            for (merging, after) in line.options(next) {
                let swing = Swing::of(merging << width | bits, MERGING_BITS + width);
                options.push((merging as u8, swing));
                long |= u8::from(after.after_long_run) << merging;
            }
            let is_long = long.count_ones() as usize == options.len();
            let sums: BTreeSet<i8> = options.iter().map(|(_, swing)| swing.sum).collect();
            Junction {
                kind: kinds.number(options).try_into().expect("there are few kinds"),
                outlook: outlooks.number(sums).try_into().expect("and fewer outlooks"),
                lengthens: if is_long { 0 } else { long },
                next_row: row(bits.trailing_zeros() as usize, is_long) as u16,
            }
        };
        let junctions = (0..row(LONG_RUN + 1, false)).map(junction).collect();
        let kinds: Vec<Kind> = kinds.into_iter().map(Kind::new).collect();
        let options = from_fn(|kind| kinds.get(kind).map(PackedOptions::new).unwrap_or_default());
        let outlooks = outlooks.into_iter().map(Kind::offering).collect();
        Self { junctions, kinds, outlooks, options, ahead: OnceLock::new() }
    }

    /// The merging bits before each of `symbols`. It moves `place` past them.
    pub fn at_once(&self, place: &mut Place, symbols: &[u16]) -> Vec<u8> {
        let Place { mut row, mut sum } = *place;
        let mut mergings = vec![0; symbols.len()];
        for (merging, &next) in mergings.iter_mut().zip(symbols) {
            let junction = self.junction(row, next);
            (*merging, sum) = self.kind(junction).nearest(sum);
            row = junction.next_row.into();
            // This is a branch so that the processor can start on the next junction before the
            // choice is known, which changes the row only rarely.
            if junction.lengthens != 0 {
                row = seldom(|| junction.row_after(*merging));
            }
        }
        *place = Place { row, sum };
        mergings
    }

    /// As [`Self::at_once`], with the symbol that follows in view. So the last symbol must wait.
    pub fn looking_ahead(&self, place: &mut Place, symbols: &[u16]) -> Vec<u8> {
        let (ahead, Place { mut row, mut sum }) = (self.ahead(), *place);
        let mut junction = self.junction(row, symbols[0]);
        let mut mergings = vec![0; symbols.len() - 1];
        for (merging, &follows) in mergings.iter_mut().zip(&symbols[1..]) {
            let kind = usize::from(junction.kind);
            if junction.lengthens == 0 && USUAL_SUMS.contains(&sum) {
                row = junction.next_row.into();
                junction = self.junction(row, follows);
                let option =
                    ahead[kind * self.outlooks.len() + usize::from(junction.outlook)].option(sum);
                (*merging, sum) = taken(self.options[kind].get(option), sum);
            } else {
                (*merging, sum) = self.searched(junction, sum, follows);
                row = junction.row_after(*merging);
                junction = self.junction(row, follows);
            }
        }
        *place = Place { row, sum };
        mergings
    }

    /// The choice with `follows` in view, where [`Ahead`] does not have it.
    #[cold]
    #[inline(never)]
    fn searched(&self, junction: Junction, sum: i8, follows: u16) -> Choice {
        let after = |merging| self.kind(self.junction(junction.row_after(merging), follows));
        let kind = self.kind(junction);
        taken(kind.options[kind.looking_ahead(sum, after)], sum)
    }

    fn ahead(&self) -> &[Ahead] {
        let tables = |first| self.outlooks.iter().map(move |second| Ahead::new(first, second));
        self.ahead.get_or_init(|| self.kinds.iter().flat_map(tables).collect())
    }

    #[inline]
    fn junction(&self, row: usize, next: u16) -> Junction {
        self.junctions[row + usize::from(next)]
    }

    #[inline]
    fn kind(&self, junction: Junction) -> &Kind {
        &self.kinds[usize::from(junction.kind)]
    }
}

/// Marks `work` as rare, so that the compiler keeps it behind a branch.
#[cold]
#[inline(never)]
fn seldom<T>(work: impl FnOnce() -> T) -> T {
    work()
}
