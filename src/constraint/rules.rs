//! What each rule of a constraint file means.

use super::patterns::{Edge, Pattern};
use super::{Constraint, Graph, Part, RunLimits};
use crate::error::{Error, Result, ensure, invalid};
use crate::spec::Params;
use crate::text::counted;

pub(super) const KEYS: &[&str] =
    &["patterns", "zeros", "ones", "graph", "d", "k", "mtr", "rmtr", "g", "i", "dsv", "levels"];

const MAX_STATES: usize = 1024;
/// The limit on the states of a graph before those that are alike have been merged.
const MAX_RAW_STATES: usize = 16 * MAX_STATES;
const MAX_RUN: usize = 255;
const MAX_D: usize = 32;
const MAX_INTERLEAVE: usize = 31;
const MAX_DSV: usize = 128;
const MAX_PATTERNS: usize = 1024;
const MAX_PATTERN_BITS: usize = 64;
const MAX_EDGES: usize = 4096;

/// One rule, in words and as a graph.
struct Rule {
    summary: String,
    graph: Graph,
}

pub(super) fn combine(given: &Params) -> Result<Constraint> {
    let on_levels = given.choice("levels", &[("true", true), ("false", false)])?.unwrap_or(false);
    let runs = run_limits(given)?;
    let mut rules = rules_on_transitions(given, runs)?;
    if on_levels {
        rules.iter_mut().for_each(|rule| rule.graph = rule.graph.as_levels());
    }
    rules.extend(rules_on_bits(given)?);
    if let Some(values) = given.number("dsv", 2..=MAX_DSV)? {
        let levels = Graph::digital_sum(values);
        let graph = if on_levels { levels } else { levels.as_transitions() };
        rules.push(Rule { summary: format!("a running digital sum of {values} values"), graph });
    }
    ensure!(
        !rules.is_empty(),
        "the constraint is empty, so its capacity is 1 and rate 1 needs no code: \
         give a rule such as patterns=101, k=7 or dsv=9"
    );
    let summary = rules.iter().map(|rule| rule.summary.as_str()).collect::<Vec<_>>().join("; ");
    let graph = intersection(&rules)?;
    ensure!(
        graph.states() > 0,
        "no endless stream obeys \"{summary}\", so the capacity is 0 and no rate works: \
         relax a rule"
    );
    let is_only_runs = runs.is_some() && rules.len() == 1 && !on_levels;
    let whole = Part { summary: summary.clone(), graph: graph.clone(), anchored: false };
    Ok(Constraint {
        summary,
        parts: Vec::from_iter((!is_only_runs).then_some(whole)),
        runs,
        on_levels,
        graph: (!is_only_runs).then_some(graph),
        ..Constraint::none()
    })
}

fn intersection(rules: &[Rule]) -> Result<Graph> {
    rules.iter().try_fold(Constraint::none().graph(), |all, rule| {
        let own = rule.graph.essential().minimal();
        if all.states() * own.states() > 8 * MAX_RAW_STATES {
            return Err(too_many_states());
        }
        let both = all.and(&own).minimal().essential();
        if both.states() > MAX_STATES { Err(too_many_states()) } else { Ok(both) }
    })
}

fn too_many_states() -> Error {
    invalid!(
        "the constraint's graph is past the limit of {MAX_STATES} states: \
         use fewer rules, shorter patterns or lower bounds"
    )
}

/// The run limits that the keys `d`, `k` and `g` give, or `None` if all three are left out.
fn run_limits(given: &Params) -> Result<Option<RunLimits>> {
    let most = |key| match given.value(key) {
        Some(_) => given.required_or_infinite(key, 0..=MAX_RUN),
        None => Ok(None),
    };
    let (d, k) = (given.number("d", 0..=MAX_D)?, most("k")?.into_iter().chain(most("g")?).min());
    Ok((d.is_some() || k.is_some()).then_some(RunLimits { d: d.unwrap_or(0), k }))
}

fn rules_on_transitions(given: &Params, runs: Option<RunLimits>) -> Result<Vec<Rule>> {
    let mut rules = Vec::new();
    let mut add = |summary, graph| rules.push(Rule { summary, graph });
    if let Some(limits) = runs {
        add(format!("(d,k) = {limits}"), limits.graph());
    }
    if let Some(most) = given.number("i", 0..=MAX_INTERLEAVE)? {
        let summary = format!("at most {} in a row in each interleave", counted(most, "zero"));
        add(summary, Graph::interleaved_zeros(most));
    }
    if let Some(most) = given.number("mtr", 1..=MAX_RUN)? {
        let summary = format!("at most {} in a row", counted(most, "transition"));
        add(summary, Graph::runs_of(true, 1, Some(most)));
    }
    if let Some(most) = given.number("rmtr", 1..=MAX_D)? {
        let period = runs.map_or(0, |limits| limits.d) + 1;
        let train = (0..=(most + 1) * period).map(|place| Some(place % period == 0)).collect();
        add(format!("at most {} in a row", counted(most, "shortest run")), avoiding(&[train])?);
    }
    Ok(rules)
}

fn rules_on_bits(given: &Params) -> Result<Vec<Rule>> {
    let mut rules = Vec::new();
    let mut add = |summary, graph| rules.push(Rule { summary, graph });
    for (key, symbol) in [("zeros", false), ("ones", true)] {
        if let Some(text) = given.text(key) {
            let (least, most) = run_range(key, &text)?;
            let upper = most.map_or("or more".to_owned(), |most| format!("to {most}"));
            add(format!("runs of {least} {upper} {key}"), Graph::runs_of(symbol, least, most));
        }
    }
    if let Some(text) = given.text("patterns") {
        let patterns = list(&text, MAX_PATTERNS, "patterns", pattern)?;
        let summary = match patterns.len() {
            ..=6 => format!("no {}", text.replace('+', " or ")),
            count => format!("none of {count} patterns"),
        };
        add(summary, avoiding(&patterns)?);
    }
    if let Some(text) = given.text("graph") {
        let edges = list(&text, MAX_EDGES, "edges", edge)?;
        let graph = Graph::drawn(&edges, 4 * MAX_STATES).ok_or_else(too_many_states)?;
        add(format!("a graph of {}", counted(edges.len(), "edge")), graph);
    }
    Ok(rules)
}

fn avoiding(patterns: &[Pattern]) -> Result<Graph> {
    Graph::avoiding(patterns, MAX_RAW_STATES).ok_or_else(too_many_states)
}

/// Reads a range of run lengths, written as `MOST` or as `LEAST..MOST`.
fn run_range(key: &str, text: &str) -> Result<(usize, Option<usize>)> {
    let (least, most) = text.split_once("..").unwrap_or(("1", text));
    let length = |text: &str| text.parse().ok().filter(|length| (1..=MAX_RUN).contains(length));
    match (length(least), length(most)) {
        (Some(least), Some(most)) if least <= most => Ok((least, Some(most))),
        (Some(least), None) if most.eq_ignore_ascii_case("inf") => Ok((least, None)),
        _ => Err(invalid!(
            "{key} cannot be {text:?}: give the longest run, or a range such as 2..7 or 2..inf, \
             with lengths from 1 to {MAX_RUN}"
        )),
    }
}

fn list<T>(text: &str, limit: usize, noun: &str, item: fn(&str) -> Result<T>) -> Result<Vec<T>> {
    ensure!(!text.is_empty(), "the list of {noun} is empty: add one, or leave the key out");
    let count = text.split('+').count();
    ensure!(count <= limit, "{count} {noun} are past the limit of {limit}");
    text.split('+').map(item).collect()
}

fn pattern(text: &str) -> Result<Pattern> {
    let symbol = |c| match c {
        '0' | '1' => Ok(Some(c == '1')),
        'x' | 'X' => Ok(None),
        _ => Err(invalid!("{text:?} is not a pattern: use 0, 1, and x for either")),
    };
    let pattern: Pattern = text.chars().map(symbol).collect::<Result<_>>()?;
    ensure!(
        pattern.len() <= MAX_PATTERN_BITS,
        "a pattern of {} bits is past the limit of {MAX_PATTERN_BITS}: \
         use zeros or ones for a long run",
        pattern.len()
    );
    Ok(pattern)
}

fn edge(text: &str) -> Result<Edge> {
    let is_name = |name: &str| {
        !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
    };
    if let [from, label, to] = text.split(':').collect::<Vec<_>>()[..]
        && let Ok(label) = label.parse::<crate::bits::Bits>()
        && is_name(from)
        && is_name(to)
        && !label.is_empty()
    {
        return Ok(Edge { from: from.to_lowercase(), label, to: to.to_lowercase() });
    }
    Err(invalid!(
        "{text:?} is not an edge: give a state, its bits and the next state, as in a:01:b, \
         with letters and digits for names"
    ))
}
