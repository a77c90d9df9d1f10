//! Franaszek's successive elimination, and the block code on the states that it leaves.

use num_bigint::BigUint;
use num_integer::gcd;

use crate::constraint::RunLimits;
use crate::design::Machine;
use crate::engines::designer::words::{Codeword, Rate};
use crate::error::Result;

/// How far the search for the shortest code goes.
pub(super) const MAX_SEARCH_BITS: usize = 256;

/// The principal states: the largest set of states from each of which at least 2^m words lead back
/// into the set. A state is the number of zeros since the last one.
pub(crate) fn principal_states(limits: RunLimits, rate: Rate) -> Vec<usize> {
    let graph = limits.graph();
    let all = 0..graph.states();
    let mut kept = Vec::from_iter(all.clone());
    loop {
        let mut paths =
            Vec::from_iter(all.clone().map(|state| BigUint::from(kept.contains(&state))));
        for _ in 0..rate.n {
            let from = |state| {
                let targets = [false, true].into_iter().filter_map(|bit| graph.step(state, bit));
                targets.map(|target| &paths[target]).sum()
            };
            paths = all.clone().map(from).collect();
        }
        let before = kept.len();
        kept.retain(|&state| paths[state].bits() > rate.m as u64);
        if kept.len() == before {
            return kept;
        }
    }
}

/// The shortest block code whose rate equals `rate`.
pub(crate) fn shortest(limits: RunLimits, rate: Rate) -> Option<Rate> {
    let common = gcd(rate.m, rate.n);
    let multiples =
        (1..).map(|times| Rate { m: rate.m / common * times, n: rate.n / common * times });
    multiples
        .take_while(|rate| rate.n <= MAX_SEARCH_BITS)
        .find(|&rate| !principal_states(limits, rate).is_empty())
}

/// Builds the encoder. When the words are sorted by their leading zeros, those that may follow any
/// one state are consecutive. So a word's place in that list, modulo 2^m, can be its source word in
/// every state, and the decoder needs no state.
pub(super) fn machine(limits: RunLimits, rate: Rate, principal: &[usize]) -> Result<Machine> {
    let leads_on = |word: &Codeword, state: usize| {
        word.after(state, limits).filter(|next| principal.contains(next))
    };
    let mut words = Codeword::all(limits.d, rate.n)?;
    words.retain(|word| principal.iter().any(|&state| leads_on(word, state).is_some()));
    words.sort_by_key(|word| (word.leading, word.trailing));

    // States that use the same words can be merged, so each state takes the same range of the list
    // as the state before it, if it may.
    let mut firsts = vec![0; principal.last().map_or(0, |last| last + 1)];
    let mut first = usize::MAX;
    for &state in principal {
        let mut usable = (0..words.len()).filter(|&place| leads_on(&words[place], state).is_some());
        let earliest = usable.next().unwrap_or_default();
        if first.saturating_add(rate.source_words() - 1) > usable.next_back().unwrap_or_default() {
            first = earliest;
        }
        firsts[state] = first;
    }
    let after_silence = principal.iter().find(|&&state| state >= limits.d).or(principal.last());
    let start = after_silence.copied().unwrap_or_default();
    Ok(Machine::from_rule(rate.m, rate.n, 0, start, |&state, source| {
        let first = firsts[state];
        let word = &words[first + (source as usize).wrapping_sub(first) % rate.source_words()];
        (word.bits, leads_on(word, state).expect("the words of a state stand together"))
    }))
}
