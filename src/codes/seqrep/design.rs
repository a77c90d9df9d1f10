//! The parameters of a code, and the limits that follow from them.

use crate::error::{Result, ensure, invalid};
use crate::spec::Params;

const MAX_K: usize = 16;
const MAX_WORD_BITS: usize = 16385;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Method {
    /// Cuts k + 1 zeros, and lists the pointers after the data.
    A,
    /// Cuts the one after them too, which makes room for a longer pointer.
    B,
    /// As B, but a pointer joins the data and is scanned again, so it needs no marker bits.
    C,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Seqrep {
    pub method: Method,
    pub k: usize,
    pub n: usize,
    /// The paper's primed method, which also cuts zeros from the front of a word.
    pub concatenates: bool,
    /// The low-propagation variant: the last data bits move into a hole.
    pub fills_holes: bool,
}

impl Method {
    const NAMES: &[(&str, Self)] = &[("a", Self::A), ("b", Self::B), ("c", Self::C)];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    /// At k = 3 one short pointer of C' would be all zeros, which can leave a word with no one.
    pub fn least_k(self, concatenates: bool) -> usize {
        if self == Self::C && concatenates { 4 } else { 2 }
    }
}

impl Seqrep {
    pub fn new(params: &Params) -> Result<Self> {
        let method = params.choice("method", Method::NAMES)?.unwrap_or(Method::B);
        let answers = [("yes", true), ("no", false), ("true", true), ("false", false)];
        let concatenates = params.choice("concat", &answers)?.unwrap_or(false);
        let propagations = [("low", true), ("normal", false)];
        let fills_holes = params.choice("propagation", &propagations)?.unwrap_or(false);
        ensure!(!fills_holes || method == Method::B, "propagation=low needs method=b");

        let longest = |k| method.longest_word(k, concatenates).min(MAX_WORD_BITS);
        let ks = method.least_k(concatenates)..=MAX_K;
        let least_k_for = |n| ks.clone().find(|&k| longest(k) >= n).expect("MAX_K reaches any n");
        let n = word_length(params)?;
        let k = params.number("k", ks.clone())?.or(n.map(least_k_for));
        let k = k.ok_or_else(|| invalid!("k and n are both missing: add k=NUMBER or n=NUMBER"))?;
        let n = n.unwrap_or(longest(k));
        ensure!(
            n <= longest(k),
            "at k={k}, method {} reaches n={}: shorten the word, or use k={}",
            method.name(),
            longest(k),
            least_k_for(n)
        );
        ensure!(
            n >= k + 2,
            "n={n} leaves nothing to replace at k={k}: use n={} or more, or mrl:construction=a",
            k + 2
        );
        Ok(Self { method, k, n, concatenates, fills_holes })
    }

    /// The most zeros that start a word.
    pub fn most_leading(&self) -> usize {
        self.k - if self.concatenates { self.most_trailing() } else { 0 }
    }

    /// The most zeros that end a word.
    pub fn most_trailing(&self) -> usize {
        match self.method {
            Method::A | Method::B => 1,
            Method::C if self.concatenates => self.k.div_ceil(2),
            Method::C => self.k,
        }
    }

    pub fn k_across_words(&self) -> usize {
        self.most_leading() + self.most_trailing()
    }

    /// Method C counts its cuts in a suffix: single zeros, then blocks of this many bits, each of
    /// ones and a zero.
    pub fn block_bits(&self) -> usize {
        self.most_trailing() + 1
    }

    /// An upper bound on the cuts in a word. For method C it follows only from each cut shortening
    /// the data by a bit.
    pub fn most_cuts(&self) -> usize {
        match self.method {
            Method::A | Method::B => self.n / (self.shortest_pointer() + 2),
            Method::C => self.n - 1 - self.shortest_pointer(),
        }
    }

    /// The purpose of the encoder's or the decoder's module, with the terms that its comments use.
    pub fn purpose(&self, side: &str) -> String {
        let Self { k, n, .. } = self;
        let method = self.method.name().to_uppercase() + if self.concatenates { "'" } else { "" };
        let variant = if self.fills_holes { " with low error propagation" } else { "" };
        let layout = match self.method {
            Method::C => {
                "A pointer to each cut is put before the final one, and may itself be cut. \
                 The result is called Z. A channel word is Z and then a suffix with one bit \
                 for each cut."
            }
            _ => {
                "What is left is called Z. A channel word is Z and then, for each cut, a \
                 pointer and the marker 10."
            }
        };
        format!(
            "a sequence replacement {side} for k = {k} and words of {n} channel bits, by \
             method {method}{variant}. The code appends a final one to the source word and \
             cuts out each run of zeros that is too long. {layout}"
        )
    }

    /// Whether both circuits take exactly n clocks for every word.
    pub fn is_gapless(&self) -> bool {
        self.method != Method::C && !self.fills_holes
    }
}

fn word_length(params: &Params) -> Result<Option<usize>> {
    let n = params.number("n", 4..=MAX_WORD_BITS)?;
    let from_m = params.number("m", 3..=MAX_WORD_BITS - 1)?.map(|m| m + 1);
    if let (Some(n), Some(from_m)) = (n, from_m) {
        ensure!(n == from_m, "the code adds one bit, so m={} needs n={from_m}", from_m - 1);
    }
    Ok(n.or(from_m))
}
