//! Splits and merges states until each has weight 1, and so an edge for every source word.

use std::ops::Range;

use super::Power;
use crate::constraint::Numbering;
use crate::design::Edge;
use crate::engines::designer::dice::Dice;
use crate::engines::designer::subset::least_sufficient;

const MAX_ROUNDS: usize = 8;

/// A state of the graph being split. The weights that its edges lead to add up to at least its own
/// weight times the number of source words.
#[derive(Clone)]
struct State {
    weight: usize,
    edges: Vec<Edge>,
}

pub(super) struct Splitting {
    states: Vec<State>,
    source_words: usize,
    /// Picks the order in which edges are dealt out. All states use the same, so that their
    /// offspring come out alike and can merge.
    order: u64,
}

impl Splitting {
    pub fn new(power: &Power, weights: &[usize], order: u64) -> Self {
        let state = |(edges, &weight): (&Vec<Edge>, &usize)| State { weight, edges: edges.clone() };
        let states = power.edges.iter().zip(weights).map(state).collect();
        let mut splitting = Self { states, source_words: power.source_words, order };
        splitting.keep(|state| weights[state] > 0);
        splitting
    }

    /// The unlabelled edges of an encoder, `source_words` from each state.
    pub fn encoder(mut self, merges_early: bool) -> Option<Vec<Vec<Edge>>> {
        for _ in 0..MAX_ROUNDS {
            let is_done = self.states.iter().all(|state| state.weight == 1);
            if is_done || merges_early {
                while self.merge() {}
            }
            if is_done {
                return Some(self.trimmed());
            }
            self.split();
        }
        None
    }

    fn weight(&self, edges: &[Edge]) -> usize {
        edges.iter().map(|edge| self.states[edge.next].weight).sum()
    }

    /// The edges in the order that `order` picks.
    fn dealt(&self, edges: &[Edge]) -> Vec<Edge> {
        let mut edges = edges.to_vec();
        edges.sort_by_cached_key(|edge| match self.order % 4 {
            0 => u64::from(edge.word),
            1 => !u64::from(edge.word),
            2 => Dice(self.order ^ u64::from(edge.word)).roll(),
            _ => Dice(self.order ^ u64::from(edge.word) ^ (edge.next as u64) << 32).roll(),
        });
        edges
    }

    /// One round: every state is split as finely as its edges allow. An edge into it then becomes
    /// one into each of its offspring.
    fn split(&mut self) {
        let families = Vec::from_iter(self.states.iter().map(|state| self.offspring(state)));
        let ranges = families.iter().scan(0, |end, family| {
            *end += family.len();
            Some(*end - family.len()..*end)
        });
        let ranges = Vec::from_iter(ranges);
        self.states = families.concat();
        self.redirect(&ranges);
    }

    fn offspring(&self, state: &State) -> Vec<State> {
        let mut family = Vec::new();
        let mut rest = State { weight: state.weight, edges: self.dealt(&state.edges) };
        while let Some((first, others)) =
            (1..rest.weight).find_map(|weight| self.part(&rest, weight))
        {
            family.push(first);
            rest = others;
        }
        family.push(rest);
        family
    }

    /// Splits a state into one of `weight` and one of the remaining weight, if its edges suffice
    /// for both.
    fn part(&self, state: &State, weight: usize) -> Option<(State, State)> {
        let target_weight = |edge: &Edge| self.states[edge.next].weight;
        let (edges, others) =
            least_sufficient(&state.edges, target_weight, self.source_words * weight)?;
        let rest = State { weight: state.weight - weight, edges: others };
        (self.weight(&rest.edges) >= self.source_words * rest.weight)
            .then_some((State { weight, edges }, rest))
    }

    /// Merges two states of equal weight whose common edges are enough for that weight. Returns
    /// whether it found such a pair.
    fn merge(&mut self) -> bool {
        let key = |edge: &Edge| (edge.word, edge.next);
        self.states.iter_mut().for_each(|state| state.edges.sort_by_key(key));
        let common = |one: &State, other: &State| {
            let is_shared =
                |edge: &&Edge| other.edges.binary_search_by_key(&key(edge), key).is_ok();
            let edges = Vec::from_iter(one.edges.iter().filter(is_shared).copied());
            (self.weight(&edges) >= self.source_words * one.weight).then_some(edges)
        };
        let count = self.states.len();
        let found = (0..count)
            .flat_map(|gone| (0..gone).map(move |kept| (kept, gone)))
            .filter(|&(kept, gone)| self.states[kept].weight == self.states[gone].weight)
            .find_map(|(kept, gone)| {
                Some((kept, gone, common(&self.states[kept], &self.states[gone])?))
            });
        let Some((kept, gone, edges)) = found else { return false };
        self.states[kept].edges = edges;
        let edges = self.states.iter_mut().flat_map(|state| &mut state.edges);
        edges.filter(|edge| edge.next == gone).for_each(|edge| edge.next = kept);
        self.keep(|state| state != gone);
        true
    }

    /// Drops the edges that no source word needs. Of the states it keeps only the smallest set that
    /// no edge leaves.
    fn trimmed(mut self) -> Vec<Vec<Edge>> {
        for state in 0..self.states.len() {
            self.states[state].edges =
                self.dealt(&self.states[state].edges)[..self.source_words].to_vec();
        }
        let reached = (0..self.states.len()).map(|start| self.reached_from(start));
        let sink = reached.min_by_key(Vec::len).unwrap_or_default();
        self.keep(|state| sink.contains(&state));
        while self.merge() {}
        self.states.into_iter().map(|state| state.edges).collect()
    }

    fn reached_from(&self, start: usize) -> Vec<usize> {
        let (mut seen, mut reached) = (Numbering::default(), Vec::new());
        seen.number(start);
        while let Some(&state) = seen.get(reached.len()) {
            reached.push(state);
            for edge in &self.states[state].edges {
                seen.number(edge.next);
            }
        }
        reached
    }

    /// Drops the states that are not kept, and the edges into them.
    fn keep(&mut self, is_kept: impl Fn(usize) -> bool) {
        let mut ranges = Vec::new();
        for (index, state) in std::mem::take(&mut self.states).into_iter().enumerate() {
            let start = self.states.len();
            self.states.extend(is_kept(index).then_some(state));
            ranges.push(start..self.states.len());
        }
        self.redirect(&ranges);
    }

    /// Replaces each edge by one into each state of its target's range.
    fn redirect(&mut self, ranges: &[Range<usize>]) {
        let copies = |edge: &Edge| {
            let word = edge.word;
            ranges[edge.next].clone().map(move |next| Edge { word, next })
        };
        for state in &mut self.states {
            state.edges = state.edges.iter().flat_map(copies).collect();
        }
    }
}
