//! Block codes over any list of allowed words, without cutting the list to a power of two.
//!
//! The first step, a `Conversion`, turns source bits into symbols: numbers from a range with as
//! many values as there are words. The second step, an `Alphabet`, gives the word of each symbol.
//!
//! From K. A. S. Immink and K. Cai, "Efficient Encoding of Constrained Block Codes".

mod buffer;
mod design;
mod direct;
mod intake;
mod radix;
mod replacement;
mod steps;
#[cfg(test)]
mod tests;
mod variable;
mod words;

pub(crate) use design::over_words;
pub(crate) use replacement::{Marking, Replacement, is_below};
pub(crate) use steps::{Alphabet, TwoStep};
pub(crate) use words::{WordList, items, longest_zero_run};

use crate::design::Parameter;

pub(crate) const LENGTH: Parameter =
    Parameter { name: "length", summary: "channel bits in a word, 2 to 16" };
pub(crate) const METHOD: Parameter = Parameter {
    name: "method",
    summary: "how source bits become words: replace (default), radix, or variable (variable to \
         fixed length)",
};
pub(crate) const COMBINE: Parameter = Parameter {
    name: "combine",
    summary: "words taken together as one symbol, 1 to 8; default: 1",
};
pub(crate) const WORDS: Parameter = Parameter {
    name: "words",
    summary: "symbols in a block; default: the most for replace, the fewest that beat a table for \
         radix",
};
