//! Writes a table as a file that loads again, as text to read, or as a diagram.

use std::collections::BTreeMap;

use super::SETTINGS;
use crate::bits::Bits;
use crate::design::{Edge, Table};

/// An arrow of a diagram lists its words up to this many, and otherwise counts them.
const MAX_LABELS: usize = 8;

/// How a table is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum TableFormat {
    /// Aligned columns
    Text,
    /// A table file that loads as a code
    Csv,
    /// The same in TOML
    Toml,
    /// A Graphviz diagram of the states
    Dot,
}

/// One row, by the columns of [`HEADINGS`].
type Cells = [String; 6];

const HEADINGS: [&str; 6] = ["state", "source", "ahead", "channel", "next", "mark"];

impl Table {
    pub fn write(&self, format: TableFormat) -> String {
        let rows = self.cells();
        let used: Vec<usize> = (0..HEADINGS.len())
            .filter(|&column| rows.iter().any(|row| !row[column].is_empty()))
            .collect();
        let headed = || std::iter::once(HEADINGS.map(String::from)).chain(rows.iter().cloned());
        let settings = self.settings().into_iter();
        match format {
            TableFormat::Csv => settings
                .chain(headed().map(|row| {
                    used.iter().map(|&column| &*row[column]).collect::<Vec<_>>().join(",") + "\n"
                }))
                .collect(),
            TableFormat::Text => {
                let widths: Vec<usize> = used
                    .iter()
                    .map(|&column| headed().map(|row| row[column].len()).max().unwrap_or(0) + 2)
                    .collect();
                let line = |row: Cells| {
                    used.iter()
                        .zip(&widths)
                        .map(|(&column, width)| format!("{:width$}", row[column]))
                        .collect::<String>()
                };
                settings.chain(headed().map(|row| line(row).trim_end().to_owned() + "\n")).collect()
            }
            TableFormat::Toml => self.toml(&rows),
            TableFormat::Dot => diagram(&rows),
        }
    }

    /// The line for the parameters that the rows do not show, unless they have their defaults.
    fn settings(&self) -> Option<String> {
        let levels = if self.on_levels { " levels=yes" } else { "" };
        let tail = match self.machine.tail {
            0 => String::new(),
            tail => format!(" tail={tail}"),
        };
        (self.on_levels || !tail.is_empty()).then(|| format!("{SETTINGS}{levels}{tail}\n"))
    }

    fn cells(&self) -> Vec<Cells> {
        let machine = &self.machine;
        let name =
            |state: usize| if machine.states() > 1 { format!("S{state}") } else { String::new() };
        let mut rows = Vec::new();
        for (state, edges) in machine.edges.iter().enumerate() {
            for (source, edges) in edges.chunks(machine.start_groups()).enumerate() {
                for (ahead, edge) in by_bits_ahead(edges, Bits::new()) {
                    let (source, channel) = (
                        Bits::from_value(source as u64, machine.source_bits),
                        Bits::from_value(edge.word.into(), machine.channel_bits),
                    );
                    rows.push([
                        name(state),
                        source.to_string(),
                        ahead.to_string(),
                        channel.to_string(),
                        name(edge.next),
                        String::new(),
                    ]);
                }
            }
        }
        let none = String::new;
        rows.extend(self.marks.iter().map(|mark| {
            [
                none(),
                mark.source().to_string(),
                none(),
                mark.channel.to_string(),
                mark.next.map(name).unwrap_or_default(),
                mark.name.clone(),
            ]
        }));
        rows
    }

    fn toml(&self, rows: &[Cells]) -> String {
        let line = |row: &Cells| {
            let cells = HEADINGS.iter().zip(row).filter(|(_, cell)| !cell.is_empty());
            format!(
                "    {{ {} }},\n",
                cells
                    .map(|(heading, cell)| format!("{heading} = \"{cell}\""))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        };
        let rows: String = rows.iter().map(line).collect();
        format!(
            "family = \"table\"\nlevels = {}\ntail = {}\nrows = [\n{rows}]\n",
            self.on_levels, self.machine.tail
        )
    }
}

/// The edges of one source word, each with the fewest bits ahead that pick it.
fn by_bits_ahead(edges: &[Edge], ahead: Bits) -> Vec<(Bits, Edge)> {
    if edges.iter().all(|edge| *edge == edges[0]) {
        return vec![(ahead, edges[0])];
    }
    let halves = edges.chunks(edges.len() / 2).zip([false, true]);
    halves
        .flat_map(|(half, bit)| by_bits_ahead(half, ahead.iter().chain([bit]).collect()))
        .collect()
}

fn diagram(rows: &[Cells]) -> String {
    let mut arrows: BTreeMap<[&str; 2], Vec<String>> = BTreeMap::new();
    for [state, source, ahead, channel, next, _] in rows.iter().filter(|[.., mark]| mark.is_empty())
    {
        let ahead = if ahead.is_empty() { String::new() } else { format!("({ahead})") };
        let ends = [state, next].map(|name| if name.is_empty() { "S0" } else { name.as_str() });
        arrows.entry(ends).or_default().push(format!("{source}{ahead} / {channel}"));
    }
    let arrow = |([from, to], labels): ([&str; 2], Vec<String>)| {
        let label = if labels.len() > MAX_LABELS {
            format!("{} words", labels.len())
        } else {
            labels.join("\\n")
        };
        format!("    {from} -> {to} [label=\"{label}\"];\n")
    };
    let arrows: String = arrows.into_iter().map(arrow).collect();
    format!(
        "digraph encoder {{\n    rankdir=LR;\n    node [shape=circle];\n    S0 [shape=doublecircle];\n{arrows}}}\n"
    )
}
