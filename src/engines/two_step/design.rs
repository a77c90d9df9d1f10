//! Checks the parameters, and chooses the two steps.

use std::sync::Arc;

use super::direct::Direct;
use super::radix::Radix;
use super::replacement::{Marking, Replacement};
use super::steps::{Conversion, TwoStep};
use super::variable::VariableToFixed;
use super::words::{WordList, Words};
use crate::constraint::Constraint;
use crate::design::Design;
use crate::error::{Result, ensure, invalid};
use crate::rtl::index_width;
use crate::spec::Params;

const MAX_COMBINE: usize = 8;
const MAX_SYMBOL_BITS: usize = 31;
const MAX_WORD_BITS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Replace,
    Radix,
    Variable,
}

const METHODS: [(&str, Method); 3] =
    [("replace", Method::Replace), ("radix", Method::Radix), ("variable", Method::Variable)];

type Settings = Vec<(&'static str, String)>;

/// Designs the code over a list of words, as the keys `method`, `combine` and `words` ask.
pub(crate) fn over_words(
    list: WordList,
    constraint: Constraint,
    mut parameters: Settings,
    params: &Params,
) -> Result<Box<dyn Design>> {
    let method = params.choice("method", &METHODS)?.unwrap_or(Method::Replace);
    let combine = params.number("combine", 1..=MAX_COMBINE)?.unwrap_or(1);
    let size = combinations(&list, combine)?;
    let FirstStep { conversion, length, first, skipped } = FirstStep::choose(method, size, params)?;
    parameters.extend([
        ("method", METHODS[method as usize].0.to_owned()),
        ("combine", combine.to_string()),
        ("words", length.to_string()),
    ]);
    let alphabet = Arc::new(Words { list, combine, first: first as u64, skipped: skipped as u64 });
    Ok(Box::new(TwoStep { conversion, alphabet, constraint, parameters }))
}

/// How many symbols there are if each is `combine` words of the list.
fn combinations(list: &WordList, combine: usize) -> Result<usize> {
    let size = |combine: usize| {
        let size = list.words.len().checked_pow(combine as u32)?;
        (size <= 1 << MAX_SYMBOL_BITS && list.width * combine <= MAX_WORD_BITS).then_some(size)
    };
    size(combine).ok_or_else(|| {
        let most = (1..combine).rfind(|&fewer| size(fewer).is_some()).unwrap_or(1);
        invalid!(
            "combine={combine} is past the limit of {MAX_SYMBOL_BITS} source bits and {MAX_WORD_BITS} \
             channel bits in a symbol: the most for these words is combine={most}"
        )
    })
}

/// The conversion, and how its symbols are to be matched with the words.
struct FirstStep {
    conversion: Box<dyn Conversion>,
    /// Symbols in a block.
    length: usize,
    /// The lowest symbol that the conversion sends.
    first: usize,
    /// How many words at the start of the alphabet are never sent.
    skipped: usize,
}

impl FirstStep {
    fn choose(method: Method, size: usize, params: &Params) -> Result<Self> {
        let most =
            if method == Method::Radix { Radix::MAX_LENGTH } else { Replacement::MAX_LENGTH };
        let asked = params.number("words", 1..=most)?;
        // A symbol has q bits, and w of its values are left without a word.
        let q = index_width(size);
        let w = (1 << q) - size;
        let longest = match method {
            _ if w == 0 => 1,
            Method::Replace => Replacement::longest(q, w).min(most),
            Method::Radix => most,
            Method::Variable => 1,
        };
        let usual =
            if method == Method::Radix { Radix::first_gain(size).unwrap_or(1) } else { longest };
        let length = asked.unwrap_or(usual);
        ensure!(
            length <= longest,
            "words={length} is impossible: with {size} words to choose from, method={} has blocks \
             of at most words={longest}",
            METHODS[method as usize].0
        );
        let (conversion, first, skipped): (Box<dyn Conversion>, _, _) = match method {
            _ if w == 0 => (Box::new(Direct { bits: q }), 0, 0),
            Method::Variable => (Box::new(VariableToFixed::new(size)), 0, 0),
            // A block of one symbol always has its pivot bit set.
            _ if length == 1 => (Box::new(Direct { bits: q - 1 }), 0, size - (1 << (q - 1))),
            Method::Replace => {
                (Box::new(Replacement { q, w, length, marking: Marking::Chain }), w, 0)
            }
            Method::Radix => (Box::new(Radix::new(size, length)), 0, 0),
        };
        Ok(Self { conversion, length, first, skipped })
    }
}
