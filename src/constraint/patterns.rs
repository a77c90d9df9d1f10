//! Rules about the bits themselves: forbidden patterns, run lengths, interleaves and drawn graphs.

use super::{Graph, Numbering};
use crate::bits::Bits;

/// Bits in order; `None` matches either.
pub(super) type Pattern = Vec<Option<bool>>;

/// An edge of a graph as a user draws it: any number may leave a state with the same first bit.
pub(super) struct Edge {
    pub from: String,
    pub label: Bits,
    pub to: String,
}

impl Graph {
    /// Streams that hold none of `patterns`, or `None` past `limit` states.
    pub(super) fn avoiding(patterns: &[Pattern], limit: usize) -> Option<Self> {
        // Each different suffix of a pattern gets a number. A suffix is stored as its first bit and
        // the number of the suffix after that bit.
        let mut ends = Numbering::<(Option<bool>, Option<u32>)>::default();
        let mut whole = |pattern: &Pattern| {
            pattern.iter().rev().fold(None, |rest, &bit| Some(ends.number((bit, rest)) as u32))
        };
        let whole: Vec<u32> = patterns.iter().filter_map(&mut whole).collect();
        let ends = Vec::from_iter(ends);
        // A state lists what is still to come of each pattern that the latest bits have begun.
        Self::explore_within(limit, [Vec::new()], |begun: &Vec<u32>, bit| {
            let open = begun.iter().chain(&whole).map(|&end| ends[end as usize]);
            let matching = open.filter(|(first, _)| *first != Some(!bit));
            let mut rests: Vec<u32> = matching.map(|(_, rest)| rest).collect::<Option<_>>()?;
            // The stable sort is the faster one here, as most of the list is in order.
            rests.sort();
            rests.dedup();
            Some(rests)
        })
    }

    /// Every run of `symbol` has from `least` to `most` bits.
    pub(super) fn runs_of(symbol: bool, least: usize, most: Option<usize>) -> Self {
        Self::explore([0], |&run: &usize, bit| match most {
            _ if bit != symbol => (run == 0 || run >= least).then_some(0),
            Some(most) => (run < most).then_some(run + 1),
            None => Some(least.min(run + 1)),
        })
    }

    /// At most `most` zeros in a row among the odd bits, and among the even bits.
    pub(super) fn interleaved_zeros(most: usize) -> Self {
        Self::explore([(0, 0)], |&(own, other): &(usize, usize), bit| {
            if bit { Some((other, 0)) } else { (own < most).then_some((other, own + 1)) }
        })
    }

    /// What the paths along `edges` spell, or `None` past `limit` states.
    pub(super) fn drawn(edges: &[Edge], limit: usize) -> Option<Self> {
        let mut names = Numbering::default();
        let ends: Vec<_> =
            edges.iter().map(|edge| (names.number(&edge.from), names.number(&edge.to))).collect();
        // A label of several bits passes through states of its own.
        let mut steps = vec![Vec::new(); names.len()];
        for (edge, (mut from, to)) in edges.iter().zip(ends) {
            for (place, bit) in edge.label.iter().enumerate() {
                let target = if place + 1 == edge.label.len() { to } else { steps.len() };
                steps.resize(steps.len().max(target + 1), Vec::new());
                steps[from].push((bit, target));
                from = target;
            }
        }
        if steps.len() > limit {
            return None;
        }
        let starts = (0..names.len()).map(|state| vec![state]);
        Self::explore_within(limit, starts, |states: &Vec<usize>, bit| {
            let leaving = states.iter().flat_map(|&state| &steps[state]);
            let mut targets: Vec<usize> =
                leaving.filter(|(label, _)| *label == bit).map(|(_, target)| *target).collect();
            targets.sort_unstable();
            targets.dedup();
            (!targets.is_empty()).then_some(targets)
        })
    }
}
