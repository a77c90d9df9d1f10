//! A comparison of codes as text, as CSV and as a web page.

mod charts;
mod csv;
mod html;
mod plot;
mod text;

use super::code::Analysis;

/// A table with a line of heads. Numbers keep to the right, and a first column of names to the left.
pub(super) fn columns(
    heads: &[impl AsRef<str>],
    rows: impl Iterator<Item = Vec<String>>,
) -> String {
    let heads = heads.iter().map(|head| head.as_ref().to_owned()).collect();
    let rows: Vec<Vec<String>> = [heads].into_iter().chain(rows).collect();
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let has_names =
        rows[1..].iter().any(|row| row[0] != "inf" && row[0].contains(char::is_alphabetic));
    let line = |row: &Vec<String>| {
        let cell = |(column, (text, &width)): (usize, (&String, &usize))| {
            if column == 0 && has_names {
                format!("  {text:width$}")
            } else {
                format!("  {text:>width$}")
            }
        };
        row.iter().zip(&widths).enumerate().map(cell).collect::<String>().trim_end().to_owned()
            + "\n"
    };
    rows.iter().map(line).collect()
}

pub(super) fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}

/// Rounded to one decimal, and never to a negative zero.
fn tenths(value: f64) -> String {
    format!("{:.1}", (value * 10.0).round() / 10.0 + 0.0)
}

/// The headline figures: a label, and how to write it for one code.
type Figure = (&'static str, fn(&Analysis) -> String);

const FIGURES: &[Figure] = &[
    ("Rate", |code| format!("{:.4}", code.rate)),
    ("Capacity", |code| format!("{:.4}", code.capacity)),
    ("Efficiency", |code| percent(code.efficiency)),
    ("Channel bits measured", |code| code.bits.to_string()),
    ("Digital sum: values taken", |code| code.digital_sum.span.to_string()),
    ("Digital sum: variance", |code| format!("{:.1}", code.digital_sum.variance)),
    ("Level at 1/1000 of the bit rate", |code| tenths(code.low_frequency_db) + " dB"),
    ("The same, maxentropic", |code| tenths(code.maxentropic_low_frequency_db) + " dB"),
    ("Channel errors tried", |code| code.error_propagation.trials.to_string()),
    ("Bit errors from one: mean", |code| format!("{:.2}", code.error_propagation.mean_bit_errors)),
    ("Bit errors from one: most", |code| code.error_propagation.most_bit_errors.to_string()),
    ("Longest burst, in bits", |code| code.error_propagation.longest_burst.to_string()),
    ("Channel errors flagged", |code| percent(code.error_propagation.flagged)),
];

/// A class of the error histogram: 0, 1, 2, 3-4, 5-8 and so on.
#[derive(Clone, Copy)]
struct ErrorClass(u32);

impl ErrorClass {
    fn of(bit_errors: usize) -> Self {
        Self(if bit_errors == 0 { 0 } else { bit_errors.next_power_of_two().ilog2() + 1 })
    }

    /// The classes that are needed to cover all the trials of `codes`.
    fn all(codes: &[Analysis]) -> Vec<Self> {
        let most =
            codes.iter().map(|code| code.error_propagation.most_bit_errors).max().unwrap_or(0);
        (0..=Self::of(most).0).map(Self).collect()
    }

    fn label(self) -> String {
        match self.0 {
            0..=2 => self.0.to_string(),
            class => format!("{}-{}", (1_u64 << (class - 2)) + 1, 1_u64 << (class - 1)),
        }
    }

    fn share(self, code: &Analysis) -> f64 {
        let outcomes = code.error_propagation.histogram.iter();
        outcomes
            .filter(|outcome| Self::of(outcome.bit_errors).0 == self.0)
            .fold(0.0, |sum, outcome| sum + outcome.share)
    }
}
