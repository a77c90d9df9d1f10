//! Statements about the stored weights that make a code right for every input.
//!
//! They follow all ranks at once, forwards, and so do not rely on how the weights were found.

use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};
use std::ops::Range;

use num_bigint::BigUint;
use num_traits::One;

use super::Enumerative;
use crate::constraint::Graph;

/// What has been found so far by following every rank through the encoder.
struct Survey<'a> {
    code: &'a Enumerative,
    /// For each state and bit, whether some rank takes that edge.
    is_taken: Vec<[bool; 2]>,
    fits_the_window: bool,
    is_stored: bool,
}

impl Enumerative {
    /// Each statement, and whether it holds.
    pub(super) fn statements(&self) -> Vec<(String, bool)> {
        let is_taken = vec![[false; 2]; self.plan.trellis.graph.states()];
        let mut survey = Survey { code: self, is_taken, fits_the_window: true, is_stored: true };
        let ends = survey.word();
        let rule = self.plan.constraint.graph();
        let keeps_the_rule =
            |ends| (0..rule.states()).any(|from| survey.keeps_to(&rule, from, ends));
        let statements = [
            ("each of the 2^m ranks has a word of its own", ends.is_some()),
            ("every remainder fits the window", survey.fits_the_window),
            ("each state finds its whole weight in the ROM", survey.is_stored),
            ("any sequence of words keeps to the graph", ends.as_ref().is_some_and(keeps_the_rule)),
        ];
        statements.map(|(statement, holds)| (statement.to_owned(), holds)).into()
    }
}

impl Survey<'_> {
    /// The states in which a word may end, unless some rank has no word of its own.
    fn word(&mut self) -> Option<BTreeSet<usize>> {
        let (plan, trellis) = (&self.code.plan, &self.code.plan.trellis);
        let mut known: BTreeMap<BTreeSet<usize>, BTreeSet<usize>> = BTreeMap::new();
        let mut states = BTreeSet::from([trellis.start]);
        for _ in 0..plan.blocks {
            if !known.contains_key(&states) {
                known.insert(states.clone(), self.follow(0..trellis.block_bits, &states, plan.m)?);
            }
            states = known[&states].clone();
        }
        self.follow(trellis.block_bits..trellis.layers.len(), &states, 0)
    }

    /// Sends every rank of `bits` bits from each of `starts`. For each state it keeps the largest
    /// number of ranks that reach it by the same bits. At the end that must be 1, or two ranks
    /// would share a word.
    fn follow(
        &mut self,
        places: Range<usize>,
        starts: &BTreeSet<usize>,
        bits: usize,
    ) -> Option<BTreeSet<usize>> {
        let trellis = &self.code.plan.trellis;
        let mut present: BTreeMap<usize, BigUint> =
            starts.iter().map(|&start| (start, BigUint::one() << bits)).collect();
        for place in places {
            for (state, ranks) in std::mem::take(&mut present) {
                let after_one = trellis.weight(&trellis.layers[place], state).min(&ranks).clone();
                self.check_the_hardware(place, state, &ranks, &after_one);
                for (bit, ranks) in [(false, ranks - &after_one), (true, after_one)] {
                    if ranks.bits() > 0 {
                        self.is_taken[state][usize::from(bit)] = true;
                        let most = present.entry(trellis.graph.step(state, bit)?).or_default();
                        *most = ranks.max(std::mem::take(most));
                    }
                }
            }
        }
        present.into_iter().map(|(state, ranks)| ranks.is_one().then_some(state)).collect()
    }

    fn check_the_hardware(&mut self, place: usize, state: usize, ranks: &BigUint, ones: &BigUint) {
        let Enumerative { window, weights, states, .. } = self.code;
        let exponent = window.exponent(place);
        self.fits_the_window &= (ranks - 1_u8).bits() as isize <= exponent + window.width as isize;

        let number = states.in_graph.binary_search(&state).ok();
        let stored = number.and_then(|number| match states.all[number].column {
            Some(column) => weights.stored(place, column),
            None => Some(BigUint::ZERO),
        });
        // Weights that no remainder reaches all act alike.
        let (up, down) = (exponent.max(0), (-exponent).max(0));
        self.is_stored &=
            stored.is_some_and(|stored| (stored << up).min(ranks << down) == ones << down);
    }

    /// Whether `rule`, from one of its states, can follow every edge that the encoder takes, with a
    /// new word starting at any of `ends`.
    fn keeps_to(&self, rule: &Graph, from: usize, ends: &BTreeSet<usize>) -> bool {
        let (plan, trellis) = (&self.code.plan, &self.code.plan.trellis);
        let (mut seen, mut pending) = (HashSet::new(), VecDeque::from([(trellis.start, from)]));
        while let Some((state, in_rule)) = pending.pop_front() {
            if !seen.insert((state, in_rule)) {
                continue;
            }
            pending.extend(ends.contains(&state).then_some((trellis.start, in_rule)));
            for bit in
                [false, true].into_iter().filter(|&bit| self.is_taken[state][usize::from(bit)])
            {
                let both =
                    trellis.graph.step(state, bit).zip(rule.step(in_rule, bit != plan.inverted));
                let Some(both) = both else { return false };
                pending.push_back(both);
            }
        }
        true
    }
}
