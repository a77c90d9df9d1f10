//! Pearson codes, for a channel whose offset or gain is unknown.

use crate::design::{Design, Family, Parameter, Recipe};
use crate::engines::two_step::{COMBINE, LENGTH, METHOD, WORDS, WordList, over_words};
use crate::error::Result;
use crate::spec::Params;

pub(crate) const FAMILY: Family = Family {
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
    page: "docs/codes/two-step.md",
    recipe: Recipe::Plain(design),
};

fn design(params: &Params) -> Result<Box<dyn Design>> {
    let length = params.required("length", 2..=WordList::MAX_TABLE_WIDTH)?;
    let unknown_gain =
        params.choice("unknown", &[("offset", false), ("gain", true)])?.unwrap_or(false);
    let list = WordList::all(length, |word| {
        word != 0 && !(unknown_gain && word.count_ones() as usize == length)
    });
    let (unknown, barred) =
        if unknown_gain { ("gain", "all zeros or all ones") } else { ("offset", "all zeros") };
    let constraint = list.constraint(&format!("no {length}-bit word is {barred}"), true);
    over_words(
        list,
        constraint,
        vec![("length", length.to_string()), ("unknown", unknown.to_owned())],
        params,
    )
}
