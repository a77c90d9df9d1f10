//! Checks the parameters, solves for those left out, and computes the weights.

use std::sync::OnceLock;

use num_bigint::BigUint;
use num_traits::One;

use super::batch::Batch;
use super::merging::{Construction, Merging};
use super::weights::{Weights, log2};
use crate::blocks::lanes::Lanes;
use crate::constraint::RunLimits;
use crate::design::read_lanes;
use crate::error::{Error, Result, ensure, invalid};
use crate::spec::Params;

const MAX_D: usize = 32;
const MAX_K: usize = 255;
const MAX_N: usize = 16384;
const MAX_P: usize = 64;
/// The ROM of the wide datapath grows with the square of the word length.
const MAX_WIDE_M: usize = 8192;

/// How much of a rank the datapath holds at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arch {
    /// A few bits, which slide along the rank. The weights must have short mantissas.
    Window,
    /// The whole rank, so the weights may be exact.
    Wide,
}

/// A code with every parameter settled.
pub(crate) struct Dklr {
    pub(super) m: usize,
    pub(super) n: usize,
    /// The bits in a weight's mantissa, or `None` for exact weights.
    pub(super) p: Option<usize>,
    /// As asked for; `merging` may hold a simpler construction that gives the same bits.
    pub(super) merge: Construction,
    pub(super) merging: Merging,
    pub(super) arch: Arch,
    /// The weight of each bit of a word, first bit first. Larger weights are cut down to 2^m,
    /// which changes nothing because no rank reaches that.
    pub(super) weights: Vec<BigUint>,
    pub(super) codewords: BigUint,
    /// The words that the hardware works on at once.
    pub(super) lanes: usize,
    pub(super) batch: OnceLock<Option<Batch>>,
}

/// What is asked for. Whatever is `None` is solved for, or takes its default.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub limits: RunLimits,
    pub merge: Option<Construction>,
    pub m: Option<usize>,
    pub n: Option<usize>,
    p: Option<usize>,
    arch: Arch,
    lanes: usize,
}

impl Request {
    /// The same, with words of these lengths.
    pub fn with_lengths(self, m: Option<usize>, n: Option<usize>) -> Self {
        Self { m, n, ..self }
    }

    /// The same, with this way of joining words.
    pub fn with_merging(self, merge: Construction) -> Self {
        Self { merge: Some(merge), ..self }
    }

    /// One lane of the window datapath, with the least precision that works.
    pub fn new(limits: RunLimits) -> Self {
        Self { limits, merge: None, m: None, n: None, p: None, arch: Arch::Window, lanes: 1 }
    }

    /// Reads a request from the keys of the family `dklr`.
    pub fn read(params: &Params) -> Result<Self> {
        let limits = RunLimits {
            d: params.required("d", 0..=MAX_D)?,
            k: params.required_or_infinite("k", 0..=MAX_K)?,
        };
        let constructions =
            [("1", Construction::Zeros), ("2", Construction::Break), ("3", Construction::Pivot)];
        let merge = params.choice("merge", &constructions)?;
        let asks_exact = params.is("p", "exact");
        let p = if asks_exact { None } else { params.number("p", 1..=MAX_P)? };
        let arch = params.choice("arch", &[("window", Arch::Window), ("wide", Arch::Wide)])?;
        ensure!(
            !asks_exact || arch != Some(Arch::Window),
            "exact weights need arch=wide; give p a number for arch=window"
        );
        let arch = arch.unwrap_or(if asks_exact { Arch::Wide } else { Arch::Window });
        let (m, n) = (params.number("m", 1..=MAX_N)?, params.number("n", 1..=MAX_N)?);
        Ok(Self { limits, merge, m, n, p, arch, lanes: read_lanes(params)? })
    }
}

impl Dklr {
    /// The parameters, as the header of a module gives them.
    pub(super) fn summary(&self) -> String {
        let (limits, m, n) = (self.merging.limits, self.m, self.n);
        format!("(d,k) = {limits}, with words of {m} source bits and {n} channel bits")
    }

    /// The copies of the arithmetic, in the encoder or in the decoder.
    pub(super) fn lanes_that(&self, job: &str) -> Lanes {
        let purpose = format!("one of {} lanes for {}. It {job}.", self.lanes, self.summary());
        Lanes { count: self.lanes, name: "lane", purpose }
    }

    /// Solves for what the request leaves out, and refuses a code that cannot exist.
    pub fn new(Request { limits, merge, m, n, p, arch, lanes }: Request) -> Result<Self> {
        ensure!(
            limits.k.is_none_or(|k| k > limits.d),
            "(d,k) = {limits} can carry no data: k must be greater than d"
        );
        ensure!(n.is_none_or(|n| n <= MAX_N), "n is past the limit of {MAX_N}");
        let merge = merge.unwrap_or(Merging::default_construction(limits));
        let merging = Merging::new(merge, limits)?;

        let solver = Solver { merging };
        let (m, n) = solver.lengths(m, n, p)?;
        ensure!(
            arch == Arch::Window || m <= MAX_WIDE_M,
            "m={m} is past the limit of {MAX_WIDE_M} for arch=wide: use arch=window"
        );
        let p = match (p, arch) {
            (None, Arch::Window) => Some(solver.least_precision(m, n).ok_or_else(|| {
                invalid!(
                    "{m}/{n} needs weights of more than {MAX_P} bits: use arch=wide or n={}",
                    n + 1
                )
            })?),
            _ => p,
        };

        // The merger's delay lines must never hold two boundaries between words at once.
        let least_n = (limits.k.unwrap_or(0) + limits.d + 4 * lanes).max(m + 1);
        ensure!(
            lanes == 1 || (n >= least_n && m >= 2),
            "lanes={lanes} needs words of at least {least_n} channel bits: use fewer lanes or a larger m"
        );

        let mut table = Weights::new(merging, p);
        let length = n - merging.bits();
        let limit = BigUint::one() << m;
        let weights =
            table.of_word(length).into_iter().map(|weight| weight.min(limit.clone())).collect();
        Ok(Self {
            m,
            n,
            p,
            merge,
            merging,
            arch,
            weights,
            codewords: table.codewords(length),
            lanes,
            batch: OnceLock::new(),
        })
    }
}

/// Finds the lengths and the precision that a request leaves open.
struct Solver {
    merging: Merging,
}

impl Solver {
    /// Gives m and n. At least one must be known, and the other is then the best that works.
    fn lengths(
        &self,
        m: Option<usize>,
        n: Option<usize>,
        p: Option<usize>,
    ) -> Result<(usize, usize)> {
        match (m, n) {
            (None, None) => {
                Err(invalid!("m is missing: add m=NUMBER for the source bits in a word"))
            }
            (Some(m), None) => Ok((m, self.shortest(m, p).ok_or_else(|| self.too_long(m, p))?)),
            (_, Some(n)) => {
                let carried = self.carried_bits(n, p);
                let m = m.unwrap_or(carried.max(1));
                if carried >= m { Ok((m, n)) } else { Err(self.impossible(m, n, p)) }
            }
        }
    }

    fn least_n(&self) -> usize {
        self.merging.shortest_word() + self.merging.bits()
    }

    fn carried_bits(&self, n: usize, p: Option<usize>) -> usize {
        if n < self.least_n() {
            return 0;
        }
        Weights::new(self.merging, p).codewords(n - self.merging.bits()).bits().saturating_sub(1)
            as usize
    }

    fn shortest(&self, m: usize, p: Option<usize>) -> Option<usize> {
        let mut weights = Weights::new(self.merging, p);
        (self.least_n()..=MAX_N)
            .find(|n| weights.codewords(n - self.merging.bits()).bits() as usize > m)
    }

    fn least_precision(&self, m: usize, n: usize) -> Option<usize> {
        (1..=MAX_P).find(|&p| self.carried_bits(n, Some(p)) >= m)
    }

    fn too_long(&self, m: usize, p: Option<usize>) -> Error {
        let way_out =
            if p.is_some() && self.shortest(m, None).is_some() { "raise p" } else { "lower m" };
        invalid!("m={m} needs more channel bits than the limit of n={MAX_N}: {way_out}")
    }

    fn impossible(&self, m: usize, n: usize, p: Option<usize>) -> Error {
        let limits = self.merging.limits;
        let (rate, capacity) = (m as f64 / n as f64, limits.capacity());
        let cause = if rate > capacity {
            format!("{rate:.4} is above the capacity of {limits}, {capacity:.4}")
        } else if n < self.least_n() {
            format!("this merging needs n of at least {}", self.least_n())
        } else {
            let codewords = Weights::new(self.merging, p).codewords(n - self.merging.bits());
            format!("the words carry only {:.3} bits", log2(&codewords).max(0.0))
        };
        let longer = self.shortest(m, p).map(|n| format!("the shortest n that works is {n}"));
        let finer = p.and(self.least_precision(m, n)).map(|p| format!("p={p} reaches n={n}"));
        let ways_out: Vec<String> = longer.into_iter().chain(finer).collect();
        let ways_out =
            if ways_out.is_empty() { "lower m".to_owned() } else { ways_out.join(", and ") };
        invalid!("rate {m}/{n} is impossible: {cause}; {ways_out}")
    }
}
