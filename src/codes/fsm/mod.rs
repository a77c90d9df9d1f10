//! Codes whose states share no words, so that the next word tells the decoder the next state.
//!
//! The machine is that of K. A. S. Immink, J.-Y. Kim, S.-W. Suh and S. K. Ahn, "Efficient dc-Free
//! RLL Codes for Optical Recording".

mod allocation;
#[cfg(test)]
mod tests;
mod types;

use allocation::Allocation;
use types::{Census, Types};

use crate::constraint::RunLimits;
use crate::design::{Design, Family, Parameter, Preset, Recipe, Symbols, Table};
use crate::engines::designer::words::{Codeword, MAX_K, Rate};
use crate::engines::designer::{M, N};
use crate::engines::table::{self, Origin};
use crate::error::{Error, Result, ensure, invalid};
use crate::spec::Params;

pub(crate) const FAMILY: Family = Family {
    name: "fsm",
    summary: "designs a (d,k) code near capacity with short words, on Immink and Kim's machine",
    parameters: &[
        Parameter { name: "d", summary: "fewest zeros between ones, 0 to 4" },
        Parameter {
            name: "k",
            summary: "most zeros in a row, up to 64, or inf; default: the least reached",
        },
        M,
        N,
        Parameter {
            name: "states",
            summary: "up to 32 in all, or by type as in 3+2; default: the fewest that reach k",
        },
        Symbols::PARAMETER,
    ],
    presets: &[
        Preset {
            name: "fsm-9-13",
            summary: "Immink and Kim's rate 9/13 (1,18) code, with 5 states",
            settings: "d=1,k=18,m=9,n=13,states=3+2",
        },
        Preset {
            name: "fsm-9-13-k14",
            summary: "Immink and Kim's rate 9/13 (1,14) code, with 13 states",
            settings: "d=1,k=14,m=9,n=13,states=8+5",
        },
        Preset {
            name: "fsm-11-16",
            summary: "Immink and Kim's rate 11/16 (1,10) code",
            settings: "d=1,k=10,m=11,n=16,states=8+5",
        },
        Preset {
            name: "fsm-6-11",
            summary: "Immink and Kim's rate 6/11 (2,15) code",
            settings: "d=2,k=15,m=6,n=11,states=4+2+3",
        },
        Preset {
            name: "fsm-7-13",
            summary: "Immink and Kim's rate 7/13 (2,11) code",
            settings: "d=2,k=11,m=7,n=13,states=4+2+3",
        },
        Preset {
            name: "fsm-11-20",
            summary: "Immink and Kim's rate 11/20 (2,23) code",
            settings: "d=2,k=23,m=11,n=20,states=4+2+3",
        },
    ],
    examples: &["fsm-6-11:symbols=3"],
    page: "docs/codes/fsm.md",
    recipe: Recipe::Plain(design),
};

const MAX_D: usize = 4;
const MAX_STATES: usize = 32;
/// The bound on the search: the number of channel words, summed over all the machines that it
/// tries.
const EFFORT: usize = 1 << 19;

fn design(params: &Params) -> Result<Box<dyn Design>> {
    let d = params.required("d", 0..=MAX_D)?;
    let k =
        params.value("k").map(|_| params.required_or_infinite("k", d + 1..=MAX_K)).transpose()?;
    let loosest = RunLimits { d, k: k.flatten() };
    let rate = Rate::read(params)?.check(loosest.capacity(), format_args!("(d,k) = {loosest}"))?;
    let search = Search::new(params, d, rate)?;
    let (types, allocation) = match k {
        Some(k) => search.first(k),
        None => search.first(Some(MAX_K)).and_then(|(types, _)| {
            (d + 1..=MAX_K).find_map(|k| Some((types, search.allocate(types, Some(k))?)))
        }),
    }
    .ok_or_else(|| search.failure(loosest))?;

    let machine = allocation.machine();
    let table = Table::from(machine.decodable().unwrap_or(machine));
    let limits = RunLimits { d, k: k.unwrap_or_else(|| table.machine.run_limits(false).k) };
    let mut parameters = rate.parameters(limits);
    parameters.push(("states", types.to_string()));
    let leading = Vec::from_iter(allocation.most_leading.iter().map(usize::to_string)).join(" ");
    let facts = vec![("Words", format!("start with at most {leading} zeros, state by state"))];
    table::design(table, Origin::new(parameters).with_facts(facts), params)
}

struct Search {
    d: usize,
    rate: Rate,
    words: Vec<Codeword>,
    /// The machines to try: those that meet the paper's conditions, the smallest first.
    machines: Vec<Types>,
}

impl Search {
    fn new(params: &Params, d: usize, rate: Rate) -> Result<Self> {
        let words = Codeword::all(d, rate.n)?;
        let census = Census::of(&words, d);
        let suffices = |types: &Types| census.code_size(types) >= rate.source_words();
        let any = || (1..=MAX_STATES).flat_map(|states| Types::all(d, states)).filter(suffices);
        let smallest = any().next().ok_or_else(|| {
            invalid!("no machine of up to {MAX_STATES} states has enough words for rate {rate}: try n={}", rate.n + 1)
        })?;
        let tries = EFFORT / words.len().max(256);
        let machines = match asked_for(params, d)? {
            Some(asked) => Vec::from_iter(asked.into_iter().filter(suffices).take(tries)),
            None => any().take(tries).collect(),
        };
        ensure!(
            !machines.is_empty(),
            "states={} leaves too few words for rate {rate}: the smallest machine with enough is states={smallest}",
            params.text("states").unwrap_or_default()
        );
        Ok(Self { d, rate, words, machines })
    }

    fn allocate(&self, types: &Types, k: Option<usize>) -> Option<Allocation> {
        Allocation::find(&self.words, types, RunLimits { d: self.d, k }, self.rate)
    }

    fn first(&self, k: Option<usize>) -> Option<(&Types, Allocation)> {
        self.machines.iter().find_map(|types| Some((types, self.allocate(types, k)?)))
    }

    /// Names the nearest k that some machine does reach.
    fn failure(&self, limits: RunLimits) -> Error {
        let mut best: Option<(usize, &Types)> = None;
        for types in &self.machines {
            let tighter = (self.d + 1..best.map_or(2 * self.rate.n, |(k, _)| k)).rev();
            let reached = tighter.take_while(|&k| self.allocate(types, Some(k)).is_some()).last();
            best = reached.map(|k| (k, types)).or(best);
        }
        let way_out = best.map_or_else(
            || format!("try n={}, or more states", self.rate.n + 1),
            |(k, types)| format!("k={k} works, with states={types}"),
        );
        invalid!(
            "rate {} does not reach (d,k) = {limits} on {} tried: {way_out}",
            self.rate,
            if self.machines.len() == 1 {
                "the machine".to_owned()
            } else {
                format!("the {} machines", self.machines.len())
            }
        )
    }
}

/// What `states` allows: a total, or a count for each type.
fn asked_for(params: &Params, d: usize) -> Result<Option<Vec<Types>>> {
    let Some(text) = params.text("states") else { return Ok(None) };
    let counts = text.split('+').map(|count| count.trim().parse::<u8>().map(usize::from));
    let types = counts.collect::<Result<_, _>>().map(Types).ok();
    match types.filter(|types| (1..=MAX_STATES).contains(&types.states())) {
        Some(types) if types.0.len() == d + 1 => Ok(Some(vec![types])),
        Some(types) if types.0.len() == 1 => Ok(Some(Types::all(d, types.states()))),
        _ => Err(invalid!(
            "states cannot be {text:?}: give a total from 1 to {MAX_STATES}, or for d={d} a sum of {} counts, one for each type",
            d + 1
        )),
    }
}
