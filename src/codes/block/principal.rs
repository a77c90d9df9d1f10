//! Franaszek's successive elimination, and the block code on the states that it leaves.

use num_bigint::BigUint;
use num_integer::gcd;

use crate::constraint::RunLimits;
use crate::design::Machine;
use crate::engines::designer::words::{Codeword, Rate};
use crate::error::Result;

/// How far the search for the shortest code goes.
pub(super) const MAX_SEARCH_BITS: usize = 256;

/// The states, as zeros since the last one, from each of which 2^m words lead to one of them.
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

/// In a list by leading zeros, the words that may follow a state stand together. So a word's place,
/// modulo 2^m, can be its source word in every state, and it decodes alone.
pub(super) fn machine(limits: RunLimits, rate: Rate, principal: &[usize]) -> Result<Machine> {
    let leads_on = |word: &Codeword, state: usize| {
        word.after(state, limits).filter(|next| principal.contains(next))
    };
    let mut words = Codeword::all(limits.d, rate.n)?;
    words.retain(|word| principal.iter().any(|&state| leads_on(word, state).is_some()));
    words.sort_by_key(|word| (word.leading, word.trailing));

    // States that use the same words merge, so each keeps to its neighbour's if it can.
    let mut firsts = vec![0; principal.last().map_or(0, |last| last + 1)];
    let mut first = usize::MAX;
    for &state in principal {
        let mut usable = (0..words.len()).filter(|&place| leads_on(&words[place], state).is_some());
        let earliest = usable.next().unwrap_or_default();
        if first.saturating_add(rate.symbols() - 1) > usable.next_back().unwrap_or_default() {
            first = earliest;
        }
        firsts[state] = first;
    }
    let after_silence = principal.iter().find(|&&state| state >= limits.d).or(principal.last());
    let start = after_silence.copied().unwrap_or_default();
    Ok(Machine::from_rule(rate.m, rate.n, 0, start, |&state, source| {
        let first = firsts[state];
        let word = &words[first + (source as usize).wrapping_sub(first) % rate.symbols()];
        (word.bits, leads_on(word, state).expect("the words of a state stand together"))
    }))
}
