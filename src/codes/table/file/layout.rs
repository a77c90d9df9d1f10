//! Finds where the rows of a CSV table start, and what its columns are.

use std::borrow::Cow;

use super::csv::cells;
use super::{COLUMNS, column, is_bits, unknown_column};
use crate::design::Control;
use crate::error::{Result, ensure, invalid};
use crate::text::{before_hash_comment, is_nearly_bits};

const DELIMITERS: [u8; 5] = *b",;\t| ";
/// What the columns are when there are no headings.
const UNHEADED: [&[&str]; 2] = [&["state", "source", "channel", "next"], &["source", "channel"]];
/// A column is skipped if its heading starts with one of `NOTES`, or is one of `ROW_NUMBERS`.
const NOTES: [&str; 4] = ["comment", "note", "remark", "description"];
const ROW_NUMBERS: [&str; 8] = ["", "#", "no", "nr", "number", "row", "index", "id"];

pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl<'a> Line<'a> {
    fn content(&self) -> &'a str {
        before_hash_comment(self.text)
    }

    pub fn is_comment(&self) -> bool {
        !self.content().contains(char::is_alphanumeric)
    }

    fn cells(&self, delimiter: u8) -> Vec<Cow<'a, str>> {
        cells(self.content().trim_matches(' '), delimiter)
    }
}

pub(super) struct Layout {
    delimiter: u8,
    /// The name of each column, or `None` for one that is skipped.
    pub columns: Vec<Option<&'static str>>,
    pub has_headings: bool,
    /// Where each heading starts, if spaces separate them.
    starts: Vec<usize>,
}

impl Layout {
    /// Gives the layout and the index of the first row. The lines above that are titles, comments
    /// and headings.
    pub fn find(lines: &[Line]) -> Result<(Self, usize)> {
        for (index, line) in lines.iter().enumerate() {
            let on_line = |error| invalid!("line {}: {error}", line.number);
            if let Some(layout) = Self::of_headings(line, &lines[index + 1..]).map_err(on_line)? {
                return Ok((layout, index + 1));
            }
            if line.is_comment() {
                continue;
            }
            if let Some(layout) = Self::of_row(line) {
                // A first row with a typing error must not be dropped as a title. So it is read as
                // a row, which reports the error.
                let first = lines[..index].iter().position(|line| layout.is_nearly_a_row(line));
                let first = first.unwrap_or(index);
                if let Some(above) = lines[..first].iter().rfind(|line| !line.is_comment()) {
                    layout.check_unknown_headings(above, line)?;
                }
                return Ok((layout, first));
            }
            let text = line.content().trim_start();
            ensure!(
                !text.starts_with(['0', '1']) || text.contains(char::is_alphabetic),
                "line {}: a row without headings has 2 or 4 columns of which source and channel are bits",
                line.number
            );
        }
        Err(invalid!("no table was found: it needs the columns source and channel"))
    }

    /// The cells of a line. Where spaces align the columns, an empty cell leaves no trace, so the
    /// other cells are matched to the headings by where they start.
    pub fn cells<'a>(&self, line: &Line<'a>) -> Vec<Cow<'a, str>> {
        let cells = line.cells(self.delimiter);
        if cells.len() >= self.starts.len() {
            return cells;
        }
        let mut placed = vec![Cow::default(); self.starts.len()];
        for (start, cell) in word_starts(line.content()).into_iter().zip(&cells) {
            match self.starts.iter().position(|&heading| heading == start) {
                Some(index) => placed[index] = cell.clone(),
                None => return cells,
            }
        }
        placed
    }

    /// Whether what follows the columns of a row without headings is a note. Bits are not, and
    /// neither is what may be the name of a mark.
    pub fn ends_in_a_note(&self, cells: &[Cow<str>]) -> bool {
        let Some(note) = cells.iter().skip(self.columns.len()).find(|cell| !cell.is_empty()) else {
            return false;
        };
        let may_be_a_mark =
            self.word("source", cells).len() == Control::BITS && !note.contains(' ');
        !self.has_headings
            && note.contains(char::is_alphabetic)
            && !is_nearly_bits(note)
            && !may_be_a_mark
    }

    /// The layout that a line gives if it holds headings. A `#` in it may head a column of row
    /// numbers, or turn the headings into a comment, as NumPy does.
    fn of_headings(line: &Line, later: &[Line]) -> Result<Option<Self>> {
        for delimiter in DELIMITERS {
            let whole = cells(line.text.trim_matches(' '), delimiter);
            let row_length = || {
                later.iter().find(|line| !line.is_comment()).map(|row| row.cells(delimiter).len())
            };
            let heads_numbers = whole.iter().any(|cell| cell == "#")
                && whole.iter().all(|cell| is_skipped(cell) || column(cell).is_some())
                && (delimiter != b' ' || row_length() == Some(whole.len()));
            let headings = match (heads_numbers, line.is_comment()) {
                (true, _) => whole,
                (false, false) => line.cells(delimiter),
                (false, true) => {
                    let headings = cells(line.text.trim_matches(['#', ' ']), delimiter);
                    let is_above_a_row = later.first().and_then(Self::of_row).is_some_and(|row| {
                        (row.delimiter, row.columns.len()) == (delimiter, headings.len())
                    });
                    if !is_above_a_row || headings.iter().any(|cell| column(cell).is_none()) {
                        continue;
                    }
                    headings
                }
            };
            let has = |wanted: &str| headings.iter().any(|cell| column(cell) == Some(wanted));
            // A title may hold those words too, but among others.
            let is_prose = delimiter == b' '
                && headings.iter().any(|cell| column(cell).is_none() && cell != "#");
            if has("source") && has("channel") && !is_prose {
                let starts = if delimiter == b' ' && !line.is_comment() {
                    word_starts(line.content())
                } else {
                    Vec::new()
                };
                let columns = columns(&headings)?;
                return Ok(Some(Self { delimiter, columns, has_headings: true, starts }));
            }
        }
        Ok(None)
    }

    /// The layout that a line gives if it is a row of a table without headings.
    fn of_row(line: &Line) -> Option<Self> {
        let mut choices =
            DELIMITERS.into_iter().flat_map(|delimiter| UNHEADED.map(|names| (delimiter, names)));
        choices.find_map(|(delimiter, names)| {
            let (columns, cells) =
                (names.iter().copied().map(Some).collect(), line.cells(delimiter));
            let layout = Self { delimiter, columns, has_headings: false, starts: Vec::new() };
            let fits = cells.len() == names.len() || layout.ends_in_a_note(&cells);
            let has_words =
                ["source", "channel"].iter().all(|name| is_bits(&layout.word(name, &cells)));
            (fits && has_words).then_some(layout)
        })
    }

    fn is_nearly_a_row(&self, line: &Line) -> bool {
        let cells = line.cells(self.delimiter);
        let [source, channel] = ["source", "channel"].map(|name| self.word(name, &cells));
        let is_long = |word: &str| is_bits(word) && word.len() >= 4;
        (is_nearly_bits(&source)
            && is_nearly_bits(&channel)
            && (is_bits(&source) || is_bits(&channel)))
            || (is_long(&source) && self.delimiter != b' ')
            || (is_long(&channel) && self.delimiter != b' ')
    }

    /// The line above the rows may be headings that we do not know. It does no harm as long as the
    /// source is the shorter word, and no heading that we do know stands in another's place.
    fn check_unknown_headings(&self, above: &Line, row: &Line) -> Result<()> {
        let (headings, cells) = (above.cells(self.delimiter), row.cells(self.delimiter));
        let is_misplaced = |(heading, name): (&Cow<str>, &Option<&str>)| {
            self.delimiter != b' ' && column(heading).is_some_and(|known| Some(known) != *name)
        };
        let is_clear = self.word("source", &cells).len() < self.word("channel", &cells).len()
            && !headings.iter().zip(&self.columns).any(is_misplaced);
        let unknown = headings.iter().filter(|heading| column(heading).is_none());
        let unknown: Vec<String> = unknown.map(|heading| format!("{heading:?}")).collect();
        ensure!(
            is_clear || headings.len() != self.columns.len() || unknown.is_empty(),
            "line {}: unknown headings {}: the known ones are {}; if the line is a title, start it with #",
            above.number,
            unknown.join(" and "),
            COLUMNS.map(|(name, _)| name).join(", ")
        );
        Ok(())
    }

    /// A cell, without what spreadsheets and people put around and among bits.
    fn word(&self, name: &str, cells: &[Cow<str>]) -> String {
        let index = self.columns.iter().position(|column| *column == Some(name));
        super::symbols(index.and_then(|index| cells.get(index)).map_or("", |cell| cell))
            .into_owned()
    }
}

fn is_skipped(heading: &str) -> bool {
    let heading = heading.trim_end_matches('.').to_lowercase();
    ROW_NUMBERS.contains(&&*heading) || NOTES.iter().any(|word| heading.starts_with(word))
}

fn columns(headings: &[Cow<str>]) -> Result<Vec<Option<&'static str>>> {
    let mut columns = Vec::new();
    for cell in headings {
        let name = if is_skipped(cell) {
            None
        } else {
            Some(column(cell).ok_or_else(|| unknown_column(cell))?)
        };
        ensure!(name.is_none() || !columns.contains(&name), "two columns are headed {cell:?}");
        columns.push(name);
    }
    Ok(columns)
}

fn word_starts(line: &str) -> Vec<usize> {
    let bytes = line.as_bytes();
    (0..bytes.len()).filter(|&at| bytes[at] != b' ' && (at == 0 || bytes[at - 1] == b' ')).collect()
}
