//! Turns rows of source and channel words, of any lengths, into a machine that works at a fixed rate.

use std::collections::HashMap;

use num_integer::gcd;

use super::engine::MAX_TAIL;
use crate::bits::Bits;
use crate::constraint::Numbering;
use crate::design::Machine;
use crate::error::{Result, ensure, invalid};
use crate::minimise::Cube;

/// The most bits in the source of a row together with the bits that it looks ahead at.
const MAX_PATTERN_BITS: usize = 16;
const MAX_CHANNEL_WORD_BITS: usize = 32;
/// The limit on the number of states times the number of source patterns of each.
const MAX_ENTRIES: usize = 1 << 20;

/// In `state`, `source` is sent as `channel` if the bits `ahead` follow it.
///
/// Of the rows that fit, the one that covers most source bits wins, and then the first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Row {
    pub state: String,
    pub source: Bits,
    /// The source bits that must follow, where `None` matches either bit.
    pub ahead: Vec<Option<bool>>,
    pub channel: Bits,
    pub next: String,
}

impl Row {
    /// The values of the next `depth` source bits that it fits.
    fn fitting(&self, depth: usize) -> Cube {
        let pattern = self.source.iter().map(Some).chain(self.ahead.iter().copied());
        let bits = pattern.chain(std::iter::repeat(None)).take(depth);
        bits.fold(Cube { care: 0, value: 0 }, |Cube { care, value }, bit| Cube {
            care: care << 1 | u32::from(bit.is_some()),
            value: value << 1 | u32::from(bit == Some(true)),
        })
    }

    fn in_state(&self) -> String {
        if self.state.is_empty() { String::new() } else { format!(" in state {}", self.state) }
    }
}

/// Builds the machine of a table. It starts in the first row's state. Past the end of a frame it
/// sees fillers, and so sends the start of the row that they would complete. `entries` names the
/// states that marks lead to. Without a `tail`, it gets the shortest that can be decoded.
pub(crate) fn machine(rows: &[Row], entries: &[String], tail: Option<usize>) -> Result<Machine> {
    let plain = without_ending(rows, entries)?;
    let decodable = plain.with_ending(tail.map_or(0..=MAX_TAIL, |tail| tail..=tail));
    Ok(decodable.unwrap_or(Machine { tail: tail.unwrap_or(0), ..plain }))
}

/// The machine of a table without marks, or `None` if the table is faulty or cannot be decoded.
pub(crate) fn decodable_machine(rows: &[Row]) -> Option<Machine> {
    without_ending(rows, &[]).ok()?.decodable()
}

/// The machine with no tail yet, and with the least look-ahead that the rows allow.
fn without_ending(rows: &[Row], entries: &[String]) -> Result<Machine> {
    let (source_bits, channel_bits) = word_sizes(rows)?;
    let mut states = Numbering::default();
    let mut rows_by_state: Vec<(usize, usize)> = Vec::with_capacity(rows.len());
    for run in rows.chunk_by(|one, other| one.state == other.state) {
        let (state, first) = (states.number(StateName::new(&run[0].state)), rows_by_state.len());
        rows_by_state.extend((first..first + run.len()).map(|index| (state, index)));
    }
    let depth = rows
        .iter()
        .map(|row| row.source.len() + row.ahead.len())
        .max()
        .unwrap_or(0)
        .next_multiple_of(source_bits);
    ensure!(
        depth <= MAX_PATTERN_BITS,
        "a row covers {depth} source bits; the limit is {MAX_PATTERN_BITS}"
    );
    ensure!(
        states.len() << depth <= MAX_ENTRIES,
        "{} states of 2^{depth} entries are past the limit of {MAX_ENTRIES} entries",
        states.len()
    );
    let state_of = |row: &Row| {
        states.find(&StateName::new(&row.next)).ok_or_else(|| {
            invalid!(
                "the row for {}{} leads to the state {:?}, which has no rows",
                row.source,
                row.in_state(),
                row.next
            )
        })
    };
    let next: Vec<usize> = rows.iter().map(state_of).collect::<Result<_>>()?;
    let entry = |name: &String| {
        let state = states.find(&StateName::new(name));
        let state = state
            .ok_or_else(|| invalid!("a mark leads to the state {name:?}, which has no rows"))?;
        Ok(Place::start_of(state as u32))
    };
    let entries = entries.iter().map(entry).collect::<Result<Vec<_>>>()?;
    let mut words = Vec::new();
    let outcome = |(row, next): (&Row, usize)| {
        let first_word = words.len() as u32;
        let starts = (0..row.channel.len()).step_by(channel_bits);
        words.extend(starts.map(|start| row.channel.value(start, channel_bits) as u32));
        Outcome { source_bits: row.source.len() as u32, first_word, next: next as u32 }
    };
    let of_rows = Vec::from_iter(rows.iter().zip(next).map(outcome));
    let mut outcomes = Vec::with_capacity(states.len() << depth);
    rows_by_state.sort_by_key(|&(state, _)| state);
    for own in rows_by_state.chunk_by(|one, other| one.0 == other.0) {
        let winners = winners(rows, own.iter().map(|&(_, index)| index).collect(), depth)?;
        outcomes.extend(winners.into_iter().map(|index| of_rows[index]));
    }
    let table = Expanded { outcomes, words, depth, source_bits };

    let lookahead = (0..depth / source_bits)
        .find(|&words| table.is_decided_by(words))
        .expect("a whole pattern decides");
    Ok(Machine::with_entries(
        source_bits,
        channel_bits,
        lookahead,
        Place::default(),
        &entries,
        |place, view| table.steps(place, view, lookahead).next().unwrap_or_default(),
    ))
}

/// The name of a state as the key of a hash table. Its first bytes are kept in the key itself, so
/// that looking up a short name in a large table reads no other memory.
#[derive(Clone, PartialEq, Eq, Hash)]
struct StateName<'a> {
    /// Filled up with 0xff, which no text holds.
    start: u64,
    rest: Option<&'a [u8]>,
}

impl<'a> StateName<'a> {
    fn new(name: &'a str) -> Self {
        let (start, rest) = name.as_bytes().split_at(name.len().min(8));
        let start = start.iter().fold(u64::MAX, |packed, &byte| packed << 8 | u64::from(byte));
        Self { start, rest: (!rest.is_empty()).then_some(rest) }
    }
}

/// The source and channel bits of one step of the machine. Every row is a whole number of steps.
fn word_sizes(rows: &[Row]) -> Result<(usize, usize)> {
    let first = rows.first().ok_or_else(|| invalid!("the table has no rows"))?;
    for row in rows {
        ensure!(
            !row.source.is_empty() && !row.channel.is_empty(),
            "a row{} has an empty word",
            row.in_state()
        );
        ensure!(
            row.source.len() * first.channel.len() == first.source.len() * row.channel.len(),
            "all rows need one rate, but {} gives {}{} and {} gives {}{}; {}",
            first.source,
            first.channel,
            first.in_state(),
            row.source,
            row.channel,
            row.in_state(),
            cause_of_different_rates(rows)
        );
    }
    let source_bits = rows.iter().fold(0, |common, row| gcd(common, row.source.len()));
    let channel_bits = first.channel.len() * source_bits / first.source.len();
    ensure!(
        channel_bits <= MAX_CHANNEL_WORD_BITS,
        "channel words of {channel_bits} bits are past the limit of {MAX_CHANNEL_WORD_BITS}"
    );
    Ok((source_bits, channel_bits))
}

/// Guesses why the rows differ in rate. A spreadsheet that reads words as numbers drops every
/// leading zero, and so changes the rate of many rows at once.
fn cause_of_different_rates(rows: &[Row]) -> &'static str {
    let has_leading_zero = |word: &Bits| word.len() > 1 && !word.bit(0);
    let mut rates: HashMap<(usize, usize), usize> = HashMap::new();
    for Row { source, channel, .. } in rows {
        let common = gcd(source.len(), channel.len()).max(1);
        *rates.entry((source.len() / common, channel.len() / common)).or_default() += 1;
    }
    let most_share_a_rate = rates.values().any(|&count| 4 * count > 3 * rows.len());
    if most_share_a_rate
        || rows.iter().flat_map(|row| [&row.source, &row.channel]).any(has_leading_zero)
    {
        "rows of different rates, as in bit stuffing, cannot be built"
    } else {
        "a spreadsheet may have dropped leading zeros"
    }
}

/// For each value of the next `depth` source bits, the row that applies in a state.
/// `order` lists the rows of that state.
fn winners(rows: &[Row], mut order: Vec<usize>, depth: usize) -> Result<Vec<usize>> {
    order.sort_by_key(|&index| {
        std::cmp::Reverse(rows[index].source.len() + rows[index].ahead.len())
    });
    let mut winners: Vec<Option<usize>> = vec![None; 1 << depth];
    for &index in &order {
        let row = &rows[index];
        let fitting = row.fitting(depth);
        let rival = winners[fitting.value as usize];
        let won = fitting
            .inputs((1 << depth) - 1)
            .filter(|&value| *winners[value].get_or_insert(index) == index)
            .count();
        if let (0, Some(rival)) = (won, rival) {
            let rival = &rows[rival];
            return Err(invalid!(
                "the row that sends {} as {}{} is never used: {} is sent as {} first",
                row.source,
                row.channel,
                row.in_state(),
                rival.source,
                rival.channel
            ));
        }
    }
    let Some(missing) = winners.iter().position(Option::is_none) else {
        return Ok(winners.into_iter().flatten().collect());
    };
    let is_open = |free: &usize| {
        missing.is_multiple_of(1 << free)
            && winners[missing..missing + (1 << free)].iter().all(Option::is_none)
    };
    let free = (0..depth).rev().find(is_open).unwrap_or(0);
    let source = Bits::from_value((missing >> free) as u64, depth - free);
    Err(invalid!("no row{} fits a source that starts {source}", rows[order[0]].in_state()))
}

/// A state of the machine: a state of the table, and how far the encoder is into a row.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Place {
    state: u32,
    /// The source bits of the row for which channel words have been sent, and their number.
    answered: u16,
    answered_bits: u16,
}

impl Place {
    fn start_of(state: u32) -> Self {
        Self { state, ..Self::default() }
    }
}

/// What a row does, in a form small enough that a large table is quick to walk.
#[derive(Clone, Copy)]
struct Outcome {
    /// The length of the row's source.
    source_bits: u32,
    /// Where its channel words start in [`Expanded::words`].
    first_word: u32,
    /// The state after it.
    next: u32,
}

/// The table with one entry for each state and each value of the next `depth` source bits.
struct Expanded {
    outcomes: Vec<Outcome>,
    /// The channel words of all rows.
    words: Vec<u32>,
    depth: usize,
    source_bits: usize,
}

impl Expanded {
    /// Whether seeing `lookahead` more source words always settles which channel word to send.
    fn is_decided_by(&self, lookahead: usize) -> bool {
        let states = (self.outcomes.len() >> self.depth) as u32;
        let lengths = (0..self.depth as u16).step_by(self.source_bits);
        let places = lengths.flat_map(|bits| (0..1 << bits).map(move |answered| (answered, bits)));
        let mut places = places.flat_map(|(answered, answered_bits)| {
            (0..states).map(move |state| Place { state, answered, answered_bits })
        });
        let view_bits = self.source_bits * (lookahead + 1);
        view_bits >= self.depth
            || places.all(|place| {
                // Bits past the depth change nothing, so one value of them is enough.
                let idle =
                    (usize::from(place.answered_bits) + view_bits).saturating_sub(self.depth);
                (0..1 << view_bits).step_by(1 << idle).all(|view| {
                    let mut steps = self.steps(&place, view, lookahead);
                    steps.next().is_none_or(|first| steps.all(|other| other == first))
                })
            })
    }

    /// The next channel word and place, for each way in which the source may go on.
    fn steps(
        &self,
        place: &Place,
        view: u32,
        lookahead: usize,
    ) -> impl Iterator<Item = (u32, Place)> {
        let (view_bits, done) =
            (self.source_bits * (lookahead + 1), usize::from(place.answered_bits));
        let (known, known_bits) =
            (usize::from(place.answered) << view_bits | view as usize, done + view_bits);
        let (idle, free) =
            (known_bits.saturating_sub(self.depth), self.depth.saturating_sub(known_bits));
        let first = (place.state as usize) << self.depth | known >> idle << free;
        let within = Place {
            state: place.state,
            answered: (known >> (view_bits - self.source_bits)) as u16,
            answered_bits: (done + self.source_bits) as u16,
        };
        let fitting = self.outcomes[first..first + (1 << free)].iter();
        fitting.filter(move |row| row.source_bits as usize > done).map(move |row| {
            let word = self.words[row.first_word as usize + done / self.source_bits];
            let ends_the_row = row.source_bits == u32::from(within.answered_bits);
            (word, if ends_the_row { Place::start_of(row.next) } else { within })
        })
    }
}
