//! From a table, whoever made it, to a code.

use std::ops::RangeInclusive;

use super::wide::WideCode;
use super::{TableCode, Window};
use crate::constraint::{Constraint, Graph, RunLimits};
use crate::design::{Design, Machine, Symbols, Table};
use crate::error::Result;
use crate::spec::Params;

pub(crate) const MAX_TAIL: usize = 4;

/// What the family that made a table has to say about it: its parameters, further facts for `info`,
/// and perhaps the constraint that it promises.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    pub(super) parameters: Vec<(&'static str, String)>,
    pub(super) facts: Vec<(&'static str, String)>,
    promise: Option<Constraint>,
}

impl Origin {
    pub fn new(parameters: Vec<(&'static str, String)>) -> Self {
        Self { parameters, ..Self::default() }
    }

    pub fn with_facts(self, facts: Vec<(&'static str, String)>) -> Self {
        Self { facts, ..self }
    }

    /// The code states this constraint, in place of the run limits that its table shows.
    pub fn promising(self, constraint: Constraint) -> Self {
        Self { promise: Some(constraint), ..self }
    }

    pub(super) fn constraint(&self, limits: RunLimits, on_levels: bool) -> Constraint {
        match &self.promise {
            Some(constraint) => constraint.clone(),
            None if on_levels => {
                let summary = format!("line levels whose transitions keep (d,k) = {limits}");
                Constraint::none()
                    .and(&summary, &Graph::level_runs(limits))
                    .implying(limits)
                    .on_levels()
            }
            None => Constraint::runs(limits),
        }
    }
}

/// Derives the decoder, or shows why there is none. Of `params` it reads `symbols`.
pub(crate) fn design(table: Table, origin: Origin, params: &Params) -> Result<Box<dyn Design>> {
    let symbols = Symbols::read(params)?;
    Ok(match WideCode::dictionary(&table.machine).filter(|_| table.marks.is_empty()) {
        Some(dictionary) => Box::new(WideCode::new(table, dictionary, origin, symbols)),
        None => Box::new(TableCode::new(table, origin)?.at(symbols.count())?),
    })
}

impl Machine {
    /// This machine with the tail and the filler that it would get if it were loaded from a file.
    /// `None` if it cannot be decoded with any.
    pub fn decodable(&self) -> Option<Self> {
        self.with_ending(0..=MAX_TAIL)
    }

    /// This machine with the shortest of `tails` that lets it be decoded. Its filler is all zeros,
    /// unless only all ones works.
    pub(super) fn with_ending(&self, tails: RangeInclusive<usize>) -> Option<Self> {
        let moves = self.moves();
        let mut machine = self.clone();
        for tail in tails {
            (machine.tail, machine.filler) = (tail, 0);
            // A dictionary does not depend on the filler.
            if WideCode::dictionary(&machine).is_some() {
                return Some(machine);
            }
            for filler in [0, (1 << self.source_bits) - 1] {
                machine.filler = filler;
                if Window::exists(&machine, &moves) {
                    return Some(machine);
                }
            }
        }
        None
    }

    /// The width of the narrowest window that decodes it, if one table over a window can.
    pub fn window_bits(&self) -> Option<usize> {
        Window::derive(self, None).map(|window| window.bits())
    }

    /// A machine that sends the same words later, and so need not look ahead.
    pub fn without_lookahead(self) -> Option<Self> {
        if self.lookahead == 0 {
            return Some(self);
        }
        let rule = |&(state, seen): &(usize, u32), source: u32| {
            let view = seen << self.source_bits | source;
            let edge = self.edges[state][view as usize];
            (edge.word, (edge.next, view % self.start_groups() as u32))
        };
        Self::from_rule(self.source_bits, self.channel_bits, 0, (0, 0), rule).decodable()
    }
}
