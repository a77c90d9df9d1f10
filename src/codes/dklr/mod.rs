//! Long (d,k) block codes near capacity.

use std::sync::Arc;

use crate::design::{Family, LANES, Parameter, Preset, Recipe};
use crate::engines::dklr::{Dklr, Request};

pub(crate) const FAMILY: Family = Family {
    name: "dklr",
    summary: "a long (d,k) block code near capacity, by enumeration",
    parameters: &[
        Parameter { name: "d", summary: "fewest zeros between ones, 0 to 32" },
        Parameter { name: "k", summary: "most zeros in a row, up to 255, or inf" },
        Parameter { name: "m", summary: "source bits in a word; default: the most that n carries" },
        Parameter {
            name: "n",
            summary: "channel bits in a word, merging bits included, up to 16384; default: the fewest",
        },
        Parameter {
            name: "p",
            summary: "bits in a weight's mantissa, or exact; default: the fewest, but exact with arch=wide",
        },
        Parameter {
            name: "merge",
            summary: "how words join: construction 1, 2 or 3; default: 2 where it applies",
        },
        Parameter {
            name: "arch",
            summary: "window (small and fast) or wide (the textbook datapath, for exact weights)",
        },
        LANES,
    ],
    presets: &[
        Preset {
            name: "rll-256-371",
            summary: "Immink's long (1,12) code, 3.5% denser than rate 2/3",
            settings: "d=1,k=12,m=256,n=371,p=9,merge=2",
        },
        Preset {
            name: "rll-256-466",
            summary: "Immink's long (2,15) code, 10% denser than rate 1/2",
            settings: "d=2,k=15,m=256,n=466,p=11,merge=3",
        },
    ],
    examples: &[
        "dklr:d=2,k=10,m=64",
        "dklr:d=0,k=5,m=53,n=54",
        "dklr:d=1,k=inf,m=32",
        "rll-256-371:lanes=12",
        "dklr:d=3,k=12,m=80,merge=3,arch=wide",
    ],
    page: "docs/codes/dklr.md",
    recipe: Recipe::Plain(|params| Ok(Box::new(Arc::new(Dklr::new(Request::read(params)?)?)))),
};
