//! Rows from CSV as spreadsheets and people write it.

use super::{Record, column, unknown_column};
use crate::error::{Result, ensure, invalid};

/// What the columns are when there are no headings, by their number.
const UNHEADED: [&[&str]; 2] = [&["source", "channel"], &["state", "source", "channel", "next"]];

/// Lines before the headings or the first row of bits are a title. Lines from `#` on are comments.
pub(super) fn records(text: &str) -> Result<Vec<Record>> {
    let lines = text
        .lines()
        .enumerate()
        .map(|(index, line)| (index + 1, line.split('#').next().unwrap_or("").trim_matches(' ')));
    let mut lines = lines.filter(|(_, line)| line.contains(char::is_alphanumeric)).peekable();
    let (delimiter, columns) = loop {
        let &(number, line) = lines.peek().ok_or_else(|| {
            invalid!("no table was found: it needs the columns source and channel")
        })?;
        let layout = b",;\t| "
            .iter()
            .find_map(|&delimiter| Some((delimiter, layout(&cells(line, delimiter), delimiter)?)));
        match layout {
            Some((delimiter, Layout::Row(columns))) => {
                break (delimiter, columns.iter().map(|&name| Some(name)).collect());
            }
            Some((delimiter, Layout::Headings)) => {
                lines.next();
                break (
                    delimiter,
                    headings(&cells(line, delimiter))
                        .map_err(|error| invalid!("line {number}: {error}"))?,
                );
            }
            None => {
                ensure!(
                    !line.starts_with(['0', '1']) || line.contains(char::is_alphabetic),
                    "line {number}: a row without headings has 2 or 4 columns of which source and channel are bits"
                );
                lines.next();
            }
        }
    };
    let record = |(number, line): (usize, &str)| {
        let cells = cells(line, delimiter);
        ensure!(
            cells.len() <= columns.len(),
            "line {number} has {} cells, and the table has {} columns",
            cells.len(),
            columns.len()
        );
        let cells = columns
            .iter()
            .zip(cells)
            .filter_map(|(name, cell): (&Option<&'static str>, _)| Some(((*name)?, cell)));
        Ok(Record { place: format!("line {number}"), cells: cells.collect() })
    };
    lines.map(record).collect()
}

enum Layout {
    Headings,
    Row(&'static [&'static str]),
}

fn layout(cells: &[String], delimiter: u8) -> Option<Layout> {
    let has = |wanted: &str| cells.iter().any(|cell| column(cell) == Some(wanted));
    // A title may hold those words too, but among others.
    let is_prose = delimiter == b' ' && cells.iter().any(|cell| column(cell).is_none());
    if has("source") && has("channel") && !is_prose {
        return Some(Layout::Headings);
    }
    let columns = UNHEADED.into_iter().find(|columns| columns.len() == cells.len())?;
    let is_bits =
        |cell: &String| cell.contains(['0', '1']) && cell.chars().all(|c| "01b._'=\"".contains(c));
    let fits = |(name, cell): (&&str, &String)| matches!(*name, "state" | "next") || is_bits(cell);
    columns.iter().zip(cells).all(fits).then_some(Layout::Row(columns))
}

/// `None` for a column with no heading or of remarks, which is skipped.
fn headings(cells: &[String]) -> Result<Vec<Option<&'static str>>> {
    let mut columns = Vec::new();
    for cell in cells {
        let is_remark = cell.is_empty()
            || ["comment", "note", "remark"]
                .iter()
                .any(|word| cell.to_lowercase().starts_with(word));
        let name =
            if is_remark { None } else { Some(column(cell).ok_or_else(|| unknown_column(cell))?) };
        ensure!(name.is_none() || !columns.contains(&name), "two columns are headed {cell:?}");
        columns.push(name);
    }
    Ok(columns)
}

/// Trimmed, and without the empty ones at the end.
fn cells(line: &str, delimiter: u8) -> Vec<String> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(delimiter)
        .from_reader(line.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    let mut cells: Vec<String> =
        record.iter().map(|cell| cell.trim().trim_matches('"').to_owned()).collect();
    cells.retain(|cell| delimiter != b' ' || !cell.is_empty());
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}
