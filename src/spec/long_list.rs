//! Reads the `rows` of a large TOML spec a batch at a time.
//!
//! The TOML parser needs over thirty times the size of a document in memory. So a long list is cut
//! out of the document, and its text is parsed in small batches when the rows are needed.

use std::ops::Range;

use toml::Value;
use toml_parser::Source;
use toml_parser::lexer::{Token, TokenKind};

use super::file::malformed;
use crate::error::Result;

/// The only key whose list can be long.
pub(super) const KEY: &str = "rows";
/// A batch ends at the first end of a row past this size.
const BATCH_BYTES: usize = 1 << 15;

/// The text of a list that has not been parsed yet.
#[derive(Debug)]
pub(super) struct LongList {
    document: String,
    batches: Vec<Range<usize>>,
    /// What must stand before and after a batch to make it a document of its own.
    brackets: (&'static str, &'static str),
}

impl LongList {
    /// Gives the document without the rows, and the rows. `None` if there is no long list, or it is
    /// written in an unusual way; the whole document must then be parsed at once.
    pub fn cut_from(document: &str) -> Option<(String, Self)> {
        let is_blank = |kind| matches!(kind, TokenKind::Whitespace | TokenKind::Comment);
        let mut tokens = Source::new(document).lex().filter(|token| !is_blank(token.kind()));
        let text = |token: &Token| &document[token.span().start()..token.span().end()];
        let (mut depth, mut starts_a_line) = (0, true);
        let (rest, cuts, brackets) = loop {
            let token = tokens.next()?;
            if starts_a_line && token.kind() == TokenKind::LeftSquareBracket {
                let start = token.span().start();
                let (header, cuts) = section_cuts(document, start, tokens)?;
                break (format!("{}{header}", &document[..start]), cuts, ("", ""));
            }
            if starts_a_line && text(&token).eq_ignore_ascii_case(KEY) {
                tokens.next().filter(|token| token.kind() == TokenKind::Equals)?;
                let open = tokens.next().filter(|token| text(token) == "[")?;
                let cuts = array_cuts(open.span().end(), tokens)?;
                let (start, end) = (cuts[0], *cuts.last()?);
                // The line breaks stay, so that later errors name the right line.
                let breaks = "\n".repeat(document[start..end].matches('\n').count());
                let rest = [&document[..start], &breaks, &document[end..]].concat();
                break (rest, cuts, ("rows = [", "]"));
            }
            depth += nesting(&token);
            starts_a_line = depth == 0 && token.kind() == TokenKind::Newline;
        };
        let batches = Vec::from_iter(cuts.windows(2).map(|pair| pair[0]..pair[1]));
        (batches.len() > 1)
            .then(|| (rest, Self { document: document.to_owned(), batches, brackets }))
    }

    /// The rows in order. A malformed batch gives one error in place of its rows.
    pub fn items(&self) -> impl Iterator<Item = Result<Value>> + '_ {
        self.batches.iter().flat_map(|batch| {
            let (before, after) = self.brackets;
            match [before, &self.document[batch.clone()], after].concat().parse::<toml::Table>() {
                Ok(table) => match table.into_iter().next() {
                    Some((_, Value::Array(rows))) => rows.into_iter().map(Ok).collect(),
                    _ => unreachable!("a batch starts with the key of an array"),
                },
                Err(error) => {
                    let inside = error.span().map_or(0, |span| span.start);
                    let place = batch.start + inside.saturating_sub(before.len());
                    vec![Err(malformed(&self.document, place.min(batch.end), &error))]
                }
            }
        })
    }
}

/// What a token adds to the number of open brackets.
fn nesting(token: &Token) -> isize {
    match token.kind() {
        TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => 1,
        TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => -1,
        _ => 0,
    }
}

/// Adds a cut at `place` if the batch before it is long enough.
fn cut_if_due(cuts: &mut Vec<usize>, place: usize) {
    if cuts.last().is_some_and(|last| place - last >= BATCH_BYTES) {
        cuts.push(place);
    }
}

/// The borders of the batches of `rows = [...]`, whose opening bracket ends at `start`.
fn array_cuts(start: usize, tokens: impl Iterator<Item = Token>) -> Option<Vec<usize>> {
    let (mut cuts, mut depth) = (vec![start], 0);
    for token in tokens {
        depth += nesting(&token);
        if depth < 0 {
            cuts.push(token.span().start());
            return Some(cuts);
        }
        if depth == 0 && token.kind() == TokenKind::Comma {
            cut_if_due(&mut cuts, token.span().end());
        }
    }
    None
}

/// The header and the borders of the batches, if the document holds nothing but `[[rows]]` sections
/// from `start` on. The first bracket has been taken from `tokens`.
fn section_cuts(
    document: &str,
    start: usize,
    tokens: impl Iterator<Item = Token>,
) -> Option<(&str, Vec<usize>)> {
    let wanted = format!("[[{KEY}]]");
    let header = document.get(start..start + wanted.len())?;
    let (mut cuts, mut depth, mut starts_a_line) = (vec![start], 1, false);
    for token in tokens {
        if starts_a_line && token.kind() == TokenKind::LeftSquareBracket {
            let place = token.span().start();
            document[place..].strip_prefix(header)?;
            cut_if_due(&mut cuts, place);
        }
        depth += nesting(&token);
        starts_a_line = depth == 0 && token.kind() == TokenKind::Newline;
    }
    cuts.push(document.len());
    header.eq_ignore_ascii_case(&wanted).then_some((header, cuts))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::parse_toml;

    /// Both ways to write a list, with brackets and commas in strings and comments.
    fn documents() -> [String; 2] {
        let rows = |row: fn(usize) -> String| (0..3000).map(row).collect::<String>();
        let inline = rows(|index| format!("{{ a = {index}, b = '],' }}, # ], [\n"));
        let sections = rows(|index| format!("[[ROWS]] # [\na = {index}\nb = [\n['[[x]]']]\n"));
        [
            format!("x = [\n[1]]\nrows = [{inline} ['é', 'y'] ]\ntail = 1\n"),
            format!("tail = 1\n{sections}"),
        ]
    }

    #[test]
    fn batches_give_what_the_whole_document_gives() {
        for (document, key) in documents().iter().zip(["rows", "ROWS"]) {
            let (rest, list) = LongList::cut_from(document).unwrap();
            let mut joined = parse_toml(&rest).unwrap();
            joined[key] = Value::Array(list.items().collect::<Result<_>>().unwrap());
            assert_eq!(joined, parse_toml(document).unwrap());
        }
    }

    #[test]
    fn an_error_keeps_its_line_and_column() {
        for document in documents() {
            for (good, bad) in [("a = 2900", "a = 29x"), ("tail = 1", "tail = ?")] {
                let document = document.replace(good, bad);
                let (rest, list) = LongList::cut_from(&document).unwrap();
                let error = parse_toml(&rest).err().or(list.items().find_map(Result::err));
                let expected = parse_toml(&document).unwrap_err();
                assert_eq!(error.unwrap().to_string(), expected.to_string());
            }
        }
    }

    #[test]
    fn rows_with_another_section_among_them_are_not_cut_out() {
        let [_, sections] = documents();
        assert!(LongList::cut_from(&format!("{sections}[other]\n")).is_none());
    }
}
