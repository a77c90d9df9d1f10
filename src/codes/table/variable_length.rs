//! Turns a table of variable-length words into a machine that works at a fixed rate.

use num_integer::gcd;

use super::Machine;
use crate::bits::Bits;
use crate::error::{Result, invalid};

/// The machine of a complete prefix code whose entries, `(source, channel)`, all have one rate.
///
/// Its state is the part of the present entry's source that it has answered. At the end of a frame
/// it sees zeros, and so sends the start of the entry that zeros would complete.
pub(super) fn machine(entries: &[(Bits, Bits)]) -> Result<Machine> {
    let source_bits = entries.iter().fold(0, |common, (source, _)| gcd(common, source.len()));
    let channel_bits = entries[0].1.len() * source_bits / entries[0].0.len();
    let table = Table { entries, source_bits, channel_bits };
    let longest = entries.iter().map(|(source, _)| source.len() / source_bits).max().unwrap_or(0);
    let lookahead = (0..longest)
        .find(|&lookahead| table.is_decided_by(lookahead))
        .ok_or_else(|| invalid!("the source words are not a complete prefix code"))?;
    Ok(Machine::from_rule(source_bits, channel_bits, lookahead, Bits::new(), |answered, view| {
        table.step(answered, view, lookahead).expect("every view was checked")
    }))
}

struct Table<'a> {
    entries: &'a [(Bits, Bits)],
    source_bits: usize,
    channel_bits: usize,
}

impl Table<'_> {
    fn is_decided_by(&self, lookahead: usize) -> bool {
        let views = 0..1 << (self.source_bits * (lookahead + 1));
        let states = self.entries.iter().flat_map(|(source, _)| {
            (0..source.len()).step_by(self.source_bits).map(|end| source.slice(0..end))
        });
        states.into_iter().all(|answered| {
            views.clone().all(|view| self.step(&answered, view, lookahead).is_some())
        })
    }

    /// The next channel word and state, if all entries that fit what is known agree on them.
    fn step(&self, answered: &Bits, view: u32, lookahead: usize) -> Option<(u32, Bits)> {
        let mut known = answered.clone();
        known.push_value(view.into(), self.source_bits * (lookahead + 1));
        let sent = answered.len() / self.source_bits * self.channel_bits;
        let now_answered = known.slice(0..answered.len() + self.source_bits);
        let fitting = self
            .entries
            .iter()
            .filter(|(source, _)| source.iter().zip(known.iter()).all(|(a, b)| a == b));
        let mut answers = fitting.map(|(source, channel)| {
            let next = if *source == now_answered { Bits::new() } else { now_answered.clone() };
            (channel.value(sent, self.channel_bits) as u32, next)
        });
        let first = answers.next()?;
        answers.all(|other| other == first).then_some(first)
    }
}
