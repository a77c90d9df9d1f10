//! A block code for any constraint that a user can write down, by enumeration.

mod design;
#[cfg(test)]
mod tests;

use crate::design::{Family, LANES, Parameter, Preset, Recipe};
use crate::engines::enumerative::{M, N, P};

pub(crate) const FAMILY: Family = Family {
    name: "forbid",
    summary: "a long block code near capacity for your own constraint, by enumeration",
    parameters: &[
        Parameter { name: "patterns", summary: "forbidden patterns, as 101+010; x is either bit" },
        Parameter { name: "zeros", summary: "lengths of a run of zeros, as 7 or 2..7 or 2..inf" },
        Parameter { name: "ones", summary: "lengths of a run of ones, likewise" },
        Parameter { name: "graph", summary: "edges FROM:BITS:TO, as a:0:a+a:10:a" },
        Parameter { name: "d", summary: "fewest zeros between transitions, 0 to 32" },
        Parameter { name: "k", summary: "most zeros between transitions, up to 255, or inf" },
        Parameter { name: "mtr", summary: "most transitions in a row" },
        Parameter { name: "rmtr", summary: "most runs of just d zeros in a row" },
        Parameter { name: "g", summary: "G of a (0,G/I) constraint; the same as k" },
        Parameter { name: "i", summary: "most zeros in a row among the odd bits, or the even" },
        Parameter {
            name: "dsv",
            summary: "values that the running digital sum may take, 2 to 128",
        },
        Parameter { name: "levels", summary: "true if the bits are line levels; default false" },
        Parameter { name: "constraint", summary: "a TOML file that holds any of the keys above" },
        M,
        N,
        P,
        LANES,
    ],
    presets: &[
        Preset {
            name: "mtr-2-8",
            summary: "at most 2 transitions and 8 zeros in a row, for magnetic recording",
            settings: "mtr=2,k=8,m=256",
        },
        Preset {
            name: "prml-4-4",
            summary: "the (0,4/4) constraint of PRML channels, 7% denser than rate 8/9",
            settings: "g=4,i=4,m=256",
        },
        Preset {
            name: "flash-101",
            summary: "never writes 101, against interference between flash memory cells",
            settings: "patterns=101,levels=true,m=256",
        },
    ],
    examples: &[
        "forbid:patterns=101+010,m=32",
        "forbid:d=1,k=7,rmtr=3,dsv=11,m=24",
        "forbid:d=1,k=7,rmtr=3,dsv=11,m=24,lanes=3",
    ],
    page: "docs/codes/forbid.md",
    recipe: Recipe::Plain(|params| design::plan(params)?.into_design(params)),
};
