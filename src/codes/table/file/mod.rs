//! Users' own tables, in CSV or TOML.

mod csv;
mod layout;
#[cfg(test)]
mod tests;
mod write;

use std::borrow::Cow;
use std::fmt;

use toml::Value;
pub(crate) use write::TableFormat;

use crate::bits::Bits;
use crate::design::{Control, Mark, Table};
use crate::engines::table::MAX_TAIL;
use crate::engines::table::rows::{self, Row};
use crate::error::{Error, Result, ensure, invalid};
use crate::spec::{Params, Spec, did_you_mean, parse_settings};

/// The name of each column, and its other names.
const COLUMNS: [(&str, &[&str]); 6] = [
    ("state", &["from"]),
    ("source", &["data", "input", "in"]),
    ("ahead", &["lookahead"]),
    ("channel", &["code", "codeword", "word", "output", "out"]),
    ("next", &["nextstate", "to"]),
    ("mark", &[]),
];

/// Starts the comment in which a table of text holds its parameters.
const SETTINGS: &str = "# rllforge:";

/// A row as text, by column, and where it stands in its file.
struct Record<'a> {
    place: Place<'a>,
    cells: Vec<(&'static str, Cow<'a, str>)>,
}

/// How a message points to a row.
#[derive(Clone, Copy)]
enum Place<'a> {
    /// A line of a CSV file, from 1.
    Line(usize),
    /// An item of `rows` in TOML, from 1.
    Row(usize),
    /// A key of `[words]` in TOML.
    Word(&'a str),
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Line(number) => write!(f, "line {number}"),
            Self::Row(number) => write!(f, "row {number}"),
            Self::Word(source) => write!(f, "the word {source}"),
        }
    }
}

/// The column that a heading stands for.
fn column(heading: &str) -> Option<&'static str> {
    if let Some((name, _)) = COLUMNS.iter().find(|(name, _)| *name == heading) {
        return Some(name);
    }
    let plain: String =
        heading.chars().filter(char::is_ascii_alphabetic).collect::<String>().to_lowercase();
    let names = |(name, others): &&(&str, &[&str])| {
        std::iter::once(name).chain(*others).any(|name| {
            plain.strip_prefix(name).is_some_and(|rest| ["", "word", "bits"].contains(&rest))
        })
    };
    COLUMNS.iter().find(names).map(|(name, _)| *name)
}

fn unknown_column(heading: &str) -> Error {
    let names = COLUMNS.map(|(name, _)| name);
    invalid!(
        "unknown column {heading:?}{}: a row has {}",
        did_you_mean(heading, &names),
        names.join(", ")
    )
}

/// The table that the parameters `file`, `words` or `rows` give.
pub(super) fn read(params: &Params) -> Result<Table> {
    let Some(path) = params.path("file") else { return assemble(inline_records(params)?, params) };
    let in_file = |error| match error {
        Error::Invalid(message) => invalid!("{}: {message}", path.display()),
        other => other,
    };
    if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")) {
        let inner = Spec::read(&path)?.params;
        let settings = params.over(inner.clone());
        return inline_records(&inner)
            .and_then(|records| assemble(records, &settings))
            .map_err(in_file);
    }
    let text = crate::text::read_document(&path)?;
    settings(&text)
        .and_then(|settings| assemble(csv::records(&text)?, &params.over(settings)))
        .map_err(in_file)
}

/// Reads the parameters from the lines that start with [`SETTINGS`]. A spreadsheet may have put
/// such a line in quotes, and empty cells after it.
fn settings(text: &str) -> Result<Params> {
    let comments = text.lines().filter_map(|line| {
        let line = line.trim_start_matches(['"', ' ', '\t', ',', ';']);
        line.get(..SETTINGS.len())?.eq_ignore_ascii_case(SETTINGS).then(|| &line[SETTINGS.len()..])
    });
    let words = comments.collect::<Vec<_>>().join(" ").replace('=', " = ");
    let words: Vec<&str> = words
        .split(|c: char| c.is_whitespace() || "\",;|".contains(c))
        .filter(|word| !word.is_empty())
        .collect();
    let settings = parse_settings(&words.join(",").replace(",=,", "="))?;
    if let Some(key) = settings.keys().find(|key| !["levels", "tail"].contains(key)) {
        return Err(invalid!(
            "the line that starts {SETTINGS:?} takes levels and tail, not {key:?}"
        ));
    }
    Ok(settings)
}

/// The rows of a TOML spec, from its `words` or its `rows`.
fn inline_records(params: &Params) -> Result<Box<dyn Iterator<Item = Result<Record<'_>>> + '_>> {
    let pair = |place, words: Vec<Value>| {
        Record::of_toml(place, ["source", "channel"].into_iter().zip(words))
    };
    let row = move |(row, number): (Result<Value>, usize)| match row? {
        Value::Table(cells) => Record::of_toml(Place::Row(number), cells),
        Value::Array(words) if words.len() == 2 => pair(Place::Row(number), words),
        _ => Err(invalid!(
            "row {number} must be [SOURCE, CHANNEL] or {{ source = ..., channel = ... }}"
        )),
    };
    match (params.value("words"), params.list("rows")) {
        (Some(Value::Table(words)), _) if params.value("rows").is_none() => {
            Ok(Box::new(words.iter().map(move |(source, channel)| {
                pair(Place::Word(source), vec![source.as_str().into(), channel.clone()])
            })))
        }
        (None, Some(rows)) => Ok(Box::new(rows.zip(1..).map(row))),
        _ => Err(invalid!(
            "a table in TOML is either [words] with lines such as 10 = \"0100\", or an array named rows"
        )),
    }
}

/// Builds the table. It takes the records one at a time, since all those of a large file would fill
/// the memory.
fn assemble<'a>(
    records: impl Iterator<Item = Result<Record<'a>>>,
    params: &Params,
) -> Result<Table> {
    let (mut rows, mut marks) = (Vec::new(), Vec::new());
    for record in records {
        let record = record?;
        let added = if record.text("mark").is_empty() {
            record.row().map(|row| rows.push(row))
        } else {
            record.mark().map(|mark| marks.push((mark, record.text("next").to_uppercase())))
        };
        added.map_err(|error| invalid!("{}: {error}", record.place))?;
    }
    if params.switch("marks")? == Some(false) {
        marks.clear();
    }
    let entries: Vec<String> =
        marks.iter().map(|(_, next)| next.clone()).filter(|next| !next.is_empty()).collect();
    let tail = params.number("tail", 0..=MAX_TAIL)?;
    let machine = rows::machine(&rows, &entries, tail)?;
    let mut entries = machine.entries.iter();
    let placed = |(mark, next): (Mark, String)| match (!next.is_empty()).then(|| entries.next()) {
        Some(Some(&state)) => mark.leading_to(state, &machine),
        _ => mark,
    };
    let marks = marks.into_iter().map(placed).collect();
    Ok(Table { machine, marks, on_levels: params.switch("levels")?.unwrap_or(false) })
}

/// A cell without what spreadsheets and people put around and among bits: the apostrophe or the
/// formula that keeps leading zeros, `0b`, and separators.
fn symbols(cell: &str) -> Cow<'_, str> {
    if is_bits(cell) {
        return cell.into();
    }
    let text = cell.trim_start_matches('=').trim_matches(['\'', '"']);
    let text = text.strip_prefix("0b").or(text.strip_prefix("0B")).unwrap_or(text);
    text.replace(['.', '_', ' '], "").into()
}

fn is_bits(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|digit| matches!(digit, b'0' | b'1'))
}

impl<'a> Record<'a> {
    /// A row from the headings and values that a TOML file gives for it.
    fn of_toml(
        place: Place<'a>,
        given: impl IntoIterator<Item = (impl AsRef<str>, Value)>,
    ) -> Result<Self> {
        let cell = |heading: &str, value: Value| {
            let name = column(heading).ok_or_else(|| unknown_column(heading))?;
            let text = match value {
                Value::String(text) if text.trim().len() == text.len() => text,
                Value::String(text) => text.trim().to_owned(),
                Value::Integer(number) if matches!(name, "state" | "next") => number.to_string(),
                _ => {
                    return Err(invalid!("{value} must be in quotes, so that leading zeros count"));
                }
            };
            Ok((name, Cow::from(text)))
        };
        let cells = given.into_iter().map(|(heading, value)| cell(heading.as_ref(), value));
        let cells: Vec<_> =
            cells.collect::<Result<_>>().map_err(|error| invalid!("{place}: {error}"))?;
        let is_new = |index: usize| cells[..index].iter().all(|(name, _)| *name != cells[index].0);
        ensure!(
            (0..cells.len()).all(is_new),
            "{place} gives one column twice, under two of its names"
        );
        Ok(Self { place, cells })
    }

    fn text(&self, column: &str) -> &str {
        self.cells.iter().find(|(name, _)| *name == column).map_or("", |(_, text)| text)
    }

    fn bits(&self, column: &str) -> Result<Bits> {
        let word = symbols(self.text(column));
        // Nearly every word is short, and those are far quicker to read as numbers.
        if is_bits(&word)
            && let Ok(value) = u64::from_str_radix(&word, 2)
            && word.len() <= 64
        {
            return Ok(Bits::from_value(value, word.len()));
        }
        let bits: Bits = word
            .parse()
            .map_err(|error| invalid!("in the {column} word {:?}, {error}", self.text(column)))?;
        ensure!(!bits.is_empty(), "the {column} word is missing");
        Ok(bits)
    }

    fn row(&self) -> Result<Row> {
        let wanted = |symbol: char| match symbol {
            '0' | '1' => Ok(Some(symbol == '1')),
            'x' | 'X' | '-' | '?' => Ok(None),
            _ => Err(invalid!("{symbol:?} in the bits ahead is not 0, 1 or x")),
        };
        let (state, next) = (self.text("state").to_uppercase(), self.text("next").to_uppercase());
        ensure!(
            state.is_empty() == next.is_empty(),
            "a row needs both a state and a next state, or neither"
        );
        Ok(Row {
            state,
            next,
            source: self.bits("source")?,
            ahead: symbols(self.text("ahead")).chars().map(wanted).collect::<Result<_>>()?,
            channel: self.bits("channel")?,
        })
    }

    fn mark(&self) -> Result<Mark> {
        let (name, source) = (self.text("mark"), self.bits("source")?);
        let is_plain = name.len() <= 32
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
        ensure!(is_plain, "the mark {name:?} needs a name of up to 32 letters, digits and . _ -");
        ensure!(
            source.len() == Control::BITS,
            "the source of the mark {name} must be a byte, in 8 bits"
        );
        Ok(Mark {
            name: name.to_owned(),
            byte: source.to_bytes()[0],
            channel: self.bits("channel")?,
            next: None,
        })
    }
}
