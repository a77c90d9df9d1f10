//! Checks the parameters, and chooses the words and their template.

use super::template::Template;
use crate::blocks::bus::Flag;
use crate::blocks::runs::{Alphabet, Gate, OneAt, Outline};
use crate::engines::subwords::{RunSource, Total, has_front};
use crate::error::{Result, ensure, invalid};
use crate::spec::Params;

const MAX_LENGTH: usize = 16384;
const MAX_ALPHA: usize = 64;
const MAX_XI: usize = 16;

pub(super) struct Moment {
    pub alphabet: Alphabet,
    /// The channel bits are line levels. Each block starts after level 0 and ends on it.
    pub on_levels: bool,
    /// `None` for the template alone, whose source is the words themselves.
    pub source: Option<RunSource>,
    /// The outline that every word has before the balancing runs are added.
    pub word: Outline,
    pub template: Template,
}

impl Moment {
    pub fn new(params: &Params) -> Result<Self> {
        let alphabet = Alphabet::new(params, OneAt::End)?;
        let on_levels =
            params.choice("signal", &[("transitions", false), ("levels", true)])?.unwrap_or(false);
        let runs = params.number("runs", 1..=MAX_LENGTH)?;
        if let (true, Some(runs)) = (on_levels, runs) {
            ensure!(
                runs % 2 == 0,
                "with signal=levels a block must end on the level before it: use an even number \
                 of runs, such as {}",
                runs + 1
            );
        }
        let has_front = has_front(params, "length")?;
        let (source, word) = if let Some(length) = params.number("length", 1..=MAX_LENGTH)? {
            ensure!(!has_front, "length follows from m: leave it out, or add front=none");
            (None, given_word(alphabet, params.required("runs", 1..=MAX_LENGTH)?, length)?)
        } else {
            let source =
                RunSource::new(params, alphabet, Total::Exactly, runs, on_levels.then_some(false))?;
            let word = source.outline();
            let length = word.length(alphabet);
            ensure!(
                length <= MAX_LENGTH,
                "these words have {length} bits, past the limit of {MAX_LENGTH}: lower m"
            );
            (has_front.then_some(source), word)
        };

        let asked = (params.number("alpha", 0..=MAX_ALPHA)?, params.number("xi", 0..=MAX_XI)?);
        let fewest = |(alpha, xi): (Option<usize>, Option<usize>)| {
            let totals = 1..=MAX_ALPHA + MAX_XI;
            let splits = totals
                .flat_map(|pairs| (0..=pairs.min(MAX_XI)).rev().map(move |xi| (pairs - xi, xi)));
            splits
                .filter(|split| {
                    split.0 <= MAX_ALPHA
                        && (alpha.unwrap_or(split.0), xi.unwrap_or(split.1)) == *split
                })
                .find_map(|(alpha, xi)| Template::new(alphabet, word, alpha, xi, on_levels))
        };
        let template = fewest(asked).ok_or_else(|| match fewest((None, None)) {
            Some(works) => invalid!(
                "those pairs do not fit the block or cannot reach every moment: use alpha={},xi={}",
                works.alpha,
                works.xi()
            ),
            None => invalid!(
                "no template reaches every moment of these words: make them longer, or raise k"
            ),
        })?;
        Ok(Self { alphabet, on_levels, source, word, template })
    }

    pub fn source_bits(&self) -> usize {
        self.source.as_ref().map_or(self.word.length(self.alphabet), RunSource::source_bits)
    }

    /// The gate that replaces bad words, and those with the wrong number of runs. Its buffer holds
    /// `longest` runs.
    pub fn gate(&self, longest: usize, tag: Option<Flag>) -> Gate {
        // Behind an enumerative coder a bad word decodes to zeros whatever its runs are.
        let filler =
            if self.source.is_some() { Outline { excess: 0, ..self.word } } else { self.word };
        Gate { alphabet: self.alphabet, longest, filler, counts_runs: true, tag }
    }
}

fn given_word(alphabet: Alphabet, runs: usize, length: usize) -> Result<Outline> {
    alphabet.outline(runs, length).ok_or_else(|| {
        invalid!(
            "{runs} runs of {} cannot fill {length} bits: use a length from {} to {}",
            alphabet.limits(),
            runs * alphabet.shortest(),
            runs * (alphabet.k + 1)
        )
    })
}
