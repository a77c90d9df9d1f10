//! How the states of a graph relate: which are alike, which reach each other, which allow more.

use super::{Graph, Numbering};

impl Graph {
    /// The smallest equivalent graph: states that allow the same continuations become one.
    pub fn minimal(&self) -> Self {
        let mut class = vec![0; self.states()];
        let mut classes = 1;
        loop {
            let mut finer = Numbering::default();
            let leads_to = |state, bit| self.step(state, bit).map(|target| class[target]);
            let refined: Vec<usize> = (0..self.states())
                .map(|state| [leads_to(state, false), leads_to(state, true)])
                .map(|targets| finer.number(targets))
                .collect();
            if finer.len() <= classes {
                return Self::explore(0..finer.len(), |&state, bit| {
                    finer.get(state)?[usize::from(bit)]
                })
                .derived_from(self);
            }
            (class, classes) = (refined, finer.len());
        }
    }

    /// The largest parts in which every state reaches every state. An endless stream settles in one.
    pub fn components(&self) -> Vec<Self> {
        let sources = self.sources();
        let mut component = vec![None; self.states()];
        let mut parts = Vec::new();
        // Kosaraju's method: go against the edges, from the state whose search finished last.
        for root in self.finishing_order().into_iter().rev() {
            let (mut members, mut pending) = (Vec::new(), vec![root]);
            while let Some(state) = pending.pop() {
                if component[state].is_none() {
                    component[state] = Some(root);
                    members.push(state);
                    pending.extend(sources[state].iter().flatten());
                }
            }
            let inside = |&state: &usize, bit| {
                self.step(state, bit).filter(|&target| component[target] == Some(root))
            };
            if members.iter().any(|state| inside(state, false).or(inside(state, true)).is_some()) {
                members.sort_unstable();
                parts.push(Self::explore(members, inside).derived_from(self));
            }
        }
        parts
    }

    /// For each state, the states that allow every continuation that it allows. It is among them
    /// itself.
    pub fn freer_states(&self) -> Vec<Vec<usize>> {
        let (states, sources) = (0..self.states(), self.sources());
        let lacks_an_edge = |own, other| {
            let only_own = |bit| self.step(own, bit).is_some() && self.step(other, bit).is_none();
            only_own(false) || only_own(true)
        };
        let mut is_freer = vec![vec![true; self.states()]; self.states()];
        for pair in states.clone().flat_map(|own| states.clone().map(move |other| (own, other))) {
            let mut refuted = Vec::from_iter(lacks_an_edge(pair.0, pair.1).then_some(pair));
            while let Some((own, other)) = refuted.pop() {
                if std::mem::take(&mut is_freer[own][other]) {
                    for (owns, others) in sources[own].iter().zip(&sources[other]) {
                        let pairs = owns.iter().flat_map(|&a| others.iter().map(move |&b| (a, b)));
                        refuted.extend(pairs);
                    }
                }
            }
        }
        is_freer.iter().map(|row| states.clone().filter(|&other| row[other]).collect()).collect()
    }

    /// The states that lead to each state, by bit.
    fn sources(&self) -> Vec<[Vec<usize>; 2]> {
        let mut sources = vec![[Vec::new(), Vec::new()]; self.states()];
        for (state, bit, target) in self.edges() {
            sources[target][usize::from(bit)].push(state);
        }
        sources
    }

    /// The states in the order in which a depth-first search is done with them.
    fn finishing_order(&self) -> Vec<usize> {
        let mut seen = vec![false; self.states()];
        let mut order = Vec::new();
        let mut pending: Vec<_> = (0..self.states()).rev().map(|state| (state, false)).collect();
        while let Some((state, is_done)) = pending.pop() {
            if is_done {
                order.push(state);
            } else if !std::mem::replace(&mut seen[state], true) {
                pending.push((state, true));
                pending.extend(self.targets(state).map(|target| (target, false)));
            }
        }
        order
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraint::RunLimits;

    #[test]
    fn the_two_polarities_of_a_bounded_sum_are_one() {
        let graph = Graph::digital_sum(7).as_transitions();
        assert_eq!((graph.states(), graph.minimal().states()), (14, 7));
        assert!((graph.minimal().capacity() - graph.capacity()).abs() < 1e-9);
    }

    #[test]
    fn a_state_that_is_passed_once_is_in_no_component() {
        let edges = [[Some(0), Some(1)], [Some(2), None], [Some(3), Some(2)], [None, Some(2)]];
        let graph = Graph::explore(0..4, |&state: &usize, bit| edges[state][usize::from(bit)]);
        assert_eq!(graph.components().iter().map(Graph::states).collect::<Vec<_>>(), [1, 2]);
    }

    #[test]
    fn a_shorter_run_is_freer_once_it_has_reached_d() {
        let freer = RunLimits { d: 1, k: Some(3) }.graph().freer_states();
        assert_eq!(freer, [vec![0], vec![1], vec![1, 2], vec![1, 2, 3]]);
    }
}
