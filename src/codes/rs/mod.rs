//! A Reed-Solomon code on its own.

use std::sync::Arc;

use crate::design::{Family, Parameter, Recipe};
use crate::engines::error_control::reed_solomon::{ReedSolomon, SYMBOL_BITS};

pub(crate) const FAMILY: Family = Family {
    name: "rs",
    summary: "a Reed-Solomon code on its own, with no constraint",
    parameters: &[
        Parameter {
            name: "t",
            summary: "wrong symbols that a block survives, 1 to 32; default: 4",
        },
        SYMBOL_BITS,
        Parameter {
            name: "symbols",
            summary: "symbols in a block, the 2t check symbols included; default and most: 2^s - 1",
        },
        Parameter {
            name: "poly",
            summary: "the field's polynomial, as 0x13 or 1+x+x^4; default: 0x11d, 0x211, 0x409",
        },
        Parameter {
            name: "root",
            summary: "the power of alpha that is the first root; default: 0",
        },
    ],
    presets: &[],
    examples: &["rs:t=2,s=10,symbols=24"],
    page: "docs/codes/reed-solomon.md",
    recipe: Recipe::Plain(|params| Ok(Box::new(Arc::new(ReedSolomon::from_params(params)?)))),
};
