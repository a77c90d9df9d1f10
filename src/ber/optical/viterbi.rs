//! Finds the levels whose response is nearest to the samples, among those that keep d.

use super::equaliser::{TARGET_TAPS, Target};
use super::mark;

const MEMORY: usize = TARGET_TAPS - 1;
const MAX_STATES: usize = 1 << MEMORY;

#[derive(Clone, Copy)]
struct Branch {
    from: usize,
    sample: f64,
}

struct State {
    level: bool,
    /// The two branches that lead to this state. If only one does, it is listed twice.
    branches: [Branch; 2],
}

pub(super) struct Viterbi {
    states: Vec<State>,
}

impl Viterbi {
    pub fn new(target: &Target, d: usize) -> Self {
        // The newest level is in bit 0.
        let levels = |path: usize, count: usize| (0..count).map(move |age| path >> age & 1 == 1);
        let allows = |path, count| keeps_d(&levels(path, count).collect::<Vec<_>>(), d);
        let paths: Vec<usize> = (0..MAX_STATES).filter(|&path| allows(path, MEMORY)).collect();
        let branch = |path: usize| Branch {
            from: paths.binary_search(&(path >> 1)).expect("part of a path that keeps d does"),
            sample: levels(path, TARGET_TAPS)
                .zip(target)
                .map(|(level, tap)| mark(level) * tap)
                .sum(),
        };
        let state = |&path: &usize| {
            let longer = [path, path | MAX_STATES].into_iter();
            let ways: Vec<Branch> =
                longer.filter(|&path| allows(path, TARGET_TAPS)).map(branch).collect();
            State { level: path & 1 == 1, branches: [ways[0], ways[ways.len() - 1]] }
        };
        Self { states: paths.iter().map(state).collect() }
    }

    pub fn detect(&self, samples: &[f64]) -> Vec<bool> {
        let (mut distances, mut next) =
            (vec![0.0; self.states.len()], vec![0.0; self.states.len()]);
        let mut choices: Vec<u64> = Vec::with_capacity(samples.len());
        for sample in samples {
            let mut chosen = 0;
            for (index, (state, best)) in self.states.iter().zip(&mut next).enumerate() {
                let by = |branch: Branch| {
                    let miss = sample - branch.sample;
                    distances[branch.from] + miss * miss
                };
                let (first, second) = (by(state.branches[0]), by(state.branches[1]));
                chosen |= u64::from(second < first) << index;
                *best = if second < first { second } else { first };
            }
            choices.push(chosen);
            std::mem::swap(&mut distances, &mut next);
        }
        let nearest = (0..distances.len()).min_by(|&a, &b| distances[a].total_cmp(&distances[b]));
        let mut index = nearest.expect("a constant level keeps d");
        let mut levels = vec![false; samples.len()];
        for (level, chosen) in levels.iter_mut().zip(choices).rev() {
            *level = self.states[index].level;
            index = self.states[index].branches[(chosen >> index & 1) as usize].from;
        }
        levels
    }
}

/// Whether each run of equal levels, but for those at the ends, is longer than d.
pub(super) fn keeps_d(levels: &[bool], d: usize) -> bool {
    let mut runs = levels.chunk_by(|a, b| a == b);
    runs.next_back();
    runs.skip(1).all(|run| run.len() > d)
}
