//! For a spreadsheet: one figure to a row.

use serde::Serialize;

use crate::analysis::code::{Analysis, Comparison};

#[derive(Serialize)]
struct Row<'a> {
    code: &'a str,
    measure: &'static str,
    /// The run length, frequency or number of bit errors that the value is for.
    x: Option<f64>,
    value: f64,
    maxentropic: Option<f64>,
}

impl Comparison {
    pub fn csv(&self) -> String {
        let mut writer = ::csv::Writer::from_writer(Vec::new());
        for row in self.codes.iter().flat_map(rows) {
            writer.serialize(row).expect("a row is plain data");
        }
        String::from_utf8(writer.into_inner().expect("memory takes any write"))
            .expect("written from text")
    }
}

fn rows(analysis: &Analysis) -> impl Iterator<Item = Row<'_>> {
    let row = |measure, x, value, maxentropic| Row {
        code: &analysis.code,
        measure,
        x,
        value,
        maxentropic,
    };
    let errors = &analysis.error_propagation;
    let figures = [
        ("rate", analysis.rate, Some(analysis.capacity)),
        ("efficiency", analysis.efficiency, None),
        ("digital_sum_span", analysis.digital_sum.span as f64, None),
        ("digital_sum_variance", analysis.digital_sum.variance, None),
        (
            "low_frequency_db",
            analysis.low_frequency_db,
            Some(analysis.maxentropic_low_frequency_db),
        ),
        ("mean_bit_errors", errors.mean_bit_errors, None),
        ("longest_burst", errors.longest_burst as f64, None),
        ("flagged", errors.flagged, None),
    ];
    let figures = figures.map(|(measure, value, ideal)| row(measure, None, value, ideal));
    let runs = analysis
        .runs
        .iter()
        .map(move |run| row("runs", Some(run.length as f64), run.share, Some(run.maxentropic)));
    let spectrum = analysis
        .spectrum
        .iter()
        .map(move |at| row("spectrum", Some(at.frequency), at.density, Some(at.maxentropic)));
    let outcomes = errors.histogram.iter().map(move |outcome| {
        row("bit_errors", Some(outcome.bit_errors as f64), outcome.share, None)
    });
    figures.into_iter().chain(runs).chain(spectrum).chain(outcomes)
}
