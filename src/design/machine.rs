//! The finite-state encoder of a table code.

use std::collections::VecDeque;
use std::hash::Hash;

use super::merging::merge_alike;
use crate::bits::Bits;
use crate::constraint::{DenseNumbering, Numbering, RunLimits};

/// A channel word, and the state after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Edge {
    pub word: u32,
    pub next: usize,
}

/// Sends one channel word for each source word, chosen by its state and its *view*: the present
/// source word followed by `lookahead` more. It starts in state 0.
#[derive(Clone, Debug)]
pub(crate) struct Machine {
    pub source_bits: usize,
    pub channel_bits: usize,
    pub lookahead: usize,
    /// The source word seen past the end of a frame.
    pub filler: u32,
    /// Fillers that are encoded after a frame, because the decoder needs to see past its end.
    pub tail: usize,
    /// The edge that is taken, indexed by state and then by view.
    pub edges: Vec<Vec<Edge>>,
    /// The states that marks lead to, which data may never reach.
    pub entries: Vec<usize>,
}

/// One step of a machine: the state and the view that it starts from, and the word that it sends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub state: usize,
    pub view: u32,
    pub word: u32,
    /// The index in [`Moves`] of the group of moves that can come next.
    pub to: usize,
}

/// Every move that can occur, in groups. A *group* holds the moves that share all that is known
/// before the newest source word arrives: the state and the words already seen ahead. The first
/// groups are those of state 0, one for each value of the words seen ahead.
pub(crate) type Moves = Vec<Vec<Move>>;

impl Machine {
    /// The machine of a rule, which gives the word and the next state for a state and a view.
    /// States that behave alike become one.
    pub fn from_rule<S: Clone + Eq + Hash>(
        source_bits: usize,
        channel_bits: usize,
        lookahead: usize,
        start: S,
        rule: impl Fn(&S, u32) -> (u32, S),
    ) -> Self {
        Self::with_entries(source_bits, channel_bits, lookahead, start, &[], rule)
    }

    /// As [`Self::from_rule`], but it also keeps the states that are reached from `entries`, which
    /// are the states that marks lead to.
    pub(crate) fn with_entries<S: Clone + Eq + Hash>(
        source_bits: usize,
        channel_bits: usize,
        lookahead: usize,
        start: S,
        entries: &[S],
        rule: impl Fn(&S, u32) -> (u32, S),
    ) -> Self {
        let mut states = Numbering::default();
        states.number(start);
        let entries: Vec<usize> =
            entries.iter().map(|entry| states.number(entry.clone())).collect();
        let mut edges = Vec::new();
        while let Some(state) = states.get(edges.len()).cloned() {
            let edge = |view| {
                let (word, next) = rule(&state, view);
                Edge { word, next: states.number(next) }
            };
            edges.push((0..1 << (source_bits * (lookahead + 1))).map(edge).collect());
        }
        let (edges, merged) = merge_alike(edges);
        let entries = entries.into_iter().map(|entry| merged[entry]).collect();
        Self { source_bits, channel_bits, lookahead, filler: 0, tail: 0, edges, entries }
    }

    pub fn states(&self) -> usize {
        self.edges.len()
    }

    pub fn view_bits(&self) -> usize {
        self.source_bits * (self.lookahead + 1)
    }

    /// The tightest run limits that its output keeps. With `on_levels` its bits are line levels,
    /// and a transition is a change from one bit to the next.
    pub fn run_limits(&self, on_levels: bool) -> RunLimits {
        let (moves, n) = (self.moves(), self.channel_bits);
        let levels = if on_levels { 2 } else { 1 };
        // A node is a group of moves together with the level that the last word ended on.
        let mut nodes = DenseNumbering::below(moves.len() * levels);
        for group in 0..self.first_groups().len() {
            nodes.number(group * levels);
        }
        let mut edges: Vec<Vec<(u32, usize)>> = Vec::new();
        while let Some(node) = nodes.get(edges.len()) {
            let (group, level) = (node / levels, (node % levels) as u32);
            let edge = |step: &Move| {
                let before = if on_levels { level << (n - 1) | step.word >> 1 } else { 0 };
                (step.word ^ before, nodes.number(step.to * levels + step.word as usize % levels))
            };
            edges.push(moves[group].iter().map(edge).collect());
        }
        RunLimits::of_paths(&edges, n)
    }

    /// The channel bits for `source` from a state, and the state after; only without look-ahead.
    pub(crate) fn run(&self, mut state: usize, source: &Bits) -> (Bits, usize) {
        let mut channel = Bits::new();
        for start in (0..source.len()).step_by(self.source_bits) {
            let edge = self.edges[state][source.value(start, self.source_bits) as usize];
            channel.push_value(edge.word.into(), self.channel_bits);
            state = edge.next;
        }
        (channel, state)
    }

    /// The source word of a view that is being encoded, which is the earliest.
    pub(crate) fn present_word(&self, view: u32) -> u32 {
        view >> (self.source_bits * self.lookahead)
    }

    /// Whether the newest `count` source words of a view are all fillers.
    pub(crate) fn ends_in_fillers(&self, view: u32, count: usize) -> bool {
        let word = |age: usize| view >> (age * self.source_bits) & ((1 << self.source_bits) - 1);
        (0..count.min(self.lookahead + 1)).all(|age| word(age) == self.filler)
    }

    /// The number of groups of moves for one state: one for each value of the words seen ahead.
    pub(crate) fn start_groups(&self) -> usize {
        1 << (self.source_bits * self.lookahead)
    }

    /// One integer for a state and the source words seen ahead, which together make a group.
    fn group_key(&self, state: usize, ahead: u32) -> usize {
        state * self.start_groups() + ahead as usize
    }

    /// Numbers the groups of state 0, and then those of the entries, by [`Self::group_key`].
    fn first_groups(&self) -> DenseNumbering {
        let mut groups = DenseNumbering::below(self.states() * self.start_groups());
        for &state in [0].iter().chain(&self.entries) {
            for ahead in 0..self.start_groups() as u32 {
                groups.number(self.group_key(state, ahead));
            }
        }
        groups
    }

    /// Every move that can occur. Within a group, the index of a move is its newest source word.
    pub(crate) fn moves(&self) -> Moves {
        let ahead_mask = self.start_groups() as u32 - 1;
        let mut groups = self.first_groups();
        let mut moves = Vec::new();
        while let Some(key) = groups.get(moves.len()) {
            let (state, ahead) = (key / self.start_groups(), key as u32 & ahead_mask);
            let step = |newest: u32| {
                let view = ahead << self.source_bits | newest;
                let edge: Edge = self.edges[state][view as usize];
                Move {
                    state,
                    view,
                    word: edge.word,
                    to: groups.number(self.group_key(edge.next, view & ahead_mask)),
                }
            };
            moves.push((0..1 << self.source_bits).map(step).collect());
        }
        moves
    }

    /// Source bits for testing: from reset, they make the machine take every move that it can still
    /// reach.
    pub(crate) fn tour(&self) -> Bits {
        let moves = self.moves();
        let mut source = Bits::zeros(self.source_bits * self.lookahead);
        let mut made = vec![0; moves.len()];
        let mut group = 0;
        while let Some(path) = nearest(&moves, group, |group| made[group] < moves[group].len()) {
            for newest in path {
                source.push_value(newest as u64, self.source_bits);
                group = moves[group][newest].to;
            }
            source.push_value(made[group] as u64, self.source_bits);
            made[group] += 1;
            group = moves[group][made[group] - 1].to;
        }
        source
    }
}

/// The source words that lead from a group to the nearest one that is `wanted`.
fn nearest(moves: &Moves, from: usize, wanted: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
    let mut seen = vec![false; moves.len()];
    let mut queue = VecDeque::from([(from, Vec::new())]);
    while let Some((group, path)) = queue.pop_front() {
        if wanted(group) {
            return Some(path);
        }
        for (newest, step) in moves[group].iter().enumerate() {
            if !std::mem::replace(&mut seen[step.to], true) {
                queue.push_back((step.to, [&path[..], &[newest]].concat()));
            }
        }
    }
    None
}
