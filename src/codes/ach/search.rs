//! Tries many eigenvectors and splittings, and keeps the code with the smallest decoder.

use super::Power;
use super::labelling::{Labelling, Reach, roughness};
use super::splitting::Splitting;
use crate::design::{Edge, Machine};
use crate::engines::designer::dice::Dice;
use crate::engines::designer::words::Rate;
use crate::engines::table::MAX_WINDOW_BITS;

pub(super) const MAX_STATES: usize = 96;
/// The bound on the search: edges times states, summed over the attempts. It is counted in work,
/// not in time, so that every computer finds the same code.
const EFFORT: usize = 1 << 22;
const MAX_ATTEMPTS: usize = 3000;

pub(super) struct Found {
    pub machine: Machine,
    pub weights: Vec<usize>,
    /// The words in the decoder's window, the states, the window's memory and the roughness. Less
    /// is better, and an earlier figure counts before a later one.
    cost: (usize, usize, usize, u32),
}

/// `least` is the smallest bound on the weights for which there is an eigenvector.
pub(super) fn search(power: &Power, rate: Rate, least: usize) -> Option<Found> {
    let tops = Vec::from_iter((least..=least + 2).filter_map(|most| power.eigenvector(most)));
    let edges: usize = power.edges.iter().map(Vec::len).sum();
    let work = edges * least * tops[0].iter().sum::<usize>().max(power.edges.len());
    let mut dice = Dice(0);
    let mut best: Option<Found> = None;
    for _ in 0..(EFFORT / work).clamp(8, MAX_ATTEMPTS) {
        let mut weights = tops[dice.below(2) * dice.below(tops.len())].clone();
        if dice.below(4) > 0 {
            weights = power.lowered(weights, &mut dice);
        }
        if weights.iter().sum::<usize>() > MAX_STATES {
            continue;
        }
        let Some(edges) = Splitting::new(power, &weights, dice.roll()).encoder(dice.below(2) == 0)
        else {
            continue;
        };
        let may_win = |reach: &Reach| {
            best.as_ref()
                .is_none_or(|best| (words(*reach), edges.len()) <= (best.cost.0, best.cost.1))
        };
        let labelling = Labelling::new(&edges);
        let found = windows(rate.n).take_while(may_win).find_map(|reach| {
            Some(Found::new(labelling.for_window(reach, &mut dice)?, reach, rate, &weights))
        });
        best = best.into_iter().chain(found).min_by_key(|found| found.cost);
    }
    best
}

impl Found {
    fn new(edges: Vec<Vec<Edge>>, reach: Reach, rate: Rate, weights: &[usize]) -> Self {
        let rule = |&state: &usize, source: u32| {
            let edge = edges[state][source as usize];
            (edge.word, edge.next)
        };
        let machine =
            Machine { tail: reach.anticipation, ..Machine::from_rule(rate.m, rate.n, 0, 0, rule) };
        let cost = (words(reach), machine.states(), reach.memory, roughness(&machine.edges));
        Self { machine, weights: weights.to_vec(), cost }
    }
}

fn words(reach: Reach) -> usize {
    reach.memory + 1 + reach.anticipation
}

/// The windows that the table engine builds for words of `n` bits, the smallest first.
fn windows(n: usize) -> impl Iterator<Item = Reach> {
    let all = (0..(MAX_WINDOW_BITS / n).max(2)).flat_map(|others| {
        (0..=others).map(move |memory| Reach { memory, anticipation: others - memory })
    });
    all.filter(move |&reach| reach.memory == 0 || words(reach) * n <= MAX_WINDOW_BITS)
}
