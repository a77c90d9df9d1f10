//! Overlapping tables with DC control for any (d,k) and rate.
//!
//! The method is section 4 of R. M. Roth, "On Runlength-Limited Coding with DC Control".

mod layout;
mod reorder;
#[cfg(test)]
mod tests;

use layout::{Layout, Shelf};

use crate::constraint::RunLimits;
use crate::design::{Design, Family, Machine, Parameter, Recipe, Symbols};
use crate::engines::designer::words::{Rate, read_limits};
use crate::engines::designer::{D, K};
use crate::engines::overlapping::{OverlappingCode, OverlappingTable};
use crate::engines::table::{self, Origin};
use crate::error::{Result, ensure, invalid};
use crate::spec::Params;

pub(crate) const FAMILY: Family = Family {
    name: "overlap",
    summary: "designs a (d,k) code with DC control from one overlapping table, by Roth's method",
    parameters: &[
        D,
        K,
        Parameter { name: "m", summary: "source bits in a word, 2 to 10" },
        Parameter { name: "n", summary: "channel bits in a word, 3 to 24" },
        Parameter { name: "states", summary: "most encoder states, up to 16; default: 8" },
        Parameter {
            name: "lookahead",
            summary: "words seen before a DC choice is made, 0 to 32; default: to the next choice",
        },
        Parameter {
            name: "dc",
            summary: "off makes no choices, which leaves a plain table code; default: on",
        },
        Symbols::PARAMETER,
    ],
    presets: &[],
    examples: &["overlap:d=1,k=8,m=6,n=10"],
    page: "docs/codes/designers.md",
    recipe: Recipe::Plain(design),
};

const MAX_STATES: usize = 16;
const DEFAULT_STATES: usize = 8;
/// The most addresses for each source word. More would only make the ROM larger.
const MAX_PAGES: usize = 8;

fn design(params: &Params) -> Result<Box<dyn Design>> {
    let limits = read_limits(params)?;
    let rate = Rate { m: params.required("m", 2..=10)?, n: params.required("n", 3..=24)? };
    rate.check(limits.capacity(), format_args!("(d,k) = {limits}"))?;
    let states = params.number("states", 1..=MAX_STATES)?.unwrap_or(DEFAULT_STATES);
    let table = best_table(limits, rate, states)?;

    let mut parameters = rate.parameters(limits);
    parameters.push(("states", states.to_string()));
    let lookahead = params.number("lookahead", 0..=OverlappingCode::MAX_LOOKAHEAD)?;
    if params.switch("dc")? == Some(false) {
        ensure!(
            lookahead.is_none(),
            "with dc=off there is no choice to look ahead for: leave lookahead out"
        );
        parameters.push(("dc", "off".to_owned()));
        return table::design(first_choices(&table).into(), Origin::new(parameters), params);
    }
    // Looking much further than the usual distance between two choices gains little.
    let usual = (1..=8).find(|&words| table.dc_control_share() * words as f64 > 0.9).unwrap_or(8);
    let lookahead = lookahead.unwrap_or(usual);
    parameters.push(("lookahead", lookahead.to_string()));
    OverlappingCode::design(table, lookahead, Symbols::read(params)?, parameters)
}

/// Of the tables with up to `states` states that merging gives, the one with most DC control.
/// States are split only if that cannot be avoided, since the decoder must then look ahead.
fn best_table(limits: RunLimits, rate: Rate, states: usize) -> Result<OverlappingTable> {
    let words = Shelf::all(limits, rate)?;
    let unmerged = [1, 2].into_iter().find_map(|most| Layout::unmerged(&words, limits, rate, most));
    ensure!(
        unmerged
            .as_ref()
            .is_none_or(|layout| layout.addresses() <= MAX_PAGES * rate.source_words()),
        "rate {rate} leaves more than {MAX_PAGES} words for each source word: raise m or lower n"
    );
    let rounds = std::iter::successors(Some(Vec::from_iter(unmerged)), |layouts| {
        Some(Layout::merged(layouts, &words))
    });
    let layouts = rounds.map_while(|layouts| layouts.into_iter().next());
    let layouts = layouts.filter(|layout| layout.groups.len() <= states.max(DEFAULT_STATES));
    let table = |layout: Layout| layout.table(&reorder::reordered(&layout, layout.slots(&words))?);
    let tables = Vec::from_iter(layouts.filter_map(table));
    let fewest = tables.iter().map(|table| table.ranges.len()).min().ok_or_else(|| {
        invalid!(
            "(d,k) = {limits} at rate {rate} needs more state splitting than one table can hold: \
             raise k, try n={}, or use the family ach or fsm",
            rate.n + 1
        )
    })?;
    let allowed = tables.into_iter().filter(|table| table.ranges.len() <= states);
    // A further state must gain a tenth of a percent.
    let worth =
        |table: &OverlappingTable| table.dc_control_share() - 0.001 * table.ranges.len() as f64;
    allowed.max_by(|one, other| worth(one).total_cmp(&worth(other))).ok_or_else(|| {
        invalid!("states={states} is too few for this table: it needs states={fewest}")
    })
}

/// The encoder that always takes the lower address.
fn first_choices(table: &OverlappingTable) -> Machine {
    let machine =
        Machine::from_rule(table.source_bits, table.word_bits, 0, 0, |&state: &usize, source| {
            let start = table.ranges[state].start;
            let address = start + (source as usize).wrapping_sub(start) % (1 << table.source_bits);
            (table.words[address], table.next_states[address])
        });
    Machine { tail: table.words.windows(2).any(|pair| pair[0] == pair[1]).into(), ..machine }
}
