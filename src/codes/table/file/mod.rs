//! Users' own tables, in CSV or TOML.

mod csv;
mod layout;
#[cfg(test)]
mod tests;
mod write;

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
struct Record {
    place: String,
    cells: Vec<(&'static str, String)>,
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

/// A spreadsheet may have put the comment in quotes, and empty cells after it.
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

fn inline_records(params: &Params) -> Result<Box<dyn Iterator<Item = Result<Record>> + '_>> {
    let text = |column: &str, value: &Value| match value {
        Value::String(text) => Ok(text.trim().to_owned()),
        Value::Integer(number) if matches!(column, "state" | "next") => Ok(number.to_string()),
        _ => Err(invalid!("{value} must be in quotes, so that leading zeros count")),
    };
    let record = move |place: String, cells: Vec<(&str, &Value)>| {
        let cell = |(heading, value)| {
            let name = column(heading).ok_or_else(|| unknown_column(heading))?;
            Ok((name, text(name, value)?))
        };
        let cells: Vec<(&str, String)> = cells
            .into_iter()
            .map(cell)
            .collect::<Result<_>>()
            .map_err(|error| invalid!("{place}: {error}"))?;
        let is_new = |index: usize| cells[..index].iter().all(|(name, _)| *name != cells[index].0);
        ensure!(
            (0..cells.len()).all(is_new),
            "{place} gives one column twice, under two of its names"
        );
        Ok(Record { place, cells })
    };
    let row = move |(index, row): (usize, &Value)| match row {
        Value::Table(cells) => record(
            format!("row {}", index + 1),
            cells.iter().map(|(heading, value)| (heading.as_str(), value)).collect(),
        ),
        Value::Array(cells) if cells.len() == 2 => record(
            format!("row {}", index + 1),
            ["source", "channel"].into_iter().zip(cells).collect(),
        ),
        _ => Err(invalid!(
            "row {} must be [SOURCE, CHANNEL] or {{ source = ..., channel = ... }}",
            index + 1
        )),
    };
    match (params.value("words"), params.value("rows")) {
        (Some(Value::Table(words)), None) => {
            Ok(Box::new(words.iter().map(move |(source, channel)| {
                record(
                    format!("the word {source}"),
                    vec![("source", &source.as_str().into()), ("channel", channel)],
                )
            })))
        }
        (None, Some(Value::Array(rows))) => Ok(Box::new(rows.iter().enumerate().map(row))),
        _ => Err(invalid!(
            "a table in TOML is either [words] with lines such as 10 = \"0100\", or an array named rows"
        )),
    }
}

/// Takes the records one at a time, since those of a large file would fill the memory.
fn assemble(records: impl Iterator<Item = Result<Record>>, params: &Params) -> Result<Table> {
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

/// Spreadsheets keep leading zeros if a cell starts with an apostrophe, or is a formula.
fn symbols(cell: &str) -> String {
    let text = cell.trim_start_matches('=').trim_matches(['\'', '"']);
    text.strip_prefix("0b").or(text.strip_prefix("0B")).unwrap_or(text).replace(['.', '_', ' '], "")
}

impl Record {
    fn text(&self, column: &str) -> &str {
        self.cells.iter().find(|(name, _)| *name == column).map_or("", |(_, text)| text)
    }

    fn bits(&self, column: &str) -> Result<Bits> {
        let bits: Bits = symbols(self.text(column))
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
