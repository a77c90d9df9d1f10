//! The three codes of R. M. Roth, "On Runlength-Limited Coding with DC Control".

mod published;
#[cfg(test)]
mod tests;
mod words;

use crate::design::{Family, Parameter, Preset, Recipe, Symbols};

pub(crate) const FAMILY: Family = Family {
    name: "roth",
    summary: "Roth's d = 2 byte codes with DC control, from one overlapping table",
    parameters: &[
        Parameter { name: "table", summary: "2-10, 2-10-alt or 2-12" },
        Parameter {
            name: "level",
            summary: "encoder states of the 2-12 table, 4 to 8; more give more DC control; default: 8",
        },
        Parameter {
            name: "lookahead",
            summary: "words seen before a DC choice is made, 0 to 32; default: 2, but 8 for 2-12",
        },
        Symbols::PARAMETER,
    ],
    presets: &[
        Preset {
            name: "roth-2-10",
            summary: "Roth's rate 8/16 (2,10) code: DC control, and a block decoder",
            settings: "table=2-10",
        },
        Preset {
            name: "roth-2-10-alt",
            summary: "Roth's rate 8/16 (2,10) code that keeps a sync pattern out of the stream",
            settings: "table=2-10-alt",
        },
        Preset {
            name: "roth-2-12",
            summary: "Roth's rate 8/15 (2,12) code with some DC control, 13% denser than EFM",
            settings: "table=2-12",
        },
    ],
    examples: &["roth-2-12:symbols=2"],
    page: "docs/codes/roth.md",
    recipe: Recipe::Plain(published::design),
};
