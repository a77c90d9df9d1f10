//! Picks the best of a few boundaries, and solves for those of m, n and p that are left out.

use num_bigint::BigUint;

use super::counting::{Boundary, Counts, Precision, log2};
use super::trellis::MAX_NODES;
use crate::constraint::Graph;
use crate::error::{Error, Result, ensure, invalid};
use crate::spec::Params;

const MAX_N: usize = 16384;

/// The codes of every length on one graph.
pub(crate) struct Solver<'a> {
    pub graph: &'a Graph,
    /// The boundaries to choose from.
    /// At each length, the first with the most words is used. Exact counts decide, so that the
    /// choice is the same whether p is given or solved for.
    pub candidates: &'a [Boundary],
    pub capacity: f64,
}

pub(crate) struct Solution {
    /// The index of the chosen boundary among the candidates.
    pub boundary: usize,
    pub m: usize,
    pub n: usize,
    pub p: Precision,
}

/// The code of one length.
struct Length {
    n: usize,
    boundary: usize,
    words: BigUint,
}

impl Length {
    fn carried_bits(&self) -> usize {
        self.words.bits().saturating_sub(1) as usize
    }
}

impl Solution {
    pub fn parameters(&self) -> [(&'static str, String); 3] {
        [("m", self.m.to_string()), ("n", self.n.to_string()), ("p", self.p.to_string())]
    }
}

impl Solver<'_> {
    pub fn solve(&self, params: &Params) -> Result<Solution> {
        let (m, given_p) = (params.number("m", 1..=MAX_N)?, Precision::given(params)?);
        let p = given_p.unwrap_or(Precision::Exact);
        let length = match (m, params.number("n", 1..=MAX_N)?) {
            (_, Some(n)) => {
                ensure!(n <= self.longest(), "n={n} is past {}: lower n", self.limit());
                self.lengths(p).nth(n - 1).expect("within the limit")
            }
            (Some(m), None) => self.shortest(m, p).ok_or_else(|| {
                let or_finer = if p == Precision::Exact { "" } else { ", or raise p" };
                invalid!("m={m} needs more channel bits than {}: lower m{or_finer}", self.limit())
            })?,
            (None, None) => {
                return Err(invalid!("m is missing: add m=NUMBER for the source bits in a word"));
            }
        };
        let m = m.unwrap_or(length.carried_bits().max(1));
        if length.carried_bits() < m {
            return Err(self.impossible(m, &length, p));
        }
        let p = given_p.or_else(|| self.least_precision(m, &length)).unwrap_or(Precision::Exact);
        Ok(Solution { boundary: length.boundary, m, n: length.n, p })
    }

    fn longest(&self) -> usize {
        MAX_N.min(MAX_NODES / self.graph.states())
    }

    fn limit(&self) -> String {
        format!("the limit of n={} for a graph of {} states", self.longest(), self.graph.states())
    }

    fn lengths(&self, p: Precision) -> impl Iterator<Item = Length> {
        let counts = |p| -> Vec<Counts> {
            self.candidates.iter().map(|each| Counts::new(self.graph, &each.ends, p)).collect()
        };
        let mut exact = counts(Precision::Exact);
        // Truncated counts are needed only for the best boundary. So each notes the length that it
        // has reached, and is brought up to date when it is needed.
        let mut truncated: Vec<_> = counts(p).into_iter().map(|counts| (0, counts)).collect();
        (1..=self.longest()).map(move |n| {
            for counts in &mut exact {
                counts.lengthen(1);
            }
            let exact_words = |index: usize| exact[index].fewest(&self.candidates[index].starts);
            let boundary = (0..exact.len()).rev().max_by_key(|&index| exact_words(index));
            let boundary = boundary.expect("there is a candidate");
            let words = if p == Precision::Exact {
                exact_words(boundary)
            } else {
                let (reached, counts) = &mut truncated[boundary];
                let behind = n - std::mem::replace(reached, n);
                counts.lengthen(behind).fewest(&self.candidates[boundary].starts)
            };
            Length { n, boundary, words: words.clone() }
        })
    }

    fn shortest(&self, m: usize, p: Precision) -> Option<Length> {
        if m as f64 > self.capacity * self.longest() as f64 {
            return None;
        }
        self.lengths(p).find(|length| length.carried_bits() >= m)
    }

    /// The fewest mantissa bits that carry m bits. More bits never give fewer words, so a binary
    /// search finds them.
    fn least_precision(&self, m: usize, length: &Length) -> Option<Precision> {
        let Boundary { starts, ends } = &self.candidates[length.boundary];
        let all: Vec<Precision> = (1..=Precision::MAX_BITS).map(Precision::Bits).collect();
        let falls_short = |&p: &Precision| {
            Counts::new(self.graph, ends, p).lengthen(length.n).fewest(starts).bits() as usize <= m
        };
        all.get(all.partition_point(falls_short)).copied()
    }

    fn impossible(&self, m: usize, length: &Length, p: Precision) -> Error {
        let (n, capacity) = (length.n, self.capacity);
        let rate = m as f64 / n as f64;
        let cause = if rate > capacity {
            format!("{rate:.4} is above the capacity, {capacity:.4}")
        } else {
            let carried = log2(&length.words).max(0.0);
            format!("the capacity is {capacity:.4}, but words that join carry {carried:.3} bits")
        };
        let longer = self.shortest(m, p).map(|length| format!("{m}/{}", length.n));
        let fewer = Some(length.carried_bits()).filter(|&m| m > 0).map(|m| format!("{m}/{n}"));
        let mut ways_out = match (longer, fewer) {
            (Some(one), Some(other)) => {
                format!("the nearest rates that work are {one} and {other}")
            }
            (Some(only), _) | (_, Some(only)) => format!("the nearest rate that works is {only}"),
            (None, None) => "lower m and raise n".to_owned(),
        };
        if let Some(finer) = self.least_precision(m, length) {
            ways_out += &format!(", and p={finer} reaches {m}/{n}");
        }
        invalid!("rate {m}/{n} is impossible: {cause}; {ways_out}")
    }
}
