//! A code inside a wrapper, and what a wrapper may need to know of it.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use super::{Design, Machine, Shape};
use crate::error::{Error, Result, invalid};

/// What a wrapper needs of its inner code. Refusals quote it, and so does the wrapper's page.
pub(crate) struct Need {
    pub family: &'static str,
    /// Completes the sentence "FAMILY needs ...".
    pub text: &'static str,
}

/// The most clocks that a code's circuits lose when their channel side moves one bit a clock.
pub(crate) struct SerialPace {
    /// The clocks lost for each word, in the encoder and in the decoder.
    pub lost_in_word: [usize; 2],
    /// The clocks that either circuit loses from the end of one frame to the start of the next.
    /// It matters only for a code with a tail, which gets each block as a frame.
    pub lost_between_frames: usize,
    /// Its source beats may come so close together that a source side of one bit a clock cannot
    /// keep up with them.
    pub has_source_bursts: bool,
}

impl SerialPace {
    /// Enough for a circuit that takes a word a clock to empty and refill its look-ahead.
    const TURNAROUND: usize = 8;

    /// What the shape alone tells. A circuit with gaps may have them anywhere, so all its clocks
    /// count as lost.
    pub fn of(shape: &Shape) -> Self {
        let beats = shape.channel_bits / shape.channel_width;
        let lost = |clocks: usize| if clocks > beats { clocks } else { 0 };
        Self {
            lost_in_word: [shape.encoder_clocks, shape.decoder_clocks].map(lost),
            lost_between_frames: Self::TURNAROUND,
            has_source_bursts: false,
        }
    }
}

/// The design of an inner code, with the CODE text that names it in messages and in `info`.
#[derive(Clone)]
pub(crate) struct InnerCode {
    name: String,
    design: Arc<dyn Design>,
    /// The number of wrappers around it.
    depth: usize,
}

impl InnerCode {
    pub fn new(name: String, design: Arc<dyn Design>) -> Self {
        Self { name, design, depth: 1 }
    }

    /// The same code, with this many wrappers around it.
    pub fn at_depth(self, depth: usize) -> Self {
        Self { depth, ..self }
    }

    /// What goes before the name of one of its ROMs that its wrapper also uses. Each depth has
    /// its own, so that renamed ROMs do not clash in turn.
    pub fn rom_prefix(&self) -> String {
        if self.depth == 1 { "inner".to_owned() } else { format!("inner{}", self.depth) }
    }

    /// The value of the parameter `code` that names it. A `+` stands for each of its commas, and
    /// the keys of codes further inside get one more `+` than they had.
    pub fn setting(&self) -> String {
        let deepened = |setting: &str| {
            let parts = setting.split('+').enumerate().map(|(index, part)| {
                if index > 0 && part.contains('=') { format!("+{part}") } else { part.to_owned() }
            });
            Vec::from_iter(parts).join("+")
        };
        Vec::from_iter(self.name.split(',').map(deepened)).join("+")
    }

    /// The CODE text that a value of the parameter `code` stands for: the inverse of
    /// [`Self::setting`]. A `+` that is not before a key belongs to a value, as in `states=3+2`.
    pub fn text_of(setting: &str) -> String {
        let mut parts = setting.split('+');
        let first = parts.next().unwrap_or_default().to_owned();
        parts.fold(first, |text, part| {
            let separator = match (part.contains('='), text.ends_with('+')) {
                (false, _) => "+",
                (true, false) => ",",
                (true, true) => "",
            };
            text + separator + part
        })
    }

    /// The error for a code that misses `need`. `fault` completes the sentence "code=NAME ...".
    pub fn refusal(&self, fault: &str, need: &Need) -> Error {
        invalid!("code={} {fault}. {} needs {}", self.setting(), need.family, need.text)
    }

    /// Its encoder, for a wrapper whose `need` includes a finite-state code of transitions.
    pub fn machine(&self, need: &Need) -> Result<Machine> {
        let table = self.table().filter(|table| !table.on_levels);
        Ok(table.ok_or_else(|| self.refusal("is not a table of transitions", need))?.machine)
    }
}

impl Deref for InnerCode {
    type Target = dyn Design;

    fn deref(&self) -> &Self::Target {
        &*self.design
    }
}

impl fmt::Display for InnerCode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_setting_for_a_nested_code_reads_back_as_its_text() {
        let design = "mfm".parse::<crate::Code>().unwrap().shared_design();
        for (text, setting) in [
            ("pc:g=1+x+x^4,words=2", "pc:g=1+x+x^4+words=2"),
            ("gs:code=fsm:d=1+states=3+2+k=14,p=2", "gs:code=fsm:d=1++states=3+2++k=14+p=2"),
            ("reverse:code=gs:code=ach:d=1++k=7+p=2", "reverse:code=gs:code=ach:d=1+++k=7++p=2"),
        ] {
            assert_eq!(InnerCode::new(text.to_owned(), design.clone()).setting(), setting);
            assert_eq!(InnerCode::text_of(setting), text);
        }
    }
}
