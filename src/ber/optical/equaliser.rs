//! An equaliser and its partial-response target, fitted together by least squares.

use super::filter;

pub(super) const TARGET_TAPS: usize = 7;
/// The samples that the equaliser sees before and after the present one.
const BEHIND: usize = 6;
const AHEAD: usize = 14;

/// What one written level (a *mark*, +1 or -1) adds to its own sample and to those that follow. The
/// first tap is 1.
pub(super) type Target = [f64; TARGET_TAPS];

pub(super) struct Equaliser {
    taps: Vec<f64>,
    pub target: Target,
}

impl Equaliser {
    /// Predicts each mark from the samples round it and the marks before it. What is left over is
    /// then nearly white, as the detector assumes.
    pub fn fitted(marks: &[f64], samples: &[f64]) -> Self {
        const TAPS: usize = BEHIND + 1 + AHEAD;
        const UNKNOWNS: usize = TAPS + TARGET_TAPS - 1;
        let mut equations = vec![vec![0.0; UNKNOWNS + 1]; UNKNOWNS];
        for now in BEHIND.max(TARGET_TAPS)..marks.len() - AHEAD {
            let mut row = samples[now - BEHIND..=now + AHEAD].to_vec();
            row.extend((1..TARGET_TAPS).map(|age| -marks[now - age]));
            row.push(marks[now]);
            for (equation, factor) in equations.iter_mut().zip(&row) {
                equation.iter_mut().zip(&row).for_each(|(sum, value)| *sum += factor * value);
            }
        }
        let mut taps = solve(equations);
        let later = taps.split_off(TAPS);
        Self {
            taps,
            target: std::array::from_fn(|age| if age == 0 { 1.0 } else { later[age - 1] }),
        }
    }

    pub fn apply(&self, samples: &[f64]) -> Vec<f64> {
        filter(samples, &self.taps, BEHIND)
    }
}

/// Gauss-Jordan on normal equations, each with its right side last. They need no pivoting.
fn solve(mut equations: Vec<Vec<f64>>) -> Vec<f64> {
    /// Added to the diagonal, so that the equations have a solution even for a code in which some
    /// bits follow from those before.
    const RIDGE: f64 = 1e-3;
    for index in 0..equations.len() {
        equations[index][index] += RIDGE;
        let pivot: Vec<f64> =
            equations[index].iter().map(|x| x / equations[index][index]).collect();
        for equation in &mut equations {
            let factor = equation[index];
            equation.iter_mut().zip(&pivot).for_each(|(value, part)| *value -= factor * part);
        }
        equations[index] = pivot;
    }
    equations.iter().map(|equation| equation[equations.len()]).collect()
}
