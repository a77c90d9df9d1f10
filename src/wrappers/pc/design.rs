//! From the parameters to the two component codes.

use num_integer::gcd;

use super::closing::{Closing, Joins};
use super::{decoder, encoder};
use crate::constraint::{ParityCheck, RunLimits};
use crate::design::{InnerCode, Machine, Need};
use crate::engines::table::wide::{Dictionary, Pages};
use crate::error::{Result, ensure, invalid};
use crate::spec::Params;

const NEED: Need = Need {
    family: "pc",
    text: "a table of transitions with several states, d of 1 or more and a finite k, in which each \
           word shows the state that sent it, such as an fsm code",
};

const MAX_PARITY_BITS: usize = 8;
const MAX_WORDS: usize = 255;
const MAX_K: usize = 64;
const MAX_CLOSING_SOURCE_BITS: usize = 20;
const MAX_CLOSING_BITS: usize = 40;

/// A block is `words` normal words and then one of the closing code.
pub(super) struct ParityCode {
    /// The parameter `code`, as it was given.
    pub name: String,
    pub normal: Machine,
    pub pages: Pages,
    pub dictionary: Dictionary,
    pub words: usize,
    pub closing: Closing,
    pub check: ParityCheck,
}

impl ParityCode {
    pub fn new(params: &Params, code: InnerCode) -> Result<Self> {
        let (name, normal) =
            (params.text("code").unwrap_or_else(|| code.setting()), code.machine(&NEED)?);
        let unsuitable = || code.refusal("cannot carry a parity check", &NEED);
        let RunLimits { d, k } = normal.run_limits(false);
        let normal_k = k.filter(|_| d > 0).ok_or_else(unsuitable)?;
        let joins = Joins::of(&normal).ok_or_else(unsuitable)?;
        let dictionary =
            Dictionary::derive(&normal).filter(|dictionary| tells_states(dictionary, &normal));
        let polynomial = params.polynomial("g", 1..=MAX_PARITY_BITS)?.ok_or_else(|| {
            invalid!("g is missing: add a generator polynomial, such as g=1+x+x^4")
        })?;
        let on_levels = params.choice("form", &[("nrz", true), ("nrzi", false)])?.unwrap_or(true);
        let check = ParityCheck { polynomial, on_levels };

        let k = params.number("k", normal_k..=MAX_K.max(normal_k))?.unwrap_or(normal_k);
        let m2 = params.number("m2", 1..=MAX_CLOSING_SOURCE_BITS)?.unwrap_or(normal.source_bits);
        let attempt = |k, n2| Closing::new(&joins, check, (d, k), (m2, n2));
        let shortest = || {
            let found = (m2 + d + 1..=MAX_CLOSING_BITS).find_map(|n2| attempt(k, n2));
            found.ok_or_else(|| invalid!("no closing word of up to {MAX_CLOSING_BITS} bits carries m2={m2} with g={polynomial}: lower m2"))
        };
        let closing = match params.number("n2", 2..=MAX_CLOSING_BITS)? {
            None => shortest()?,
            Some(n2) => match attempt(k, n2) {
                Some(closing) => closing,
                None => {
                    let looser = (k..=MAX_K).find(|&k| attempt(k, n2).is_some());
                    let looser = looser.map_or(String::new(), |k| format!(", and so does k={k}"));
                    let shortest = shortest()?.channel_bits;
                    return Err(invalid!(
                        "n2={n2} has too few words for m2={m2} in some syndrome: n2={shortest} works{looser}"
                    ));
                }
            },
        };
        // The paper finds about 100 channel bits for each parity bit best.
        let usual = ((100 * polynomial.degree()).saturating_sub(closing.channel_bits)
            / normal.channel_bits)
            .max(2);
        let words = params.number("words", 2..=MAX_WORDS)?.unwrap_or(usual);
        let (pages, dictionary) = (Pages::of(&normal), dictionary.ok_or_else(unsuitable)?);
        let code = Self { name, normal, pages, dictionary, words, closing, check };
        code.check_timing()?;
        Ok(code)
    }

    pub fn source_bits(&self) -> usize {
        self.words * self.normal.source_bits + self.closing.source_bits
    }

    pub fn channel_bits(&self) -> usize {
        self.words * self.normal.channel_bits + self.closing.channel_bits
    }

    pub fn data_width(&self) -> usize {
        gcd(self.normal.source_bits, self.closing.source_bits)
    }

    /// The beats of a normal source word, and of a closing one.
    pub fn beats(&self) -> (usize, usize) {
        (self.normal.source_bits / self.data_width(), self.closing.source_bits / self.data_width())
    }

    /// Refuses sizes that leave too little time. The circuits work on a closing word while the
    /// normal words around it pass.
    fn check_timing(&self) -> Result<()> {
        let (n1, (normal_beats, closing_beats)) = (self.normal.channel_bits, self.beats());
        let least = encoder::least_word_bits(self);
        ensure!(
            n1 >= least,
            "the words of code={} are too short: the encoder needs {least} bits",
            self.name
        );
        ensure!(
            closing_beats <= encoder::most_closing_beats(self)
                && normal_beats <= self.closing.channel_bits,
            "m2={} would take the circuits too many beats: choose one that shares a factor with {}",
            self.closing.source_bits,
            self.normal.source_bits
        );
        let least = (decoder::delay(self) - self.closing.channel_bits).div_ceil(n1);
        ensure!(
            self.words >= least,
            "words={} leaves the decoder too little time: it needs words={least}",
            self.words
        );
        Ok(())
    }
}

/// Whether each channel word shows the state that sent it: its kind must be that state plus 1.
fn tells_states(dictionary: &Dictionary, machine: &Machine) -> bool {
    let mut states = machine.edges.iter().zip(1..);
    dictionary.looks_ahead
        && states
            .all(|(edges, kind)| edges.iter().all(|edge| dictionary.entry(edge.word).kind == kind))
}
