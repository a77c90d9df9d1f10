//! What the designers share: the size of a word, and the words of a run constraint.

use std::ops::RangeInclusive;

use crate::constraint::RunLimits;
use crate::engines::table::wide::{MAX_ENTRIES, spaced_words};
use crate::error::{Result, ensure};
use crate::spec::Params;

pub(crate) const MAX_D: usize = 8;
pub(crate) const MAX_K: usize = 64;
pub(crate) const SOURCE_BITS: RangeInclusive<usize> = 1..=12;
pub(crate) const CHANNEL_BITS: RangeInclusive<usize> = 2..=32;

/// `m` source bits in `n` channel bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rate {
    pub m: usize,
    pub n: usize,
}

impl Rate {
    pub fn read(params: &Params) -> Result<Self> {
        Ok(Self { m: params.required("m", SOURCE_BITS)?, n: params.required("n", CHANNEL_BITS)? })
    }

    /// Refuses a rate above the capacity of `constraint`.
    pub fn check(self, capacity: f64, constraint: impl std::fmt::Display) -> Result<Self> {
        let fits = |n: usize| self.m as f64 <= (capacity + 1e-9) * n as f64;
        let carries_data = capacity > 1e-6;
        ensure!(carries_data, "{constraint} carries no data: loosen it");
        ensure!(
            fits(self.n),
            "rate {self} is above {capacity:.4}, the capacity of {constraint}: m={} needs n={} or more",
            self.m,
            (self.n..).find(|&n| fits(n)).unwrap_or_default()
        );
        Ok(self)
    }

    /// The number of different source words.
    pub fn source_words(self) -> usize {
        1 << self.m
    }

    /// The parameters `d`, `k`, `m` and `n`.
    pub fn parameters(self, limits: RunLimits) -> Vec<(&'static str, String)> {
        vec![
            ("d", limits.d.to_string()),
            ("k", limits.k.map_or("inf".to_owned(), |k| k.to_string())),
            ("m", self.m.to_string()),
            ("n", self.n.to_string()),
        ]
    }
}

impl std::fmt::Display for Rate {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}/{}", self.m, self.n)
    }
}

pub(crate) fn read_limits(params: &Params) -> Result<RunLimits> {
    let d = params.required("d", 0..=MAX_D)?;
    Ok(RunLimits { d, k: params.required_or_infinite("k", d + 1..=MAX_K)? })
}

/// A channel word with the zeros at its ends. Both counts are its length if it has no one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Codeword {
    pub bits: u32,
    pub leading: usize,
    pub trailing: usize,
    pub longest_run: usize,
}

impl Codeword {
    /// All words of `n` bits with `d` zeros between ones, by leading zeros and then by value.
    pub fn all(d: usize, n: usize) -> Result<Vec<Self>> {
        let is_listable = |n: usize| spaced_words(d, n) <= MAX_ENTRIES as u64;
        ensure!(
            is_listable(n),
            "n={n} is past the limit of {MAX_ENTRIES} words in a table: d={d} allows up to n={}; \
             the family dklr makes long codes",
            (1..n).rfind(|&n| is_listable(n)).unwrap_or(1)
        );
        let mut words = vec![0_u32];
        for _ in 0..n {
            let longer = |word: u32| {
                let may_be_one = word.trailing_zeros() as usize >= d;
                std::iter::once(word << 1).chain(may_be_one.then_some(word << 1 | 1))
            };
            words = words.into_iter().flat_map(longer).collect();
        }
        let mut words = Vec::from_iter(words.into_iter().map(|bits| Self::new(bits, n)));
        words.sort_by_key(|word| word.leading);
        Ok(words)
    }

    fn new(bits: u32, n: usize) -> Self {
        let runs = (0..n).scan(0, |zeros, place| {
            *zeros = if bits >> place & 1 == 1 { 0 } else { *zeros + 1 };
            Some(*zeros)
        });
        Self {
            bits,
            leading: bits.leading_zeros() as usize - (32 - n),
            trailing: n.min(bits.trailing_zeros() as usize),
            longest_run: runs.max().unwrap_or(0),
        }
    }

    /// The zeros at the end of the stream if this word follows `zeros`, unless it may not.
    /// With no k they are counted only up to d, as in the graph of the limits.
    pub fn after(self, zeros: usize, limits: RunLimits) -> Option<usize> {
        let joined = zeros + self.leading;
        let keeps_d = self.bits == 0 || joined >= limits.d;
        let keeps_k = limits.k.is_none_or(|k| joined.max(self.longest_run) <= k);
        let end = if self.bits == 0 { joined } else { self.trailing };
        (keeps_d && keeps_k).then_some(end.min(limits.k.unwrap_or(limits.d)))
    }
}
