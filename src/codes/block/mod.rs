//! Block codes on principal states, of fixed and of variable length.
//!
//! The methods are P. A. Franaszek's, as given in K. A. S. Immink, "Runlength-Limited Sequences".

mod principal;
#[cfg(test)]
mod tests;
mod variable;

use principal::{principal_states, shortest};
use variable::VariableLength;

use crate::constraint::RunLimits;
use crate::design::{Design, Family, Parameter, Recipe, Symbols};
use crate::engines::designer::words::{CHANNEL_BITS, Rate, SOURCE_BITS, read_limits};
use crate::engines::designer::{D, K, M, N};
use crate::engines::table::{self, Origin};
use crate::error::{Error, Result, ensure, invalid};
use crate::spec::Params;

pub(crate) const FAMILY: Family = Family {
    name: "block",
    summary: "designs a block or variable-length (d,k) code on Franaszek's principal states",
    parameters: &[
        D,
        K,
        M,
        N,
        Parameter {
            name: "rate",
            summary: "in place of m and n: the shortest words of this rate, such as 1/2",
        },
        Parameter {
            name: "longest",
            summary: "a word may be up to this many times m and n bits; default: 1",
        },
        Symbols::PARAMETER,
    ],
    presets: &[],
    examples: &["block:d=2,k=10,rate=1/2", "block:d=2,k=7,m=1,n=2,longest=4"],
    page: "docs/codes/designers.md",
    recipe: Recipe::Plain(design),
};

/// The most source bits in a variable-length word.
const MAX_VARIABLE_BITS: usize = 8;

fn design(params: &Params) -> Result<Box<dyn Design>> {
    let limits = read_limits(params)?;
    let longest = params.number("longest", 1..=MAX_VARIABLE_BITS)?.unwrap_or(1);
    let rate = read_rate(params, limits, longest)?;
    let mut facts = Vec::new();
    let (principal, machine) = if longest == 1 {
        let principal = principal_states(limits, rate);
        if principal.is_empty() {
            return Err(failure(limits, rate, longest));
        }
        let machine = principal::machine(limits, rate, &principal)?;
        (principal, machine)
    } else {
        ensure!(
            longest * rate.m <= MAX_VARIABLE_BITS,
            "longest={longest} with m={} is past the limit of {MAX_VARIABLE_BITS} source bits in a variable-length word",
            rate.m
        );
        let code = VariableLength::find(limits, rate, longest);
        let code = code.ok_or_else(|| failure(limits, rate, longest))?;
        facts.push(("Words", describe(&code)));
        (code.principal, code.machine)
    };
    let principal = Vec::from_iter(principal.iter().map(usize::to_string)).join(" ");
    facts.push(("Principal", format!("the states after {principal} zeros")));
    let mut parameters = rate.parameters(limits);
    parameters.push(("longest", longest.to_string()));
    table::design(machine.into(), Origin::new(parameters).with_facts(facts), params)
}

/// `m` and `n`, or the shortest words of a `rate`.
fn read_rate(params: &Params, limits: RunLimits, longest: usize) -> Result<Rate> {
    let check = |rate: Rate| rate.check(limits.capacity(), format_args!("(d,k) = {limits}"));
    let Some(text) = params.text("rate") else { return check(Rate::read(params)?) };
    ensure!(
        params.value("m").or(params.value("n")).is_none() && longest == 1,
        "rate chooses m and n for a code of fixed length: leave out m, n and longest, or leave out rate"
    );
    let number = |text: &str| text.trim().parse::<u8>().ok().filter(|&number| number > 0);
    let (m, n) = text
        .split_once('/')
        .and_then(|(m, n)| number(m).zip(number(n)))
        .ok_or_else(|| invalid!("rate cannot be {text:?}: give a fraction such as 2/3"))?;
    let rate = check(Rate { m: m.into(), n: n.into() })?;
    shortest(limits, rate)
        .filter(|&rate| is_within_limits(rate))
        .ok_or_else(|| failure(limits, rate, 1))
}

fn is_within_limits(rate: Rate) -> bool {
    SOURCE_BITS.contains(&rate.m) && CHANNEL_BITS.contains(&rate.n)
}

fn describe(code: &VariableLength) -> String {
    if code.rows.len() > 8 || !code.rows[0].state.is_empty() {
        return format!("{} of variable length", code.rows.len());
    }
    Vec::from_iter(code.rows.iter().map(|row| format!("{} = {}", row.source, row.channel)))
        .join(", ")
}

fn failure(limits: RunLimits, rate: Rate, longest: usize) -> Error {
    let fixed = match shortest(limits, rate) {
        Some(found) if is_within_limits(found) => {
            format!("m={},n={} is the shortest block code at this rate", found.m, found.n)
        }
        Some(found) => format!(
            "the shortest block code at this rate has m={} and n={}, too many for a table",
            found.m, found.n
        ),
        None => format!("no block code at this rate has up to {} bits", principal::MAX_SEARCH_BITS),
    };
    let most = MAX_VARIABLE_BITS / rate.m;
    let variable = (most > longest).then(|| VariableLength::find(limits, rate, most)).flatten();
    let other = variable.map_or("the family ach may have a code".to_owned(), |code| {
        let words = code.rows.iter().map(|row| row.source.len() / rate.m).max().unwrap_or(most);
        format!("m={},n={},longest={words} gives a variable-length code", rate.m, rate.n)
    });
    let kind = if longest == 1 { "block" } else { "decodable variable-length" };
    invalid!(
        "(d,k) = {limits} has no {kind} code with m={} and n={}: {fixed}; {other}",
        rate.m,
        rate.n
    )
}
