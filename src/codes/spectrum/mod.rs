//! Runlength-limited words whose chosen DFT components lie in given rings, from O. F. Kurmaev,
//! "An Enumerative Method for Encoding Spectrum Shaped Binary Run-Length Constrained Sequences".

mod design;
mod rings;
#[cfg(test)]
mod tests;
mod words;

use crate::design::{Family, LANES, Parameter, Recipe};
use crate::engines::enumerative::M;

pub(crate) const FAMILY: Family = Family {
    name: "spectrum",
    summary: "(d,k) words with a fixed charge, or with DFT components in given rings",
    parameters: &[
        Parameter { name: "d", summary: "fewest zeros between ones, 0 to 32" },
        Parameter { name: "k", summary: "most zeros in a row, up to 63" },
        Parameter { name: "l", summary: "most zeros that start a word; default: about (k-d)/2" },
        Parameter { name: "r", summary: "most zeros that end a word; default: what l leaves" },
        Parameter { name: "charge", summary: "the sum of a word's levels, such as 0" },
        Parameter {
            name: "rings",
            summary: "INDEX:RADIUS or INDEX:INNER..OUTER, then @RE/IM for a centre; join with +",
        },
        Parameter {
            name: "join",
            summary: "direct (words end in d zeros; the default) or merge (merging bits follow)",
        },
        M,
        Parameter { name: "n", summary: "channel bits in a word, merging bits included" },
        Parameter { name: "length", summary: "in place of n: the bits under the DFT, up to 256" },
        Parameter {
            name: "p",
            summary: "bits in the largest weight at each place, 1 to 64; default: exact",
        },
        LANES,
    ],
    presets: &[],
    examples: &[
        "spectrum:d=1,k=7,n=48,charge=0,p=8",
        "spectrum:d=2,k=7,l=3,r=3,length=16,charge=0,rings=1:3,join=merge",
        "spectrum:d=2,k=7,l=3,r=3,length=16,charge=0,rings=1:3,join=merge,lanes=2",
    ],
    page: "docs/codes/spectrum.md",
    recipe: Recipe::Plain(|params| design::plan(params)?.into_design(params)),
};
