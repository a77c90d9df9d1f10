//! The maxentropic source of a constraint: it sends all allowed streams with equal likelihood.

use std::f64::consts::TAU;

use num_integer::gcd;

use crate::constraint::{Constraint, Graph};

/// Run lengths are listed until less than this share of the runs is left, or up to `LONGEST_RUN`.
const NEGLIGIBLE_RUNS: f64 = 1e-7;
const LONGEST_RUN: usize = 257;
/// Correlations are summed until they have fallen below this, or up to `LONGEST_LAG`.
const NEGLIGIBLE_CORRELATION: f64 = 1e-13;
const LONGEST_LAG: usize = 1 << 17;

/// A Markov chain that sends one level on each edge.
pub(super) struct IdealSource {
    pub edges: Vec<Edge>,
    /// The share of the time that it spends in each state.
    stationary: Vec<f64>,
}

pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub level: bool,
    /// The chance that the source takes this edge when it is in `from`.
    pub chance: f64,
}

impl IdealSource {
    pub fn of(constraint: &Constraint) -> Self {
        let graph = constraint.graph();
        let parts = if constraint.on_levels { graph } else { graph.as_levels() }.components();
        let parts = parts.into_iter().map(|part| (part.capacity(), part));
        let (capacity, graph): (f64, Graph) = parts
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .expect("a constraint allows some endless stream");
        let (starting, ending) = graph.path_shares();
        let edge = |(from, level, to)| Edge {
            from,
            to,
            level,
            chance: starting[to] / starting[from] / capacity.exp2(),
        };
        let visits: Vec<f64> =
            starting.iter().zip(&ending).map(|(starting, ending)| starting * ending).collect();
        let total: f64 = visits.iter().sum();
        Self {
            edges: graph.edges().map(edge).collect(),
            stationary: visits.iter().map(|visits| visits / total).collect(),
        }
    }

    /// The share of the runs that have each length, from length 1. Empty if the level never turns.
    pub fn run_shares(&self) -> Vec<f64> {
        let step =
            |mass: &[f64], level: bool| self.advance(mass, |edge| f64::from(edge.level == level));
        let sum = |masses: &[Vec<f64>; 2]| masses.iter().flatten().sum::<f64>();
        let mut running = [false, true].map(|level| step(&step(&self.stationary, !level), level));
        let (runs, mut shares) = (sum(&running), Vec::new());
        while sum(&running) > NEGLIGIBLE_RUNS * runs && shares.len() < LONGEST_RUN {
            let ending = [false, true].map(|level| step(&running[usize::from(level)], !level));
            shares.push(sum(&ending) / runs);
            running = [false, true].map(|level| step(&running[usize::from(level)], level));
        }
        shares
    }

    /// The continuous part of the power spectrum, without the lines that a periodic mean level
    /// would add.
    pub fn spectrum(&self) -> IdealSpectrum {
        let means = self.periodic_means();
        let swing = |edge: &Edge| edge.amplitude() - means[edge.from];
        let expected = |mass: &[f64], value: &dyn Fn(&Edge) -> f64| {
            self.edges.iter().map(|edge| mass[edge.from] * edge.chance * value(edge)).sum::<f64>()
        };
        let mut correlations = vec![expected(&self.stationary, &|edge| swing(edge).powi(2))];
        let mut echo = self.advance(&self.stationary, swing);
        while correlations.len() < LONGEST_LAG
            && echo.iter().map(|part| part * part).sum::<f64>().sqrt() > NEGLIGIBLE_CORRELATION
        {
            correlations.push(expected(&echo, &swing));
            echo = self.advance(&echo, |_| 1.0);
            // Rounding leaves a trace of the stationary distribution, which would never die away.
            let trace: f64 = echo.iter().sum();
            echo.iter_mut().zip(&self.stationary).for_each(|(part, share)| *part -= trace * share);
        }
        IdealSpectrum { correlations }
    }

    /// Where `mass` is one step later, with each edge's share multiplied by `weight`.
    fn advance(&self, mass: &[f64], weight: impl Fn(&Edge) -> f64) -> Vec<f64> {
        let mut next = vec![0.0; mass.len()];
        self.edges
            .iter()
            .for_each(|edge| next[edge.to] += mass[edge.from] * edge.chance * weight(edge));
        next
    }

    /// For each state, the mean level at its phase of the chain's period.
    fn periodic_means(&self) -> Vec<f64> {
        let mut depths = vec![None; self.stationary.len()];
        depths[0] = Some(0_usize);
        while depths.contains(&None) {
            for edge in &self.edges {
                depths[edge.to] = depths[edge.to].or(depths[edge.from].map(|depth| depth + 1));
            }
        }
        let depths: Vec<usize> = depths.into_iter().flatten().collect();
        let period = self
            .edges
            .iter()
            .fold(0, |period, edge| gcd(period, depths[edge.to].abs_diff(depths[edge.from] + 1)));
        let mut means = vec![0.0; period];
        for edge in &self.edges {
            means[depths[edge.from] % period] +=
                self.stationary[edge.from] * edge.chance * edge.amplitude() * period as f64;
        }
        depths.iter().map(|depth| means[depth % period]).collect()
    }
}

impl Edge {
    fn amplitude(&self) -> f64 {
        if self.level { 1.0 } else { -1.0 }
    }
}

pub(super) struct IdealSpectrum {
    /// The autocorrelation of the levels at each lag, from lag 0.
    correlations: Vec<f64>,
}

impl IdealSpectrum {
    pub fn density(&self, frequency: f64) -> f64 {
        let terms = self.correlations.iter().enumerate().skip(1);
        let sum: f64 = terms
            .map(|(lag, correlation)| correlation * (TAU * frequency * lag as f64).cos())
            .sum();
        (self.correlations[0] + 2.0 * sum).max(0.0)
    }
}
