//! The four plots of a comparison. Spectra are scaled to one source bit rate, so that codes of
//! different rates compare fairly.

use super::ErrorClass;
use super::plot::{Axis, COLOURS, Plot, Series};
use crate::analysis::code::{Analysis, Comparison, Density};
use crate::analysis::spectrum::decibels;

const FREQUENCY: &str = "Frequency, as a share of the source bit rate";
/// Runs are drawn up to the last length with this share, and in no more groups than fit.
const VISIBLE_SHARE: f64 = 0.001;
const MOST_GROUPS: usize = 24;

impl Comparison {
    /// The most codes in one plot, since each needs a colour of its own.
    pub const MOST_PLOTTED: usize = COLOURS.len();

    /// The spectra on logarithmic axes, as an SVG file.
    pub fn svg(&self) -> String {
        self.log_spectra().to_string()
    }

    pub(super) fn log_spectra(&self) -> Plot {
        let series = self.spectra(f64::log10, decibels);
        let levels = || series.iter().flat_map(|series| &series.measured).map(|point| point.1);
        let (low, high) = (levels().fold(0.0, f64::min).max(-90.0), levels().fold(0.0, f64::max));
        let ticks = (-4..=0).map(|power| {
            (f64::from(power), format!("{:.1$}", 10_f64.powi(power), -power as usize))
        });
        Plot {
            title: "Power spectra",
            x: Axis { label: FREQUENCY, low: -4.0, high: 0.0, ticks: ticks.collect() },
            y: Axis::round("Power density, dB", low, high),
            has_bars: false,
            series,
        }
    }

    pub(super) fn linear_spectra(&self) -> Plot {
        let series = self.spectra(|frequency| frequency, |density| density);
        let highest = |value: fn(&(f64, f64)) -> f64| {
            let of_curve = |points: &[(f64, f64)]| {
                // A spectral line is one high point, and may go off the scale.
                points
                    .windows(2)
                    .map(|pair| value(&pair[0]).min(value(&pair[1])))
                    .fold(0.0, f64::max)
            };
            series
                .iter()
                .flat_map(|series| [of_curve(&series.measured), of_curve(&series.ideal)])
                .fold(0.0, f64::max)
        };
        Plot {
            title: "Power spectra, on linear axes",
            x: Axis::round(FREQUENCY, 0.0, highest(|point| point.0)),
            y: Axis::round("Power density", 0.0, 1.05 * highest(|point| point.1)),
            has_bars: false,
            series,
        }
    }

    pub(super) fn run_lengths(&self) -> Plot {
        let visible = || {
            self.codes
                .iter()
                .flat_map(|code| &code.runs)
                .filter(|run| run.share >= VISIBLE_SHARE)
                .map(|run| run.length)
        };
        let first = visible().min().unwrap_or(1);
        let lengths = first..=visible().max().unwrap_or(1).min(first + MOST_GROUPS - 1);
        let series = self.series(|code| {
            let runs = code.runs.iter().filter(|run| lengths.contains(&run.length));
            runs.map(|run| {
                ((run.length - first) as f64, 100.0 * run.share, Some(100.0 * run.maxentropic))
            })
            .collect()
        });
        let x = Axis::classes(
            "Channel bits from one transition to the next",
            lengths.clone().map(|length| length.to_string()),
        );
        bar_chart("Run lengths", x, "Share of the runs, %", series)
    }

    pub(super) fn error_histogram(&self) -> Plot {
        let classes = ErrorClass::all(&self.codes);
        let series = self.series(|code| {
            classes
                .iter()
                .map(|class| (f64::from(class.0), 100.0 * class.share(code), None))
                .collect()
        });
        let x = Axis::classes(
            "Wrong source bits after one wrong channel bit",
            classes.iter().map(|class| class.label()),
        );
        bar_chart("Error propagation", x, "Share of the trials, %", series)
    }

    fn spectra(&self, x: fn(f64) -> f64, y: fn(f64) -> f64) -> Vec<Series> {
        self.series(|code| {
            let point = |at: &Density| {
                (
                    x(at.frequency / code.rate),
                    y(at.density * code.rate),
                    Some(y(at.maxentropic * code.rate)),
                )
            };
            code.spectrum.iter().map(point).collect()
        })
    }

    /// `points` gives x, the measured value and any ideal one.
    fn series(&self, points: impl Fn(&Analysis) -> Vec<(f64, f64, Option<f64>)>) -> Vec<Series> {
        let series = |code: &Analysis| {
            let points = points(code);
            Series {
                name: code.code.clone(),
                measured: points.iter().map(|&(x, y, _)| (x, y)).collect(),
                ideal: points.iter().filter_map(|&(x, _, ideal)| Some((x, ideal?))).collect(),
            }
        };
        self.codes.iter().map(series).collect()
    }
}

fn bar_chart(title: &'static str, x: Axis, label: &'static str, series: Vec<Series>) -> Plot {
    let points = series.iter().flat_map(|series| series.measured.iter().chain(&series.ideal));
    let y = Axis::round(label, 0.0, points.map(|point| point.1).fold(0.0, f64::max));
    Plot { title, x, y, has_bars: true, series }
}
