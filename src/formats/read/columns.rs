//! Tables, such as the CSV of a logic analyser, of which one column is the data.

use super::Head;
use super::head::{Line, is_remark};
use super::lines::{LineData, LineLayout};
use crate::error::{Result, ensure, invalid};
use crate::formats::Format;
use crate::text::{counted, without_comment};

/// The first that fits is taken, since a table with semicolons may have decimal commas.
const DELIMITERS: [char; 4] = ['\t', ';', ',', ' '];
/// Rows of this many cells with no headings are a stream that was wrapped.
const WRAPPED_CELLS: usize = 8;

pub(super) struct Columns {
    delimiter: char,
    index: usize,
}

/// The head of a file, seen as a table.
struct Table {
    /// The titles, headings and comments above the rows.
    above: Vec<Line>,
    rows: Vec<Line>,
}

impl Columns {
    /// `None` for `all`, which reads the rows as free text.
    pub fn chosen(head: &mut Head, format: Format, column: &str) -> Result<Option<Self>> {
        let (table, column) = (Table::of(head, format), column.trim());
        let Some(first) = table.rows.first() else {
            ensure!(head.content().is_empty(), "no rows of data were found");
            return Ok(None);
        };
        head.blank(first.start);
        if column.eq_ignore_ascii_case("all") {
            return Ok(None);
        }
        let count = |delimiter: char| cells(without_comment(&first.text), delimiter).len();
        let delimiter =
            DELIMITERS.into_iter().find(|&delimiter| count(delimiter) > 1).unwrap_or(',');
        let (count, headings) = (count(delimiter), table.headings(delimiter));
        let index = match column.parse::<usize>() {
            Ok(number) => number.checked_sub(1).filter(|&index| index < count),
            Err(_) => table.column_named(column, delimiter, count),
        };
        let index = index.ok_or_else(|| {
            invalid!("there is no column {column:?}: choose {}", choices(count, &headings))
        })?;
        Ok(Some(Self { delimiter, index }))
    }
}

impl LineLayout for Columns {
    fn data(&mut self, line: &str) -> Result<LineData> {
        let cells = cells(without_comment(line), self.delimiter);
        let cell = cells.get(self.index).filter(|cell| !cell.is_empty());
        ensure!(cell.is_some() || cells.is_empty(), "column {} is empty", self.index + 1);
        // Programs that keep every number as a float write 1 as 1.0.
        let text = cell.map(|cell| cell.strip_suffix(".0").unwrap_or(cell).to_owned());
        Ok(LineData { repeats: 0, text })
    }
}

/// Refuses a table of several columns, and blanks the heading of a single one.
pub(super) fn expect_one(head: &mut Head, format: Format) -> Result<()> {
    let table = Table::of(head, format);
    for delimiter in DELIMITERS {
        let Some(count) = table.columns(delimiter) else { continue };
        let headings = table.headings(delimiter);
        return Err(invalid!(
            "there are {}: say which holds the data with --column ({}), or read row after row \
             with --column all",
            counted(count, "column"),
            choices(count, &headings)
        ));
    }
    // A line of hex may be all letters, and a short one of bits may be mistyped with O or l.
    let is_heading = |line: &Line| {
        let is_foreign =
            |c: &char| c.is_alphabetic() && !c.is_ascii_hexdigit() && !"oOlIxX".contains(*c);
        let letters = line.text.chars().filter(is_foreign).count();
        let least = if format == Format::Hex { 2 } else { 1 };
        let is_name = line.text.trim().trim_matches('"').eq_ignore_ascii_case("data");
        is_name
            || (letters >= least
                && !line.text.contains(|c: char| c.is_ascii_digit() || "[/".contains(c)))
    };
    let mut above = table.above.iter().filter(|line| !is_remark(&line.text));
    if let (Some(heading), None, Some(first)) = (above.next(), above.next(), table.rows.first())
        && is_heading(heading)
    {
        head.blank(first.start);
    }
    Ok(())
}

impl Table {
    fn of(head: &Head, format: Format) -> Self {
        let is_value = |cell: &str| {
            // Headings such as "dec" and "add" are made of hex digits too.
            let word = cell.split([':', '_', '-', '[']).next().unwrap_or(cell);
            let is_hex = word.chars().all(|c| c.is_ascii_hexdigit())
                && (word.len() != 3 || word.contains(|c: char| c.is_ascii_digit()));
            cell.trim_start_matches(['+', '-', '.']).starts_with(|c: char| c.is_ascii_digit())
                || cell.starts_with(['[', '@'])
                || (format == Format::Hex && is_hex)
        };
        let is_row = |line: &Line| {
            let cells = without_comment(&line.text).split(['\t', ';', ',']);
            cells
                .filter_map(|cell| cell.trim_matches([' ', '"']).split(' ').next())
                .filter(|word| !word.is_empty())
                .any(is_value)
        };
        let mut above = head.lines();
        let mut rows = above.split_off(above.iter().position(is_row).unwrap_or(above.len()));
        rows.retain(|line| without_comment(&line.text).contains(char::is_alphanumeric));
        Self { above, rows }
    }

    /// The number of columns, if the rows are those of a table with several and not a wrapped stream.
    fn columns(&self, delimiter: char) -> Option<usize> {
        let rows: Vec<Vec<&str>> =
            self.rows.iter().map(|row| cells(without_comment(&row.text), delimiter)).collect();
        let count = rows.first()?.len();
        let has_headings = !self.headings(delimiter).is_empty();
        let has_plain_headings = has_headings && !is_remark(&self.above.last()?.text);
        let mut all = rows.iter().flatten();
        let is_table = match delimiter {
            _ if has_plain_headings => true,
            _ if rows.len() < 2 || rows.iter().any(|row| row.len() != count) => false,
            ' ' => has_headings && all.all(|cell| cell.len() == 1),
            _ => {
                has_headings
                    || (count < WRAPPED_CELLS
                        && !all.all(|cell| cell.to_lowercase().starts_with("0x")))
            }
        };
        (count > 1 && is_table).then_some(count)
    }

    /// Any line above the rows may name it, since a row of units may follow the headings.
    fn column_named(&self, name: &str, delimiter: char, count: usize) -> Option<usize> {
        let lines = self.above.iter().rev().map(|line| heading_cells(line, delimiter));
        lines.filter(|headings| headings.len() >= count).find_map(|headings| {
            headings.iter().position(|heading| heading.to_lowercase() == name.to_lowercase())
        })
    }

    /// The cells of the line above the rows, even in a comment, if there are as many as in a row.
    fn headings(&self, delimiter: char) -> Vec<&str> {
        let (Some(line), Some(row)) = (self.above.last(), self.rows.first()) else { return vec![] };
        let headings = heading_cells(line, delimiter);
        let fits = headings.len() == cells(without_comment(&row.text), delimiter).len();
        if fits && !line.text.contains("*/") { headings } else { Vec::new() }
    }
}

/// A `#` that stands alone in its cell heads a column, and does not start a comment.
fn heading_cells(line: &Line, delimiter: char) -> Vec<&str> {
    let heads_a_column = delimiter != ' ' && cells(&line.text, delimiter).first() == Some(&"#");
    let text =
        if heads_a_column { &line.text } else { line.text.trim_start_matches(['#', '/', ' ']) };
    cells(text, delimiter)
}

/// Trimmed, without quotes, and without the empty ones at the end.
fn cells(line: &str, delimiter: char) -> Vec<&str> {
    let mut is_quoted = false;
    let ends_cell = |character: char| {
        is_quoted ^= character == '"';
        character == delimiter && !is_quoted
    };
    let mut cells: Vec<&str> =
        line.split(ends_cell).map(|cell| cell.trim().trim_matches('"')).collect();
    cells.retain(|cell| delimiter != ' ' || !cell.is_empty());
    while cells.last().is_some_and(|cell| cell.is_empty()) {
        cells.pop();
    }
    cells
}

fn choices(count: usize, headings: &[&str]) -> String {
    let names: String = headings.iter().map(|heading| format!(", {heading:?}")).collect();
    format!("1 to {count}{names}")
}
