//! Constraints as deterministic labelled graphs.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

use super::Numbering;
use super::eigen::Eigen;

/// For each state, where a zero and a one lead.
type Targets = Vec<[Option<usize>; 2]>;

/// A graph with at most one edge for each bit out of each state. Its paths spell what is allowed.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    next: Targets,
    /// Solving can take a second, so a graph shares the results with its copies, its components and
    /// its minimal form, which are often the very same graph.
    solved: Arc<Mutex<HashMap<Targets, Eigen>>>,
}

impl PartialEq for Graph {
    fn eq(&self, other: &Self) -> bool {
        self.next == other.next
    }
}

impl Eq for Graph {}

impl Graph {
    /// The states that `step` reaches from `starts`, numbered in the order found.
    pub fn explore<S: Clone + Eq + Hash>(
        starts: impl IntoIterator<Item = S>,
        step: impl Fn(&S, bool) -> Option<S>,
    ) -> Self {
        Self::explore_within(usize::MAX, starts, step).expect("no limit")
    }

    /// As [`Self::explore`], or `None` past `limit` states.
    pub fn explore_within<S: Clone + Eq + Hash>(
        limit: usize,
        starts: impl IntoIterator<Item = S>,
        step: impl Fn(&S, bool) -> Option<S>,
    ) -> Option<Self> {
        let mut states = Numbering::default();
        for start in starts {
            states.number(start);
        }
        let mut next = Vec::new();
        while let Some(state) = states.get(next.len()).cloned() {
            if next.len() == limit {
                return None;
            }
            next.push(
                [false, true].map(|bit| step(&state, bit).map(|target| states.number(target))),
            );
        }
        Some(Self { next, solved: Arc::default() })
    }

    /// Makes this graph share the eigenvectors that have been found with the one it was made from.
    pub(super) fn derived_from(self, parent: &Self) -> Self {
        Self { solved: parent.solved.clone(), ..self }
    }

    pub fn states(&self) -> usize {
        self.next.len()
    }

    pub fn step(&self, state: usize, bit: bool) -> Option<usize> {
        self.next[state][usize::from(bit)]
    }

    /// Where the edges out of `state` lead.
    pub fn targets(&self, state: usize) -> impl Iterator<Item = usize> + use<> {
        self.next[state].into_iter().flatten()
    }

    /// Every edge: its state, its bit and its target.
    pub fn edges(&self) -> impl Iterator<Item = (usize, bool, usize)> + '_ {
        let starts = (0..self.states()).flat_map(|state| [(state, false), (state, true)]);
        starts.filter_map(|(state, bit)| Some((state, bit, self.step(state, bit)?)))
    }

    /// The same states, with every label turned over.
    pub fn complemented(&self) -> Self {
        let next = self.next.iter().map(|&[zero, one]| [one, zero]).collect();
        Self { next, solved: Arc::default() }
    }

    /// The states that `bit` leads to from any of `states`, sorted and each listed once.
    pub fn step_all(&self, states: &[usize], bit: bool) -> Vec<usize> {
        let mut targets: Vec<usize> =
            states.iter().filter_map(|&state| self.step(state, bit)).collect();
        targets.sort_unstable();
        targets.dedup();
        targets
    }

    /// What both graphs allow, without the states that no endless stream passes through.
    /// It has no states if they have no endless stream in common.
    pub fn and(&self, other: &Self) -> Self {
        let pairs =
            (0..self.states()).flat_map(|own| (0..other.states()).map(move |theirs| (own, theirs)));
        Self::explore(pairs, |&(own, theirs), bit| self.step(own, bit).zip(other.step(theirs, bit)))
            .essential()
    }

    /// This graph without the states that have no edge in or no edge out. Dropping one can strand
    /// another, so it repeats until none is left.
    pub fn essential(&self) -> Self {
        let mut kept = vec![true; self.states()];
        loop {
            let targets = |state: usize| self.targets(state).filter(|&target| kept[target]);
            let mut entered = vec![false; self.states()];
            (0..self.states())
                .filter(|&state| kept[state])
                .flat_map(targets)
                .for_each(|target| entered[target] = true);
            let still: Vec<bool> = (0..self.states())
                .map(|state| entered[state] && targets(state).next().is_some())
                .collect();
            if still == kept {
                let states = (0..self.states()).filter(|&state| kept[state]);
                return Self::explore(states, |&state, bit| {
                    self.step(state, bit).filter(|&target| kept[target])
                });
            }
            kept = still;
        }
    }

    /// The graph that follows a stream whose first state is unknown, or `None` past `limit` states.
    /// Each of its states is a set of states of this graph, and its state 0 is the set of all.
    pub fn tracker(&self, limit: usize) -> Option<Self> {
        Self::explore_within(limit, [(0..self.states()).collect::<Vec<_>>()], |states, bit| {
            Some(self.step_all(states, bit)).filter(|targets| !targets.is_empty())
        })
    }

    /// The base 2 logarithm of the largest eigenvalue: the bits that a channel bit can carry.
    pub fn capacity(&self) -> f64 {
        self.components().iter().map(|part| part.eigen().growth).fold(1.0, f64::max).log2()
    }

    /// For each state, the share of all long paths that start in it, and the share that end in it.
    /// Every state must reach every state.
    pub fn path_shares(&self) -> (Vec<f64>, Vec<f64>) {
        let Eigen { starting, ending, .. } = self.eigen();
        (starting, ending)
    }

    fn eigen(&self) -> Eigen {
        let solve = || {
            let edges = Vec::from_iter(self.edges().map(|(from, _, to)| (from, to)));
            Eigen::of(self.states(), &edges)
        };
        let mut solved = self.solved.lock().unwrap_or_else(PoisonError::into_inner);
        solved.entry(self.next.clone()).or_insert_with(solve).clone()
    }
}
