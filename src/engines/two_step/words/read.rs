//! Reads a user's list of words.

use std::collections::HashSet;

use super::WordList;
use crate::error::{Result, ensure, invalid};
use crate::spec::Params;
use crate::text::{is_nearly_bits, read_document, without_comment};

/// The entries of a list in CODE text, a TOML array or a line of a file.
pub(crate) fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || "+,;[]\"'".contains(c))
        .filter(|item| !item.is_empty())
}

impl WordList {
    /// Reads the list from the key `list` or `file`. Also gives that key and its value, for the
    /// code's list of parameters.
    pub fn read(params: &Params) -> Result<(Self, (&'static str, String))> {
        match (params.text("list"), params.path("file")) {
            (Some(text), None) => {
                let list = Self::parse(items(&text).map(|word| (None, word)))?;
                let width = list.width;
                let words: Vec<String> =
                    list.words.iter().map(|word| format!("{word:0width$b}")).collect();
                Ok((list, ("list", words.join("+"))))
            }
            (None, Some(path)) => {
                let list = words_of_file(&read_document(&path)?)
                    .and_then(Self::parse)
                    .map_err(|error| invalid!("{}: {error}", path.display()))?;
                Ok((list, ("file", params.text("file").unwrap_or_default())))
            }
            (None, None) => {
                Err(invalid!("the words are missing: add list=001+010+100 or file=PATH"))
            }
            _ => Err(invalid!("list and file both give the words: leave one out")),
        }
    }

    /// Checks the words. Each comes with its line number, if it is from a file.
    fn parse<'a>(texts: impl Iterator<Item = (Option<usize>, &'a str)>) -> Result<Self> {
        let (mut words, mut seen, mut width) = (Vec::new(), HashSet::new(), None);
        for (line, text) in texts {
            let place = line.map_or(String::new(), |line| format!("line {line}: "));
            let shown: String = text.chars().take(Self::MAX_WIDTH + 8).collect();
            let digits = digits(text)
                .ok_or_else(|| invalid!("{place}{shown:?} is not a word: use 0 and 1"))?;
            let (length, width) = (digits.len(), *width.get_or_insert(digits.len()));
            ensure!(
                length == width,
                "{place}{shown} has {length} bits and the first word has {width}: all must \
                 have one length"
            );
            let word = u32::from_str_radix(&digits, 2).ok().filter(|_| width <= Self::MAX_WIDTH);
            let word = word.ok_or_else(|| {
                invalid!("{place}words of {width} bits are past the limit of {}", Self::MAX_WIDTH)
            })?;
            ensure!(seen.insert(word), "{place}{shown} is listed twice: remove one");
            ensure!(
                width <= Self::MAX_TABLE_WIDTH || words.len() < Self::MAX_WITHOUT_TABLE,
                "{place}words of more than {} bits are limited to {} in a list",
                Self::MAX_TABLE_WIDTH,
                Self::MAX_WITHOUT_TABLE
            );
            words.push(word);
        }
        ensure!(words.len() >= 2, "a list of fewer than two words can carry no data: add words");
        Ok(Self::new(width.unwrap_or_default(), words))
    }
}

/// The binary digits of a word, without a `0b` in front or `_` among them.
fn digits(text: &str) -> Option<String> {
    let digits =
        text.strip_prefix("0b").or(text.strip_prefix("0B")).unwrap_or(text).replace('_', "");
    (!digits.is_empty() && digits.bytes().all(|digit| matches!(digit, b'0' | b'1')))
        .then_some(digits)
}

/// The words of a file, with their line numbers. Comments are left out, and so is a title: a first
/// line that starts with a letter and holds nothing that could be a word.
fn words_of_file(text: &str) -> Result<impl Iterator<Item = (Option<usize>, &str)>> {
    let lines = text.lines().map(without_comment);
    let mut lines: Vec<(&str, usize)> =
        lines.zip(1..).filter(|(line, _)| items(line).next().is_some()).collect();
    if let [(title, number), rows @ ..] = &lines[..]
        && items(title).next().is_some_and(|item| item.starts_with(char::is_alphabetic))
    {
        let width =
            rows.first().and_then(|(row, _)| digits(items(row).next()?)).map(|word| word.len());
        let could_be_a_word = |item: &str| Some(item.len()) == width && is_nearly_bits(item);
        let headings = title.split([',', ';', '\t']).filter(|cell| !cell.trim().is_empty()).count();
        ensure!(
            headings < 2
                || rows.len() < 2
                || rows.iter().any(|(row, _)| items(row).count() != headings),
            "line {number} heads {headings} columns: keep only the column of words, or start that \
             line with # if all are words"
        );
        if !items(title).any(could_be_a_word) {
            lines.remove(0);
        }
    }
    Ok(lines
        .into_iter()
        .flat_map(|(line, number)| items(line).map(move |word| (Some(number), word))))
}
