//! Designers: from a constraint and a rate to a new finite-state code. All are deterministic.

mod ach;
mod block;
mod dice;
mod fsm;
mod overlap;
mod subset;
#[cfg(test)]
mod tests;
mod words;

use super::{Family, Parameter, Preset, Symbols};

const D: Parameter = Parameter { name: "d", summary: "fewest zeros between ones, 0 to 8" };
const K: Parameter = Parameter { name: "k", summary: "most zeros in a row, up to 64, or inf" };
const M: Parameter = Parameter { name: "m", summary: "source bits in a word, 1 to 12" };
const N: Parameter = Parameter { name: "n", summary: "channel bits in a word, up to 32" };

pub(super) const FAMILIES: &[Family] = &[BLOCK, ACH, FSM, OVERLAP];

const BLOCK: Family = Family {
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
    design: block::design,
};

const ACH: Family = Family {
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
    design: ach::design,
};

const FSM: Family = Family {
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
    design: fsm::design,
};

const OVERLAP: Family = Family {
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
    design: overlap::design,
};
