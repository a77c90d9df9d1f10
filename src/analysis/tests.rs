use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex;

use super::ideal::IdealSource;
use super::signal::{DigitalSum, count_runs};
use super::spectrum::{Periodogram, decibels, grid};
use super::violations::violations;
use super::{Limits, error_propagation};
use crate::constraint::{Constraint, RunLimits};
use crate::model::{levels_of, transitions_of};
use crate::{Bits, Code, Core};

fn bits(text: &str) -> Bits {
    text.parse().unwrap()
}

fn runs(d: usize, k: usize) -> Constraint {
    Constraint::runs(RunLimits { d, k: Some(k) })
}

/// Equations 18 to 21 of Immink's survey.
fn survey_density(d: usize, k: usize, frequency: f64) -> f64 {
    let growth = runs(d, k).capacity().exp2();
    let shares = || (d + 1..=k + 1).map(|length| (length as f64, growth.powi(-(length as i32))));
    let mean: f64 = shares().map(|(length, share)| length * share).sum();
    let g: Complex<f64> =
        shares().map(|(length, share)| Complex::from_polar(share, TAU * frequency * length)).sum();
    (1.0 - g.norm_sqr()) / (mean * (PI * frequency).sin().powi(2) * (g + 1.0).norm_sqr())
}

fn simulated(source: &IdealSource, length: usize) -> Bits {
    let mut out_of = vec![Vec::new(); source.edges.len()];
    source.edges.iter().for_each(|edge| out_of[edge.from].push(edge));
    let (mut rng, mut state) = (fastrand::Rng::with_seed(1), 0);
    let next = |_| {
        let edges = &out_of[state];
        let edge = edges[if rng.f64() < edges[0].chance { 0 } else { edges.len() - 1 }];
        state = edge.to;
        edge.level
    };
    (0..length).map(next).collect()
}

#[test]
fn the_ideal_spectrum_and_runs_are_those_of_the_surveys_formulas() {
    for (d, k) in [(0, 3), (1, 3), (1, 7), (2, 7), (2, 10), (5, 20)] {
        let source = IdealSource::of(&runs(d, k));
        let spectrum = source.spectrum();
        for (frequency, _) in grid() {
            let ratio = spectrum.density(frequency) / survey_density(d, k, frequency);
            assert!((ratio - 1.0).abs() < 1e-5, "({d},{k}) at {frequency}: {ratio}");
        }
        let shares = source.run_shares();
        assert_eq!(shares.len(), k + 1);
        for (share, length) in shares.into_iter().zip(1..) {
            let expected =
                if length > d { (-runs(d, k).capacity() * length as f64).exp2() } else { 0.0 };
            assert!((share - expected).abs() < 1e-9, "({d},{k}), length {length}");
        }
    }
}

#[test]
fn a_simulated_maxentropic_source_has_the_spectrum_of_the_formula() {
    for (d, k) in [(1, 7), (2, 10)] {
        let measured = Periodogram::of(&simulated(&IdealSource::of(&runs(d, k)), 1 << 22));
        for (frequency, band) in grid().filter(|(frequency, _)| *frequency >= 0.01) {
            let error = decibels(measured.density(&band) / survey_density(d, k, frequency));
            assert!(error.abs() < 0.2, "({d},{k}) at {frequency}: {error} dB");
        }
    }
}

#[test]
fn simulation_agrees_on_a_bounded_sum_and_on_words_with_a_mean() {
    let number = |text: &str| Some(text.to_owned());
    let bounded = Limits { d: number("2"), k: number("10"), dsv: number("15"), file: None };
    let weighted: Code = "fixed-weight:length=5,weight=1".parse().unwrap();
    for constraint in [bounded.constraint().unwrap().unwrap(), weighted.design().constraint()] {
        let source = IdealSource::of(&constraint);
        let (measured, ideal) = (Periodogram::of(&simulated(&source, 1 << 21)), source.spectrum());
        for frequency in [0.001, 0.01, 0.05, 0.13, 0.31] {
            let error = decibels(
                measured.density(&(0.95 * frequency..1.05 * frequency)) / ideal.density(frequency),
            );
            assert!(error.abs() < 0.7, "{constraint} at {frequency}: {error} dB");
        }
    }
}

#[test]
fn runs_and_sums_of_a_short_stream() {
    let transitions = bits("0100 1001 0001");
    let levels = levels_of(&transitions);
    assert_eq!((&levels, transitions_of(&levels)), (&bits("0111 0001 1110"), transitions.clone()));
    assert_eq!(Vec::from_iter(count_runs(&transitions)), [(3, 2), (4, 1)]);
    let sum = DigitalSum::of(&bits("1100 1100"));
    assert_eq!((sum.span, sum.variance), (3, 0.5));
}

#[test]
fn the_check_goes_on_after_a_violation() {
    assert_eq!(violations(&runs(1, 3).graph(), &bits("0111 0100 0010 1")), [2, 3, 9]);
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..200 {
        let (constraint, stream) =
            (runs(rng.usize(..2), rng.usize(2..6)), Bits::random(24, &mut rng));
        assert_eq!(
            violations(&constraint.graph(), &stream).first().copied(),
            constraint.first_violation(&stream)
        );
    }
}

#[test]
fn an_error_in_fm_is_a_wrong_data_bit_or_a_flagged_clock() {
    let errors = error_propagation(&Core::new("fm:marks=off".parse().unwrap()), 2000, 1);
    assert_eq!((errors.most_bit_errors, errors.longest_burst), (1, 1));
    assert!((errors.mean_bit_errors - 0.5).abs() < 0.05 && (errors.flagged - 0.5).abs() < 0.05);
}
