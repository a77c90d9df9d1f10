//! A block code over your own list of words.

use crate::design::{Design, Family, Parameter, Recipe};
use crate::engines::two_step::{COMBINE, METHOD, WORDS, WordList, over_words};
use crate::error::Result;
use crate::spec::Params;

pub(crate) const FAMILY: Family = Family {
    name: "two-step",
    summary: "a block code near capacity over your own list of words",
    parameters: &[
        Parameter { name: "list", summary: "the allowed words, such as 001+010+100" },
        Parameter { name: "file", summary: "a text file of the allowed words, instead of list" },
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
    page: "docs/codes/two-step.md",
    recipe: Recipe::Plain(design),
};

fn design(params: &Params) -> Result<Box<dyn Design>> {
    let (list, given) = WordList::read(params)?;
    let on_levels =
        params.choice("signal", &[("transitions", false), ("levels", true)])?.unwrap_or(false);
    let summary = format!("each {}-bit word is one of a list of {}", list.width, list.words.len());
    let constraint = list.constraint(&summary, on_levels);
    let signal = if on_levels { "levels" } else { "transitions" };
    over_words(list, constraint, vec![given, ("signal", signal.to_owned())], params)
}
