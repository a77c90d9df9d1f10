//! Follows a stream through a graph.

use super::{Graph, Numbering};
use crate::bits::Bits;

/// For fewer bits than this, building a table of steps by byte would take longer than it saves.
const LEAST_SKIMMED_BITS: usize = 1 << 12;
/// The most sets of states in that table. Each takes a kilobyte.
const MAX_SETS: usize = 1 << 12;

impl Graph {
    /// The index of the first bit that no path from any of `starts` spells.
    pub(super) fn first_refused(&self, starts: Vec<usize>, bits: &Bits) -> Option<usize> {
        let is_long = bits.len() >= LEAST_SKIMMED_BITS;
        let (mut states, skimmed) = if is_long { self.skim(starts, bits) } else { (starts, 0) };
        (skimmed..bits.len()).find(|&index| !self.follow(&mut states, bits.bit(index)))
    }

    /// Moves each of `states` on by one bit, and returns whether any of them allowed it.
    fn follow(&self, states: &mut Vec<usize>, bit: bool) -> bool {
        if let [only] = &mut states[..] {
            return self.step(*only, bit).map(|next| *only = next).is_some();
        }
        *states = self.step_all(states, bit);
        !states.is_empty()
    }

    /// Passes over whole bytes that are allowed, and works out each step only once. Gives the states
    /// after them, and the number of their bits.
    fn skim(&self, starts: Vec<usize>, bits: &Bits) -> (Vec<usize>, usize) {
        const UNKNOWN: u32 = u32::MAX;
        let mut sets = Numbering::default();
        let (mut set, mut steps, mut skimmed) = (sets.number(starts), vec![UNKNOWN; 256], 0);
        let states_of = |sets: &Numbering<Vec<usize>>, set| sets.get(set).cloned().expect("known");
        for byte in bits.values(0, 8).take(bits.len() / 8) {
            if steps[set << 8 | byte] == UNKNOWN {
                let mut states = states_of(&sets, set);
                let is_allowed = |age: usize| self.follow(&mut states, byte >> age & 1 == 1);
                if sets.len() == MAX_SETS || !(0..8).rev().all(is_allowed) {
                    break;
                }
                steps[set << 8 | byte] = sets.number(states) as u32;
                steps.resize(sets.len() << 8, UNKNOWN);
            }
            (set, skimmed) = (steps[set << 8 | byte] as usize, skimmed + 8);
        }
        (states_of(&sets, set), skimmed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraint::RunLimits;

    #[test]
    fn a_long_stream_is_refused_at_the_very_bit() {
        let graph = RunLimits { d: 1, k: Some(3) }.graph();
        let anywhere = || Vec::from_iter(0..graph.states());
        let good = Bits::from_iter((0..2 * LEAST_SKIMMED_BITS + 5).map(|index| index % 3 == 0));
        assert_eq!(graph.first_refused(anywhere(), &good), None);
        for place in (1..good.len()).step_by(3) {
            let mut crowded = good.clone();
            crowded.set(place, true);
            assert_eq!(graph.first_refused(anywhere(), &crowded), Some(place));
        }
    }

    #[test]
    fn a_graph_with_more_states_than_the_table_holds_is_followed_to_its_end() {
        let length = 9 * MAX_SETS;
        let graph = Graph::explore([0], |&count, _| (count < length).then_some(count + 1));
        assert_eq!(graph.first_refused(vec![0], &Bits::zeros(2 * length)), Some(length));
    }
}
