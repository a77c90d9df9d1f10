//! Sliding-block codes by state splitting.
//!
//! The algorithm is that of R. L. Adler, D. Coppersmith and M. Hassner, as outlined in
//! K. A. S. Immink, "Runlength-Limited Sequences" and R. M. Roth, "On Runlength-Limited Coding with
//! DC Control".

mod eigenvector;
mod labelling;
mod search;
mod splitting;
#[cfg(test)]
mod tests;

use eigenvector::Power;
use search::{MAX_STATES, search};

use crate::constraint::Rules;
use crate::design::{Design, Family, Parameter, Recipe, Symbols, Table};
use crate::engines::designer::words::Rate;
use crate::engines::table::{self, MAX_WINDOW_BITS, Origin};
use crate::error::{Result, ensure, invalid};
use crate::spec::Params;

pub(crate) const FAMILY: Family = Family {
    name: "ach",
    summary: "designs a sliding-block code for any constraint, by state splitting",
    parameters: &[
        Parameter { name: "d", summary: "fewest zeros between ones" },
        Parameter { name: "k", summary: "most zeros in a row, or inf" },
        Parameter {
            name: "constraint",
            summary: "a constraint file, in place of d and k or beside them",
        },
        Parameter { name: "m", summary: "source bits in a word, 1 to 10" },
        Parameter { name: "n", summary: "channel bits in a word, up to 20" },
        Symbols::PARAMETER,
    ],
    presets: &[],
    examples: &["ach:d=0,k=1,m=2,n=3", "ach:d=2,k=7,m=1,n=2", "ach:d=1,k=7,m=2,n=3"],
    page: "docs/codes/designers.md",
    recipe: Recipe::Plain(design),
};

const MAX_GRAPH_STATES: usize = 128;
const MAX_EDGES: usize = 1 << 15;
const MAX_WEIGHT: usize = 32;

fn design(params: &Params) -> Result<Box<dyn Design>> {
    let rules = Rules::from_params(params)?;
    let constraint = rules.constraint()?;
    let rate = Rate { m: params.required("m", 1..=10)?, n: params.required("n", 1..=20)? };
    rate.check(constraint.capacity(), &constraint)?;
    let graph = constraint.graph();
    ensure!(
        graph.states() <= MAX_GRAPH_STATES,
        "the constraint has {} states, past the limit of {MAX_GRAPH_STATES}: the family forbid takes larger ones",
        graph.states()
    );
    let power = Power::new(&graph, rate.n, rate.source_words(), MAX_EDGES).ok_or_else(|| {
        invalid!("n={} is past the limit of {MAX_EDGES} words over all states: use shorter words, or the family fsm", rate.n)
    })?;
    let least = (1..=MAX_WEIGHT).find(|&most| power.eigenvector(most).is_some()).ok_or_else(|| {
        invalid!(
            "rate {rate} is so near the capacity that a state would split more than {MAX_WEIGHT} ways: \
             loosen the constraint, or try n={}",
            rate.n + 1
        )
    })?;
    let found = search(&power, rate, least).ok_or_else(|| {
        invalid!(
            "states must split up to {least} ways at rate {rate}, and no encoder of up to {MAX_STATES} states was \
             found that a window of {MAX_WINDOW_BITS} bits or two words decodes: loosen the constraint, lower \
             the rate, or try m={},n={}",
            2 * rate.m,
            2 * rate.n
        )
    })?;

    let mut parameters = rules.parameters();
    parameters.extend([("m", rate.m.to_string()), ("n", rate.n.to_string())]);
    let weights = Vec::from_iter(found.weights.iter().map(usize::to_string)).join(" ");
    let machine = found.machine.decodable().unwrap_or(found.machine);
    let table = Table { on_levels: constraint.on_levels, ..machine.into() };
    let origin = Origin::new(parameters).with_facts(vec![("Eigenvector", weights)]);
    table::design(table, origin.promising(constraint), params)
}
