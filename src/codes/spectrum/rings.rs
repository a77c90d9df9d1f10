//! Rings in the complex plane, in which a DFT component must lie.

use std::f64::consts::TAU;
use std::fmt;

use rustfft::num_complex::Complex64;

use crate::bits::Bits;
use crate::error::{Result, ensure, invalid};

/// A point this near to a ring is in it. Rounding errors are far smaller.
pub(super) const TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub(super) struct Ring {
    pub index: usize,
    pub centre: Complex64,
    pub inner: f64,
    pub outer: f64,
}

impl Ring {
    /// The ring that fixes the charge, which is component 0 of the DFT.
    pub fn of_charge(charge: isize) -> Self {
        Self { index: 0, centre: (charge as f64).into(), inner: 0.0, outer: 0.0 }
    }

    /// Reads `INDEX:OUTER` or `INDEX:INNER..OUTER`, and then maybe `@RE/IM`.
    pub fn parse(text: &str, length: usize) -> Result<Self> {
        let number = |text: &str| text.parse().ok().filter(|value: &f64| value.abs() <= 1e6);
        let parsed = || {
            let (index, rest) = text.split_once(':')?;
            let (radii, centre) = rest.split_once('@').unwrap_or((rest, "0"));
            let (inner, outer) = radii.split_once("..").unwrap_or(("0", radii));
            let (re, im) = centre.split_once('/').unwrap_or((centre, "0"));
            Some(Self {
                index: index.parse().ok()?,
                centre: Complex64::new(number(re)?, number(im)?),
                inner: number(inner)?,
                outer: number(outer)?,
            })
        };
        let ring = parsed().filter(|ring| (0.0..=ring.outer).contains(&ring.inner));
        let ring = ring.ok_or_else(|| {
            invalid!(
                "{text:?} is not a ring: write 1:3 for |z1| at most 3, or 1:1.5..2.25@-2.93/1.87 \
                 for an inner and an outer radius and a centre"
            )
        })?;
        ensure!(
            ring.index < length,
            "a word of {length} bits has no component {}: choose from 0 to {}",
            ring.index,
            length - 1
        );
        Ok(ring)
    }

    /// What a high level at `place` adds to the component.
    pub fn term(&self, place: usize, length: usize) -> Complex64 {
        Complex64::cis(-TAU * (self.index * place % length) as f64 / length as f64)
    }

    /// How far `value` lies outside the ring; not above 0 if it is in it.
    pub fn distance(&self, value: Complex64) -> f64 {
        let radius = (value - self.centre).norm_sqr().sqrt();
        (radius - self.outer).max(self.inner - radius)
    }

    /// This ring's DFT component of the levels of `word`, if the level before the word is +1.
    pub fn component(&self, word: &Bits) -> Complex64 {
        let mut level = 1.0;
        let term = |(place, turns): (usize, bool)| {
            level *= if turns { -1.0 } else { 1.0 };
            level * self.term(place, word.len())
        };
        word.iter().enumerate().map(term).sum()
    }

    pub fn holds(&self, word: &Bits) -> bool {
        self.distance(self.component(word)) <= TOLERANCE
    }
}

/// As [`Ring::parse`] reads it.
impl fmt::Display for Ring {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}..{}", self.index, self.inner, self.outer)?;
        if self.centre != Complex64::ZERO {
            write!(f, "@{}/{}", self.centre.re, self.centre.im)?;
        }
        Ok(())
    }
}
