//! Codes with one redundant bit a block, in which some nibbles never occur.
//!
//! From K. A. S. Immink, "High-Rate Maximum Runlength Constrained Coding Schemes Using Nibble
//! Replacement". The replacement itself is the first step of the two-step codes.

mod alphabet;
mod design;
mod hardware;
#[cfg(test)]
mod tests;

use crate::design::{Family, Parameter, Preset, Recipe};

pub(crate) const FAMILY: Family = Family {
    name: "nibble",
    summary: "one redundant bit a block limits zero runs, or bars any set of nibbles",
    parameters: &[
        Parameter { name: "q", summary: "bits in a nibble, 2 to 20" },
        Parameter { name: "words", summary: "nibbles in a block, 2 to 4096; default: the most" },
        Parameter {
            name: "k",
            summary: "most zeros in a row; default: the least that words allows",
        },
        Parameter { name: "w", summary: "instead of k: bar the nibbles 0 to w - 1" },
        Parameter { name: "barred", summary: "instead of k: the nibbles to bar, such as 0+255" },
        Parameter {
            name: "construction",
            summary: "general (default), or simplified: q nibbles a block, and one barred",
        },
    ],
    presets: &[Preset {
        name: "nibble-512-513",
        summary: "Immink's nibble replacement code for 64 bytes, with k = 14",
        settings: "q=9,words=57,k=14",
    }],
    examples: &["nibble:q=4,construction=simplified", "nibble:q=6,barred=0+21+42+63+7"],
    page: "docs/codes/nibble.md",
    recipe: Recipe::Plain(design::design),
};
