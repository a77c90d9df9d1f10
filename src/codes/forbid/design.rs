//! Turns a constraint into a plan for the enumerative coder.
//!
//! Every word is a path from one chosen state, and ends in a state that allows every continuation
//! that the chosen one does. So any word may follow any other, and the decoder needs nothing from
//! the word before.

use std::cmp::Reverse;

use crate::constraint::{Graph, Rules};
use crate::engines::enumerative::{Boundary, Plan, Rounding, Solver, Trellis};
use crate::error::{Result, invalid};
use crate::spec::Params;

/// Capacities and estimates that differ by less count as equal, so that rounding never decides.
const RESOLUTION: f64 = 1e-6;

pub(super) fn plan(params: &Params) -> Result<Plan> {
    let rules = Rules::from_params(params)?;
    let constraint = rules.constraint()?;
    let graph = richest_part(&constraint.graph()).ok_or_else(|| {
        invalid!("\"{constraint}\" has capacity 0, so no rate works: relax a rule")
    })?;
    let candidates = promising_boundaries(&graph);
    let solver = Solver { graph: &graph, candidates: &candidates, capacity: constraint.capacity() };
    let solution = solver.solve(params)?;
    let facts = vec![("Graph", crate::text::counted(graph.states(), "state"))];
    let trellis = Trellis::new(
        graph,
        &candidates[solution.boundary],
        solution.n,
        Rounding::Each(solution.p),
        None,
    )?;
    let parameters = rules.parameters().into_iter().chain(solution.parameters()).collect();
    Ok(Plan { trellis, m: solution.m, blocks: 1, inverted: false, constraint, parameters, facts })
}

/// The component with the highest capacity, unless that is 0.
fn richest_part(graph: &Graph) -> Option<Graph> {
    let offers_a_choice = |part: &Graph| part.edges().count() > part.states();
    let parts = Vec::from_iter(graph.components().into_iter().filter(offers_a_choice));
    match &parts[..] {
        [only] => Some(only),
        _ => parts.iter().min_by_key(|part| Reverse(rounded(part.capacity()))),
    }
    .map(Graph::minimal)
}

/// The boundaries that should have the most words, as estimated from the graph's eigenvectors.
/// For a small graph the list has one for every start state.
fn promising_boundaries(graph: &Graph) -> Vec<Boundary> {
    let (starting, ending) = graph.path_shares();
    let mut all: Vec<(f64, Boundary)> = Vec::new();
    for (start, ends) in graph.freer_states().into_iter().enumerate() {
        let words = starting[start] * ends.iter().map(|&end| ending[end]).sum::<f64>();
        all.push((words, Boundary { starts: vec![start], ends }));
    }
    let most = all.iter().map(|(words, _)| *words).fold(0.0, f64::max);
    all.sort_by_key(|(words, _)| Reverse(rounded(words / most)));
    let shortlist = (256 / graph.states()).max(2);
    all.into_iter().take(shortlist).map(|(_, boundary)| boundary).collect()
}

fn rounded(value: f64) -> u64 {
    (value / RESOLUTION).round() as u64
}
