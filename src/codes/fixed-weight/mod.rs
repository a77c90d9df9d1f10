//! Block codes whose words all have the same number of ones.

use crate::design::{Design, Family, Parameter, Preset, Recipe};
use crate::engines::two_step::{COMBINE, LENGTH, METHOD, WORDS, WordList, over_words};
use crate::error::Result;
use crate::spec::Params;

pub(crate) const FAMILY: Family = Family {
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
    page: "docs/codes/two-step.md",
    recipe: Recipe::Plain(design),
};

fn design(params: &Params) -> Result<Box<dyn Design>> {
    let length = params.required("length", 2..=WordList::MAX_TABLE_WIDTH)?;
    let weight = params.number("weight", 1..=length - 1)?.unwrap_or(length / 2);
    let list = WordList::all(length, |word| word.count_ones() as usize == weight);
    let summary = format!("each {length}-bit word has {}", crate::text::counted(weight, "one"));
    let constraint = list.constraint(&summary, true);
    over_words(
        list,
        constraint,
        vec![("length", length.to_string()), ("weight", weight.to_string())],
        params,
    )
}
