//! (0,k) codes of one word a clock, with positions that may carry any bit.

use std::sync::Arc;

use crate::design::{Family, Parameter, Recipe};
use crate::engines::mrl::{Mrl, Request};

pub(crate) const FAMILY: Family = Family {
    name: "mrl",
    summary: "a (0,k) code of one word a clock, with positions that may carry any bit",
    parameters: &[
        Parameter { name: "k", summary: "most zeros in a row, 1 to 64" },
        Parameter {
            name: "n",
            summary: "channel bits in a word, up to 256; default: the longest of the construction",
        },
        Parameter {
            name: "construction",
            summary: "a, b, c, d, e, f1, f2, g or enumerative; default: the one with most unconstrained positions",
        },
        Parameter {
            name: "profile",
            summary: "C (constrained) or U for each position, such as UCCCUUCCCU; default: the best",
        },
        Parameter { name: "m", summary: "source bits in a word; default: the most that fit" },
        Parameter {
            name: "reserve",
            summary: "unconstrained positions left as zeros for a later stage to fill; default: 0",
        },
        Parameter {
            name: "arch",
            summary: "for f1, f2, g and enumerative: pipelined (the default) or flat",
        },
    ],
    presets: &[],
    examples: &[
        "mrl:construction=a,k=5,n=20",
        "mrl:construction=b,k=4",
        "mrl:construction=c,k=3",
        "mrl:construction=d,k=6,n=17,reserve=4",
        "mrl:construction=e,k=4",
        "mrl:construction=g,k=6",
        "mrl:k=6,n=25",
    ],
    page: "docs/codes/mrl.md",
    recipe: Recipe::Plain(|params| Ok(Box::new(Arc::new(Mrl::new(Request::read(params)?)?)))),
};
