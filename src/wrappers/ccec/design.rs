//! Checks the parameters, and picks each scheme's constrained code and layout.

use std::sync::Arc;

use super::check::{Check, Choice};
use super::layout::Layout;
use crate::constraint::RunLimits;
use crate::design::InnerCode;
use crate::engines::dklr;
use crate::engines::error_control::Inner;
use crate::engines::mrl::{self, Mrl};
use crate::error::{Result, ensure, invalid};
use crate::spec::Params;

const MAX_K: usize = 64;
const MAX_BLOCK_BITS: usize = 16384;

/// Where the check bits go. The numbers are those of the paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scheme {
    /// The check bits follow the data, with ones among them.
    Appended = 1,
    /// They go between the bits of data that keeps a smaller k.
    Inserted = 2,
    /// They fill unconstrained positions of the words.
    Reserved = 3,
}

const SCHEMES: &[(&str, Scheme)] = &[
    ("1", Scheme::Appended),
    ("2", Scheme::Inserted),
    ("3", Scheme::Reserved),
    ("i", Scheme::Appended),
    ("ii", Scheme::Inserted),
    ("iii", Scheme::Reserved),
];

pub(super) struct Ccec {
    pub scheme: Scheme,
    pub k: usize,
    /// The k that the data keeps before the check bits go in.
    pub data_k: usize,
    pub choice: Choice,
    pub inner: Inner,
    pub check: Check,
    pub layout: Layout,
}

/// The parameters that all three schemes share.
struct Request {
    k: usize,
    n: usize,
    words: usize,
    choice: Choice,
}

impl Ccec {
    pub fn new(params: &Params) -> Result<Self> {
        let scheme = params
            .choice("scheme", SCHEMES)?
            .ok_or_else(|| invalid!("scheme is missing: add scheme=1, 2 or 3"))?;
        let request = Request {
            k: params.required("k", 1..=MAX_K)?,
            n: params.required("n", 2..=MAX_BLOCK_BITS)?,
            words: params.number("words", 1..=MAX_BLOCK_BITS)?.unwrap_or(1),
            choice: Choice::new(params)?,
        };
        let Request { k, n, words, choice } = request;
        ensure!(
            words * n <= MAX_BLOCK_BITS,
            "words times n is {}, past the limit of {MAX_BLOCK_BITS}: lower either",
            words * n
        );
        let tight = params.number("k0", 1..=MAX_K)?;
        ensure!(tight.is_none() || scheme == Scheme::Inserted, "k0 is for scheme=2: leave it out");
        let (inner, layout, data_k) = match scheme {
            Scheme::Appended => request.appended()?,
            Scheme::Inserted => request.inserted(tight)?,
            Scheme::Reserved => request.reserved()?,
        };
        let check = choice.code(inner.bits(), data_k)?;
        Ok(Self { scheme, k, data_k, choice, inner, check, layout })
    }
}

impl Request {
    fn enumerative(&self, k: usize) -> Result<Inner> {
        let request = dklr::Request::new(RunLimits { d: 0, k: Some(k) });
        Inner::new(request.with_lengths(None, Some(self.n)).inner_code()?, self.words, Vec::new())
    }

    fn appended(&self) -> Result<(Inner, Layout, usize)> {
        let inner = self.enumerative(self.k)?;
        let layout = Layout::appended(inner.bits(), self.choice.check_bits(inner.bits())?, self.k);
        Ok((inner, layout, self.k))
    }

    fn inserted(&self, tight: Option<usize>) -> Result<(Inner, Layout, usize)> {
        let (k, data) = (self.k, self.words * self.n);
        let checks = self.choice.check_bits(data)?;
        let fitted = |tight: usize| Some((tight, Layout::inserted(data, checks, k, tight)?));
        let (loosest, layout) = (1..k).rev().find_map(fitted).ok_or_else(|| {
            invalid!(
                "at k={k}, {data} bits have no room for {checks} check bits: raise k, n or words"
            )
        })?;
        let (tight, layout) = match tight {
            None => (loosest, layout),
            Some(tight) => (tight < k).then(|| fitted(tight)).flatten().ok_or_else(|| {
                invalid!("k0={tight} leaves no room for {checks} check bits: use k0={loosest}")
            })?,
        };
        Ok((self.enumerative(tight)?, layout, tight))
    }

    fn reserved(&self) -> Result<(Inner, Layout, usize)> {
        let Self { k, n, words, choice } = *self;
        let mut reserve = 1;
        let checks = loop {
            ensure!(reserve < n, "the check bits leave no room for data: raise n or words");
            let checks = choice.check_bits(words * (n - reserve))?;
            if checks <= words * reserve {
                break checks;
            }
            reserve += 1;
        };
        let name = format!("mrl:k={k},n={n},reserve={reserve}");
        let design = mrl::Request::reserving(k, n, reserve).and_then(Mrl::new).map_err(|error| {
            invalid!("the words would be {name}, but {error} (more words share the {checks} check bits)")
        })?;
        let places = design.reserved_places().to_vec();
        let code = InnerCode::new(name, Arc::new(Arc::new(design)));
        let layout = Layout::reserved(n, &places, words, checks);
        Ok((Inner::new(code, words, places)?, layout, k))
    }
}
