//! Checks the parameters, and makes a plan for the enumerative coder.

use super::states::{RunGraph, Sum};
use crate::constraint::{Constraint, Graph, RunLimits};
use crate::engines::enumerative::{Boundary, Plan, Rounding, Solver, Steering, Trellis};
use crate::error::{Result, ensure, invalid};
use crate::spec::Params;
use crate::text::counted;

const MAX_D: usize = 32;
const MAX_K: usize = 255;
const MAX_DSV: usize = 64;
const MAX_RETURN: usize = 64;
const DEFAULT_RETURN: usize = 16;
/// The most channel bits between two returns to the first principal state.
const MAX_GROUP_BITS: usize = 1 << 16;

pub(super) fn plan(params: &Params) -> Result<Plan> {
    let limits = RunLimits {
        d: params.required("d", 0..=MAX_D)?,
        k: params.required_or_infinite("k", 0..=MAX_K)?,
    };
    let dsv = params.required("dsv", 3..=MAX_DSV)?;
    ensure!(
        limits.k.is_none_or(|k| k > limits.d) && dsv >= limits.d + 3,
        "(d,k) = {limits} with dsv={dsv} has capacity 0: k must be at least {} and dsv at least {}",
        limits.d + 1,
        limits.d + 3
    );
    let constraint = Constraint::runs(limits).and(
        &format!("a running digital sum of {dsv} values"),
        &Graph::digital_sum(dsv).as_transitions().minimal(),
    );
    let runs = RunGraph::new(limits, dsv);
    let (is_c2, sets) = principal_sets(params, &runs)?;
    let candidates: Vec<Boundary> = sets.iter().map(|set| runs.boundary(set)).collect();
    let solver =
        Solver { graph: &runs.graph, candidates: &candidates, capacity: constraint.capacity() };
    let solution = solver.solve(params)?;
    let (set, mut boundary) = (&sets[solution.boundary], candidates[solution.boundary].clone());

    let states = set.iter().map(|&sum| runs.name(sum)).collect::<Vec<_>>().join("+");
    let mut parameters = vec![
        ("d", limits.d.to_string()),
        ("k", limits.k.map_or("inf".to_owned(), |k| k.to_string())),
        ("dsv", dsv.to_string()),
    ];
    parameters.extend(solution.parameters());
    parameters.extend([("scheme", if is_c2 { "c2" } else { "c1" }.to_owned()), ("states", states)]);

    let (mut blocks, mut facts, mut steering) = (1, Vec::new(), None);
    if is_c2 {
        blocks = params.number("return", 1..=MAX_RETURN)?.unwrap_or(DEFAULT_RETURN);
        let home = way_home(&runs, set, blocks, solution.n)?;
        // Within a group, a word starts in the very state in which the one before ended. The graph
        // may allow a zero there, but every rank is below the weight of a one, so none is sent.
        boundary.starts.extend(&boundary.ends);
        let words = format!("{} of rate {}/{}", counted(blocks, "word"), solution.m, solution.n);
        let back = format!("{} back to state {}", counted(home.bits, "bit"), runs.name(set[0]));
        facts.push(("Group", format!("{words}, then {back}")));
        parameters.push(("return", blocks.to_string()));
        steering = Some(home);
    }
    let trellis =
        Trellis::new(runs.graph, &boundary, solution.n, Rounding::Each(solution.p), steering)?;
    Ok(Plan { trellis, m: solution.m, blocks, inverted: false, constraint, parameters, facts })
}

/// Whether the scheme is C2, and the sets of principal states to choose from.
fn principal_sets(params: &Params, runs: &RunGraph) -> Result<(bool, Vec<Vec<Sum>>)> {
    let given = params.text("states").map(|text| given_states(&text, runs)).transpose()?;
    let needs_c2 = params.value("return").is_some() || given.as_ref().is_some_and(|s| s.len() > 1);
    let is_c2 = params.choice("scheme", &[("c1", false), ("c2", true)])?.unwrap_or(needs_c2);
    ensure!(
        is_c2 || !needs_c2,
        "scheme c1 has one principal state and needs no return: use scheme=c2"
    );
    let most_states = if is_c2 { usize::MAX } else { 1 };
    Ok((is_c2, given.map_or_else(|| runs.promising_sets(most_states), |set| vec![set])))
}

/// Reads the key `states`, which is written as `3+1+5` or as a TOML list.
fn given_states(text: &str, runs: &RunGraph) -> Result<Vec<Sum>> {
    let names = text.split(['+', ',', ' ', '[', ']', '"']).filter(|name| !name.is_empty());
    let mut sums = Vec::new();
    for name in names {
        let sum = runs.named(name)?;
        ensure!(!sums.contains(&sum), "state {name} is given twice");
        sums.push(sum);
    }
    ensure!(!sums.is_empty(), "states is empty: name one, or leave it out");
    Ok(sums)
}

/// The steering bits that lead back to the first principal state, from wherever `words` words end.
fn way_home(runs: &RunGraph, set: &[Sum], words: usize, n: usize) -> Result<Steering> {
    ensure!(
        words * n <= MAX_GROUP_BITS,
        "{words} words of {n} bits between returns are past the limit of {MAX_GROUP_BITS} bits: \
         use return={}",
        MAX_GROUP_BITS / n
    );
    let reached: Vec<Sum> =
        set.iter().copied().filter(|&sum| runs.may_lead_to(set[0], words * n, sum)).collect();
    let (starts, ends) = (runs.boundary(&reached).ends, runs.boundary(&set[..1]).ends);
    Steering::shortest(&runs.graph, Boundary { starts, ends }).ok_or_else(|| {
        invalid!("no one number of bits leads from all these states to the first: use scheme=c1")
    })
}
