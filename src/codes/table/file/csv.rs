//! Rows from CSV as spreadsheets and people write it.

use std::borrow::Cow;

use super::layout::{Layout, Line};
use super::{Place, Record};
use crate::error::{Result, ensure};

/// The rows of a table, without its titles, headings and comments.
pub(super) fn records(text: &str) -> Result<impl Iterator<Item = Result<Record<'_>>>> {
    let lines = text.lines().zip(1..).map(|(text, number)| Line { number, text });
    let lines: Vec<Line> = lines.filter(|line| line.text.contains(char::is_alphanumeric)).collect();
    let (layout, first_row) = Layout::find(&lines)?;
    let rows = lines.into_iter().skip(first_row).filter(|line| !line.is_comment());
    Ok(rows.map(move |line| record(&layout, &line)))
}

fn record<'a>(layout: &Layout, line: &Line<'a>) -> Result<Record<'a>> {
    let (number, columns) = (line.number, &layout.columns);
    let cells = layout.cells(line);
    ensure!(
        cells.len() <= columns.len() || layout.ends_in_a_note(&cells),
        "line {number} has {} cells, and the table has {} columns{}",
        cells.len(),
        columns.len(),
        if layout.has_headings { "" } else { ": add a line of headings" }
    );
    let cells = columns.iter().zip(cells).filter_map(|(name, cell)| Some(((*name)?, cell)));
    Ok(Record { place: Place::Line(number), cells: cells.collect() })
}

/// The cells of a line, trimmed, and without the empty ones at the end.
pub(super) fn cells(line: &str, delimiter: u8) -> Vec<Cow<'_, str>> {
    // Setting up a CSV reader takes far longer than splitting a line that has no quotes.
    let mut cells: Vec<Cow<str>> = if line.contains('"') {
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .delimiter(delimiter)
            .from_reader(line.as_bytes());
        let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
        record.iter().map(|cell| cell.trim().trim_matches('"').to_owned().into()).collect()
    } else {
        line.split(char::from(delimiter)).map(|cell| cell.trim().into()).collect()
    };
    cells.retain(|cell| delimiter != b' ' || !cell.is_empty());
    while cells.last().is_some_and(|cell| cell.is_empty()) {
        cells.pop();
    }
    cells
}
