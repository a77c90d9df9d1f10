//! Lays out lines of Verilog.

use crate::rtl::quote_directives;

const COLUMNS: usize = 100;
const INDENT: usize = 4;

#[derive(Default)]
pub(super) struct Page {
    text: String,
    indent: usize,
}

impl Page {
    pub fn into_text(self) -> String {
        quote_directives(self.text, "//")
    }

    pub fn line(&mut self, text: &str) {
        self.text.extend(std::iter::repeat_n(' ', self.indent));
        self.text.push_str(text);
        self.text.push('\n');
    }

    /// One blank line, however often it is asked for.
    pub fn gap(&mut self) {
        if !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    pub fn indented(&mut self, body: impl FnOnce(&mut Self)) {
        self.indent += INDENT;
        body(self);
        self.indent -= INDENT;
    }

    /// A wrapped comment. A line that starts with a space is kept whole, for commands and tables.
    pub fn comment(&mut self, text: &str) {
        for line in text.lines() {
            // Users' text may be in here, and a control character could end the comment.
            let line = line.replace(char::is_control, "?");
            if line.starts_with(' ') {
                self.line(&format!("// {line}"));
            } else {
                self.fill(line.split(' '), "// ", "// ");
            }
        }
    }

    /// `{start} {pieces};` with `doc` beside it, or above it and broken between pieces if too long.
    pub fn statement(&mut self, start: &str, pieces: &[String], doc: &str) {
        let whole = std::iter::once(start)
            .chain(pieces.iter().map(String::as_str))
            .collect::<Vec<_>>()
            .join(" ")
            + ";";
        if !doc.is_empty()
            && !doc.contains(char::is_control)
            && self.fits(whole.len() + doc.len() + 5)
        {
            return self.line(&format!("{whole}  // {doc}"));
        }
        self.comment(doc);
        if self.fits(whole.len()) || pieces.is_empty() {
            return self.line(&whole);
        }
        let mut pieces = pieces.to_vec();
        pieces.last_mut().expect("not empty").push(';');
        self.line(start);
        self.indented(|page| {
            if pieces[0].starts_with('{') && pieces[0].ends_with(',') {
                page.fill(pieces.iter().flat_map(|piece| piece.split(' ')), "", " ");
            } else {
                pieces.iter().for_each(|piece| page.fill(piece.split(' '), "", "    "));
            }
        });
    }

    /// Indented entries between commas, with their comments in a column.
    pub fn list(&mut self, entries: Vec<(String, String)>) {
        let column = entries.iter().map(|(entry, _)| entry.len() + 1).max().unwrap_or(0);
        let count = entries.len();
        self.indented(|page| {
            for (index, (entry, doc)) in entries.into_iter().enumerate() {
                let entry = if index + 1 < count { entry + "," } else { entry };
                if doc.is_empty() {
                    page.line(&entry);
                } else {
                    page.fill(
                        doc.split_whitespace(),
                        &format!("{entry:column$}  // "),
                        &format!("{:column$}  // ", ""),
                    );
                }
            }
        });
    }

    fn fits(&self, length: usize) -> bool {
        self.indent + length <= COLUMNS
    }

    fn fill<'a>(
        &mut self,
        mut words: impl Iterator<Item = &'a str>,
        first_lead: &str,
        later_lead: &str,
    ) {
        let mut line = format!("{first_lead}{}", words.next().unwrap_or(""));
        for word in words {
            if self.fits(line.len() + 1 + word.len()) {
                line = line + " " + word;
            } else {
                self.line(&line);
                line = format!("{later_lead}{word}");
            }
        }
        self.line(line.trim_end());
    }
}
