//! Draws lines and bars on two axes, as SVG that needs no other file.

use std::fmt;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, with a grey for their yellow.
pub(super) const COLOURS: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];

const WIDTH: f64 = 760.0;
const LEFT: f64 = 68.0;
const RIGHT: f64 = WIDTH - 24.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 344.0;
const LEGEND_TOP: f64 = BOTTOM + 66.0;
const LEGEND_LINE: f64 = 20.0;
/// A generous width of a letter, since the reader's font is unknown.
const LETTER: f64 = 7.6;
const LONGEST_NAME: usize = 80;
const DASHES: &str = r#"stroke-dasharray="5 4""#;

pub(super) struct Plot {
    pub title: &'static str,
    pub x: Axis,
    pub y: Axis,
    /// Bars stand in groups at whole values of x.
    pub has_bars: bool,
    pub series: Vec<Series>,
}

pub(super) struct Axis {
    pub label: &'static str,
    pub low: f64,
    pub high: f64,
    pub ticks: Vec<(f64, String)>,
}

pub(super) struct Series {
    pub name: String,
    pub measured: Vec<(f64, f64)>,
    pub ideal: Vec<(f64, f64)>,
}

impl Axis {
    /// From a round number at or below `low` to one at or above `high`.
    pub fn round(label: &'static str, low: f64, high: f64) -> Self {
        let rough = (high - low).max(1e-3) / 8.0;
        let power = 10_f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|times| times * power)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * power);
        let first = (low / step).floor() as i32;
        let last = ((high / step - 1e-9).ceil() as i32).max(first + 1);
        let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let ticks = (first..=last)
            .map(|count| f64::from(count) * step)
            .map(|at| (at, format!("{at:.decimals$}")));
        Self {
            label,
            low: f64::from(first) * step,
            high: f64::from(last) * step,
            ticks: ticks.collect(),
        }
    }

    /// One place for each label, from 0.
    pub fn classes(label: &'static str, labels: impl Iterator<Item = String>) -> Self {
        let ticks: Vec<(f64, String)> = (0..).map(f64::from).zip(labels).collect();
        Self { label, low: -0.5, high: ticks.len().max(1) as f64 - 0.5, ticks }
    }

    /// Where a value lies between two edges of the picture. What is off the scale stays at its end.
    fn place(&self, value: f64, from: f64, to: f64) -> f64 {
        from + (to - from) * ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}

impl Plot {
    fn point(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (self.x.place(x, LEFT, RIGHT), self.y.place(y, BOTTOM, TOP))
    }

    fn axes(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (at, label) in &self.y.ticks {
            let y = self.y.place(*at, BOTTOM, TOP);
            writeln!(f, r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#e4e4e4"/>"##)?;
            writeln!(
                f,
                r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#,
                LEFT - 8.0,
                y + 4.0
            )?;
        }
        for (at, label) in &self.x.ticks {
            let x = self.x.place(*at, LEFT, RIGHT);
            if !self.has_bars {
                writeln!(f, r##"<path d="M{x:.1} {TOP}V{BOTTOM}" stroke="#e4e4e4"/>"##)?;
            }
            writeln!(
                f,
                r#"<text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"#,
                BOTTOM + 18.0
            )?;
        }
        writeln!(f, r##"<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" fill="none" stroke="#555"/>"##)?;
        let (middle, centre) = ((TOP + BOTTOM) / 2.0, (LEFT + RIGHT) / 2.0);
        writeln!(
            f,
            r#"<text x="{centre}" y="{}" text-anchor="middle">{}</text>"#,
            BOTTOM + 40.0,
            self.x.label
        )?;
        writeln!(
            f,
            r#"<text transform="translate(18 {middle}) rotate(-90)" text-anchor="middle">{}</text>"#,
            self.y.label
        )
    }

    fn lines(&self, f: &mut fmt::Formatter, series: &Series, colour: &str) -> fmt::Result {
        for (points, style) in [(&series.ideal, DASHES), (&series.measured, r#"stroke-width="2""#)]
        {
            let points = points.iter().filter(|(x, _)| (self.x.low..=self.x.high).contains(x));
            let points: Vec<String> = points
                .map(|&point| self.point(point))
                .map(|(x, y)| format!("{x:.1},{y:.1}"))
                .collect();
            writeln!(
                f,
                r#"<polyline fill="none" stroke="{colour}" stroke-linejoin="round" {style} points="{}"/>"#,
                points.join(" ")
            )?;
        }
        Ok(())
    }

    fn bars(&self, f: &mut fmt::Formatter, number: usize, colour: &str) -> fmt::Result {
        let group = (0.8 * (RIGHT - LEFT) / (self.x.high - self.x.low))
            .min(40.0 * self.series.len() as f64);
        let width = group / self.series.len() as f64;
        let corner = |&point| {
            let (x, y) = self.point(point);
            (x - group / 2.0 + number as f64 * width, y)
        };
        for (x, y) in self.series[number].measured.iter().map(corner).filter(|(_, y)| *y < BOTTOM) {
            writeln!(
                f,
                r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{:.1}" fill="{colour}"/>"#,
                BOTTOM - y
            )?;
        }
        for (x, y) in self.series[number].ideal.iter().map(corner) {
            writeln!(
                f,
                r##"<path d="M{x:.1} {y:.1}h{width:.1}" stroke="#222" stroke-width="1.5"/>"##
            )?;
        }
        Ok(())
    }

    /// Each entry with its colour, if it is a series, and its place. Entries wrap like words.
    fn legend(&self) -> Vec<(String, Option<&'static str>, (f64, f64))> {
        let named = self
            .series
            .iter()
            .zip(COLOURS)
            .map(|(series, colour)| (shortened(&series.name), Some(colour)));
        let has_ideal = self.series.iter().any(|series| !series.ideal.is_empty());
        let (mut x, mut y) = (LEFT, LEGEND_TOP);
        let place = |(name, colour): (String, _)| {
            let width = 44.0 + LETTER * name.chars().count() as f64;
            if x > LEFT && x + width > WIDTH {
                (x, y) = (LEFT, y + LEGEND_LINE);
            }
            x += width;
            (name, colour, (x - width, y))
        };
        named.chain(has_ideal.then(|| ("maxentropic".to_owned(), None))).map(place).collect()
    }
}

impl fmt::Display for Plot {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let legend = self.legend();
        let height = legend.last().map_or(LEGEND_TOP, |(_, _, (_, y))| *y) + 16.0;
        writeln!(
            f,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" role="img" font-family="system-ui, sans-serif" font-size="13" fill="#222">"##
        )?;
        writeln!(f, "<title>{}</title>", self.title)?;
        writeln!(f, r##"<rect width="100%" height="100%" fill="#fff"/>"##)?;
        writeln!(
            f,
            r#"<text x="{LEFT}" y="26" font-size="16" font-weight="600">{}</text>"#,
            self.title
        )?;
        self.axes(f)?;
        for (number, (series, colour)) in self.series.iter().zip(COLOURS).enumerate() {
            writeln!(f, "<g><title>{}</title>", escaped(&series.name))?;
            if self.has_bars {
                self.bars(f, number, colour)
            } else {
                self.lines(f, series, colour)
            }?;
            writeln!(f, "</g>")?;
        }
        for (name, colour, (x, y)) in legend {
            let style = match colour {
                Some(_) => r#"stroke-width="4""#,
                None if self.has_bars => r#"stroke-width="1.5""#,
                None => DASHES,
            };
            writeln!(
                f,
                r#"<path d="M{x:.1} {}h23" stroke="{}" {style}/>"#,
                y - 4.0,
                colour.unwrap_or("#222")
            )?;
            writeln!(f, r#"<text x="{:.1}" y="{y}">{}</text>"#, x + 29.0, escaped(&name))?;
        }
        writeln!(f, "</svg>")
    }
}

fn shortened(name: &str) -> String {
    name.char_indices()
        .nth(LONGEST_NAME)
        .map_or(name.to_owned(), |(end, _)| format!("{}…", &name[..end]))
}

/// Text as HTML and SVG need it.
pub(super) fn escaped(text: &str) -> String {
    text.replace(char::is_control, " ")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
