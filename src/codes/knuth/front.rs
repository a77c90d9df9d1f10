//! The front is the coder between source bits and the (d,k) words that are then balanced. This file
//! has its sizes and its model.

use super::design::{Knuth, Variant};
use crate::bits::Bits;
use crate::blocks::runs::{Alphabet, Outline};
use crate::constraint::RunLimits;
use crate::design::InnerCode;
use crate::engines::dklr::{Construction, Request};
use crate::engines::subwords::{RunSource, Total, has_front};
use crate::error::{Result, ensure, invalid};
use crate::model::{ERROR, Stream};
use crate::spec::Params;
use crate::text::counted;

const MAX_LENGTH: usize = 16384;
const MAX_RUNS: usize = 8191;

pub(super) enum Front {
    /// The source bits choose one of the shortest words with a fixed number of runs.
    Runs(RunSource),
    /// A one and d zeros, then a word of this code, whose merging bits complete the last run.
    Dklr(InnerCode),
    /// The source is the word itself: its bits for [`Variant::Fl`], and otherwise its excesses.
    None,
}

impl Front {
    /// The front of the variable-length codes, and the runs in a word.
    pub fn of_fixed_runs(params: &Params, alphabet: Alphabet) -> Result<(Self, usize)> {
        ensure!(
            params.value("length").is_none(),
            "only variant=fl has words of fixed length: use runs or m"
        );
        let runs = params.number("runs", 1..=MAX_RUNS)?;
        if let Some(runs) = runs {
            ensure!(
                runs % 2 == 1,
                "some words of {runs} runs cannot be balanced: use an odd number, such as {}",
                runs + 1
            );
        }
        let has_front = has_front(params, "runs")?;
        if let (false, Some(runs)) = (has_front, runs) {
            return Ok((Self::None, runs));
        }
        let source = RunSource::new(params, alphabet, Total::AtMost, runs, Some(true))?;
        let runs = source.outline().runs;
        Ok((if has_front { Self::Runs(source) } else { Self::None }, runs))
    }

    /// The front of the fixed-length code, and the bits in a word.
    pub fn of_fixed_length(params: &Params, alphabet: Alphabet) -> Result<(Self, usize)> {
        for key in ["runs", "groups"] {
            ensure!(
                params.value(key).is_none(),
                "variant=fl has words of fixed length: use length or m, not {key}"
            );
        }
        let (opening, has_front) = (alphabet.shortest(), has_front(params, "length")?);
        // To make the dklr decoder flag a bad block, we give it more than k zeros and then a
        // shortest run. A word must have room for those.
        let least = if has_front { 2 * opening + alphabet.k + 1 } else { opening };
        let length = params.number("length", least..=MAX_LENGTH)?;
        if let (false, Some(length)) = (has_front, length) {
            return Ok((Self::None, length));
        }
        let m = params.number("m", 1..=MAX_LENGTH)?;
        let dklr = |length: Option<usize>| {
            let request = Request::new(RunLimits { d: alphabet.d, k: Some(alphabet.k) });
            let n = length.map(|length| length - opening);
            request.with_merging(Construction::Zeros).with_lengths(m, n).inner_code()
        };
        let shortest = || dklr(None).map(|code| least.max(code.shape().channel_bits + opening));
        let length = length.map_or_else(shortest, Ok)?;
        let code = dklr(Some(length)).map_err(|_| {
            let way_out = shortest().map_or("raise length".to_owned(), |length| {
                format!("the shortest that works is {length}")
            });
            invalid!(
                "length={length} cannot carry {}: {way_out}",
                counted(m.unwrap_or(1), "source bit")
            )
        })?;
        Ok((if has_front { Self::Dklr(code) } else { Self::None }, length))
    }
}

/// Sizes.
impl Knuth {
    pub fn source_bits(&self) -> usize {
        match &self.front {
            Front::Runs(source) => source.source_bits(),
            Front::Dklr(code) => code.shape().source_bits,
            Front::None if self.variant == Variant::Fl => self.size,
            Front::None => self.size * self.alphabet.width(),
        }
    }

    /// The most bits in a word before balancing.
    pub fn longest_word(&self) -> usize {
        match &self.front {
            Front::Runs(source) => source.outline().length(self.alphabet),
            _ if self.variant == Variant::Fl => self.size,
            _ => self.size * (self.alphabet.k + 1),
        }
    }

    pub fn mean_word(&self) -> f64 {
        let shortest = (self.size * self.alphabet.shortest()) as f64;
        match &self.front {
            Front::Runs(source) => shortest + source.mean_excess(),
            _ if self.variant == Variant::Fl => self.size as f64,
            _ => (shortest + self.longest_word() as f64) / 2.0,
        }
    }

    pub fn front_clocks(&self) -> usize {
        if let Front::Runs(source) = &self.front { source.clocks() } else { self.source_bits() }
    }

    pub fn front_summary(&self) -> String {
        let Alphabet { d, k, .. } = self.alphabet;
        match &self.front {
            Front::Runs(source) => source.summary(),
            Front::Dklr(code) => {
                format!("coded by {code}, behind a one and {}", counted(d, "zero"))
            }
            Front::None if self.variant == Variant::Fl => {
                format!(
                    "words of whole ({d},{k}) runs, each a one and its zeros; any other word is \
                     replaced"
                )
            }
            Front::None => format!(
                "the zeros beyond {d} of each run, in {}; more than {most} count as {most}",
                counted(self.alphabet.width(), "bit"),
                most = k - d
            ),
        }
    }

    /// The outline of the word that is sent on in place of a bad one.
    pub fn filler(&self) -> Outline {
        match self.variant {
            Variant::Fl => self.alphabet.outlines(self.size)[0],
            _ => Outline { runs: self.size, excess: 0 },
        }
    }
}

/// The model of the front. With [`Front::Dklr`] it stops short of the dklr code, which has its own.
impl Knuth {
    /// The excesses of the word to be balanced, from source bits or from a word of the dklr code.
    pub fn runs_of(&self, bits: &Bits) -> Vec<usize> {
        let alphabet = self.alphabet;
        let split = |word: &Bits| alphabet.split(word).unwrap_or_else(|| self.filler().even_word());
        match &self.front {
            Front::Runs(source) => source.encode(bits),
            Front::Dklr(_) => split(&alphabet.join(&[0]).iter().chain(bits.iter()).collect()),
            Front::None if self.variant == Variant::Fl => split(bits),
            Front::None => (0..self.size)
                .map(|run| bits.value(run * alphabet.width(), alphabet.width()) as usize)
                .map(|excess| excess.min(alphabet.most_excess()))
                .collect(),
        }
    }

    /// The inverse of [`Self::runs_of`]. `None` stands for a bad block, which must end up flagged.
    pub fn send(&self, word: Option<&[usize]>, out: &mut Stream) {
        let (alphabet, opening) = (self.alphabet, self.alphabet.shortest());
        match (&self.front, word) {
            (Front::Runs(source), _) => source.decode(word, 0, out),
            (Front::Dklr(_), Some(word)) => {
                out.push(&alphabet.join(word).slice(opening..self.size), 0)
            }
            (Front::Dklr(_), None) => out
                .push(&(opening..self.size).map(|place| place == self.size - opening).collect(), 0),
            (Front::None, Some(word)) => out.push(&self.bare_source(word), 0),
            (Front::None, None) => out.push(&self.bare_source(&self.filler().even_word()), ERROR),
        }
    }

    /// The source bits that stand for a word under `front=none`.
    pub fn bare_source(&self, word: &[usize]) -> Bits {
        if self.variant == Variant::Fl {
            return self.alphabet.join(word);
        }
        let mut bits = Bits::new();
        word.iter().for_each(|&excess| bits.push_value(excess as u64, self.alphabet.width()));
        bits
    }
}
