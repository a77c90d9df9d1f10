//! The three codes of the paper.

use std::ops::Range;

use super::words::{WORDS_2_10, WORDS_2_10_ALT, WORDS_2_12};
use crate::design::{Design, Symbols};
use crate::engines::overlapping::{OverlappingCode, OverlappingTable};
use crate::error::{Result, ensure, invalid};
use crate::spec::Params;

const TABLES: [(&str, Published); 3] =
    [("2-10", Published::Plain), ("2-10-alt", Published::Alternate), ("2-12", Published::Dense)];

#[derive(Clone, Copy, PartialEq)]
enum Published {
    Plain,
    Alternate,
    Dense,
}

pub(super) fn design(params: &Params) -> Result<Box<dyn Design>> {
    let published = params.choice("table", &TABLES)?.ok_or_else(|| {
        invalid!("table is missing: add table=2-10, table=2-10-alt or table=2-12")
    })?;
    let level = params.number("level", 4..=8)?;
    ensure!(
        level.is_none() || published == Published::Dense,
        "only the (2,12) code has levels: leave level out, or use roth-2-12"
    );
    let name = params.text("table").unwrap_or_default().to_lowercase();
    let mut parameters = vec![("table", name)];
    // Looking much further than the usual distance between two choices gains little.
    let (table, usual_lookahead) = match published {
        Published::Plain => (plain(), 2),
        Published::Alternate => (alternate(), 2),
        Published::Dense => {
            let level = level.unwrap_or(8);
            parameters.push(("level", level.to_string()));
            (dense(level), 8)
        }
    };
    let lookahead = params.number("lookahead", 0..=OverlappingCode::MAX_LOOKAHEAD)?;
    let lookahead = lookahead.unwrap_or(usual_lookahead);
    parameters.push(("lookahead", lookahead.to_string()));
    OverlappingCode::design(table, lookahead, Symbols::read(params)?, parameters)
}

pub(super) fn plain() -> OverlappingTable {
    four_states(&WORDS_2_10, [0..257, 4..379, 50..546, 174..546])
}

pub(super) fn alternate() -> OverlappingTable {
    four_states(&WORDS_2_10_ALT, [0..256, 8..377, 54..547, 177..547])
}

/// The states are S0, S1, S2-5 and S6-8, named for the zeros that end the word before.
fn four_states(words: &[u16], ranges: [Range<usize>; 4]) -> OverlappingTable {
    let state_after = |word: &u16| [0, 1, 2, 2, 2, 2, 3, 3, 3][word.trailing_zeros() as usize];
    table(16, words, ranges.into(), words.iter().map(state_after).collect())
}

/// The (2,12) code with `level` states.
pub(super) fn dense(level: usize) -> OverlappingTable {
    // The ranges are those of the paper's states S0, S1, S5-6a and S2-6b, then S7-8, S2a, S3a and
    // S4a as the levels add them.
    let ranges = [0..256, 2..376, 36..292, 292..551, 80..551, 5..292, 9..292, 15..292];
    let state_after = |(address, word): (usize, &u16)| {
        let (own, stand_in) = match word.trailing_zeros() as usize {
            zeros @ 0..=1 => (zeros, zeros),
            7.. => (4, 3),
            _ if address % 2 == 1 => (3, 3),
            zeros @ 2..=4 => (zeros + 3, 2),
            _ => (2, 2),
        };
        if own < level { own } else { stand_in }
    };
    let next_states = WORDS_2_12.iter().enumerate().map(state_after).collect();
    table(15, &WORDS_2_12, ranges[..level].into(), next_states)
}

fn table(
    word_bits: usize,
    words: &[u16],
    ranges: Vec<Range<usize>>,
    next_states: Vec<usize>,
) -> OverlappingTable {
    let words = words.iter().copied().map(u32::from).collect();
    OverlappingTable { source_bits: 8, word_bits, words, ranges, next_states }
}
