//! From the parameters to the block format.

use crate::design::{Design, InnerCode, Machine, Need};
use crate::engines::table::wide::Pages;
use crate::engines::table::{self, Origin};
use crate::error::{Result, ensure, invalid};
use crate::gf::Polynomial;
use crate::spec::Params;

use super::search;

const NEED: Need = Need {
    family: "gs",
    text: "a table of transitions that can still be decoded once it is delayed until it does not \
           look ahead, such as one from table, fsm, ach or block, or overlap with dc=off",
};

/// The width of the running digital sum.
pub(super) const SUM_BITS: usize = 11;
const MAX_GUIDE_BITS: usize = 10;
const MAX_WORDS: usize = 512;
const MAX_RUN: usize = 31;
const MAX_LANES: usize = 32;
/// The most lanes that are built unasked.
const USUAL_LANES: usize = 4;

/// A block is `words` words of the inner code. Its first p source bits are guide bits.
pub(super) struct Guided {
    /// The parameter `code`, as it was given.
    pub name: String,
    pub machine: Machine,
    /// The inner code, delayed if need be so that its encoder does not look ahead.
    pub inner: Box<dyn Design>,
    pub pages: Pages,
    pub scrambler: Polynomial,
    pub words: usize,
    /// Longer runs of zeros are penalised.
    pub run: Option<usize>,
    /// The candidates that are weighed at once.
    pub lanes: usize,
}

impl Guided {
    pub fn new(params: &Params, code: InnerCode) -> Result<Self> {
        let (name, machine) =
            (params.text("code").unwrap_or_else(|| code.setting()), code.machine(&NEED)?);
        let machine = machine
            .without_lookahead()
            .ok_or_else(|| code.refusal("looks too far ahead to be scrambled", &NEED))?;
        let inner = table::design(machine.clone().into(), Origin::default(), &Params::default())?;
        let scrambler = read_scrambler(params)?;
        let words = params.required("words", 2..=MAX_WORDS)?;
        let (p, m) = (scrambler.degree(), machine.source_bits);
        ensure!(words * m > p, "p={p} leaves no room for data: use words={} or more", p / m + 1);
        let run = params.number("run", 1..=MAX_RUN)?;

        let most_lanes = MAX_LANES.min(words).min(1 << p);
        let pages = Pages::of(&machine);
        let mut code = Self { name, machine, inner, pages, scrambler, words, run, lanes: 1 };
        match params.number("lanes", 1..=most_lanes)? {
            Some(lanes) => code.lanes = lanes,
            None => {
                while code.lanes < most_lanes.min(USUAL_LANES)
                    && search::clocks(&code) > code.channel_bits()
                {
                    code.lanes += 1;
                }
            }
        }
        Ok(code)
    }

    /// The number of guide bits, which the paper calls p.
    pub fn guide_bits(&self) -> usize {
        self.scrambler.degree()
    }

    pub fn source_bits(&self) -> usize {
        self.words * self.machine.source_bits - self.guide_bits()
    }

    pub fn channel_bits(&self) -> usize {
        self.words * self.machine.channel_bits
    }

    /// The widest beat of at most 8 bits that divides a block's data.
    pub fn data_width(&self) -> usize {
        (1..=8).rfind(|&width| self.source_bits().is_multiple_of(width)).unwrap_or(1)
    }

    /// Whether each frame starts the inner code afresh, as its decoder expects.
    pub fn restarts(&self) -> bool {
        !self.inner.shape().frames_join
    }

    /// Gives the scrambled word and the new register. The register holds the last p scrambled bits.
    pub fn scramble(&self, mut register: u32, word: u32) -> (u32, u32) {
        let mut scrambled = 0;
        for place in (0..self.machine.source_bits).rev() {
            let bit = (word >> place ^ self.feedback(register)) & 1;
            (scrambled, register) = (scrambled << 1 | bit, self.remember(register, bit));
        }
        (scrambled, register)
    }

    /// The term x^i taps the scrambled bit that came i places earlier.
    pub fn feedback(&self, register: u32) -> u32 {
        (register & self.scrambler.0 >> 1).count_ones() % 2
    }

    pub fn remember(&self, register: u32, bit: u32) -> u32 {
        (register << 1 | bit) % (1 << self.guide_bits())
    }
}

fn read_scrambler(params: &Params) -> Result<Polynomial> {
    match (params.polynomial("g", 1..=MAX_GUIDE_BITS)?, params.number("p", 1..=MAX_GUIDE_BITS)?) {
        (Some(g), Some(p)) if g.degree() != p => {
            Err(invalid!("g={g} must have the degree p={p}: give p={} with it", g.degree()))
        }
        (Some(g), _) => Ok(g),
        (None, Some(p)) => Ok(Polynomial(1 << p | 0b11)),
        (None, None) => Err(invalid!("p is missing: add p=NUMBER for 2^p candidates")),
    }
}
