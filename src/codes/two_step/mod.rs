//! Block codes over any list of allowed words, without cutting the list to a power of two.
//!
//! From K. A. S. Immink and K. Cai, "Efficient Encoding of Constrained Block Codes". The `nibble`
//! family is the same two steps over another alphabet.

mod buffer;
mod design;
mod direct;
mod intake;
mod pipeline;
mod radix;
mod replacement;
mod steps;
#[cfg(test)]
mod tests;
mod variable;
mod words;

pub(super) use pipeline::{Pipeline, flagged};
pub(super) use replacement::{Marking, Replacement, is_below};
pub(super) use steps::{Alphabet, TwoStep};
pub(super) use words::{items, longest_zero_run};

use super::{Family, Parameter, Preset};

const PAGE: &str = "docs/codes/two-step.md";
const LENGTH: Parameter = Parameter { name: "length", summary: "channel bits in a word, 2 to 16" };
const METHOD: Parameter = Parameter {
    name: "method",
    summary: "how source bits become words: replace (default), radix, or variable (variable to fixed length)",
};
const COMBINE: Parameter = Parameter {
    name: "combine",
    summary: "words taken together as one symbol, 1 to 8; default: 1",
};
const WORDS: Parameter = Parameter {
    name: "words",
    summary: "symbols in a block; default: the most for replace, the fewest that beat a table for radix",
};

pub(super) const FAMILIES: &[Family] = &[
    Family {
        name: "two-step",
        summary: "a block code near capacity over your own list of words",
        parameters: &[
            Parameter { name: "list", summary: "the allowed words, such as 001+010+100" },
            Parameter {
                name: "file",
                summary: "a text file of the allowed words, instead of list",
            },
            Parameter {
                name: "signal",
                summary: "what the bits of a word are: transitions (default) or levels",
            },
            METHOD,
            COMBINE,
            WORDS,
        ],
        presets: &[],
        examples: &["two-step:list=0010+0100+1010+0110+1100,combine=3"],
        page: PAGE,
        design: design::own_words,
    },
    Family {
        name: "pearson",
        summary: "a Pearson code, for a channel whose offset, or gain and offset, is unknown",
        parameters: &[
            LENGTH,
            Parameter {
                name: "unknown",
                summary: "offset (default) bars the all-zero word; gain, for gain and offset, bars all ones too",
            },
            METHOD,
            COMBINE,
            WORDS,
        ],
        presets: &[],
        examples: &["pearson:length=5,unknown=gain", "pearson:length=4,method=variable"],
        page: PAGE,
        design: design::pearson,
    },
    Family {
        name: "fixed-weight",
        summary: "a block code near capacity whose words all have the same number of ones",
        parameters: &[
            LENGTH,
            Parameter {
                name: "weight",
                summary: "ones in a word; default: half the length, rounded down",
            },
            METHOD,
            COMBINE,
            WORDS,
        ],
        presets: &[Preset {
            name: "255b320b",
            summary: "Immink and Cai's balanced code: 32 words with five ones in ten bits",
            settings: "length=10,weight=5",
        }],
        examples: &["fixed-weight:length=7,weight=2,method=radix,words=6"],
        page: PAGE,
        design: design::fixed_weight,
    },
];
