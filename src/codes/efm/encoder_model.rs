//! The model of the encoder.

use std::collections::VecDeque;
use std::ops::Range;

use super::symbols::{FRAME_SYMBOLS, LONG_RUN, MERGING_BITS, MERGINGS, Symbol};
use super::{Efm, LIMITS, SUM_BITS};
use crate::bits::Bits;
use crate::model::{CONTROL, DigitalSum, ERROR, Stream, Swing, Word, WordCoder};

/// What the choice of merging bits must know of the stream so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Line {
    pub sum: DigitalSum<SUM_BITS>,
    /// The zeros since the last one; `None` at the start of a stream.
    pub zeros: Option<usize>,
    /// The last complete run had 10 zeros, so another such run would make a false sync.
    pub after_long_run: bool,
}

impl Line {
    /// The line after the first symbol of a stream, which has no merging bits before it.
    pub fn started(self, symbol: Symbol) -> Self {
        let fresh = Self { sum: self.sum.after(symbol.swing()).wrapped(), ..Self::default() };
        fresh.with_runs(symbol.pattern(), symbol).expect("a symbol keeps the rules")
    }

    /// Each of the merging bits that may come before `symbol`, with the line after that symbol.
    pub fn options(self, symbol: Symbol) -> impl Iterator<Item = (u32, Self)> {
        MERGINGS.into_iter().filter_map(move |merging| {
            let (bits, width) = symbol.pattern();
            let line = self.with_runs((merging << width | bits, MERGING_BITS + width), symbol)?;
            let sum = self.sum.after(Swing::of(merging, MERGING_BITS)).after(symbol.swing());
            Some((merging, Self { sum, ..line }))
        })
    }

    /// The merging bits to send before `next`, and the line after `next`. They make the magnitude
    /// of the sum there least. If the symbol that `follows` is given, the magnitude after that
    /// symbol is added to the cost.
    fn best(self, next: Symbol, follows: Option<Symbol>) -> (u32, Self) {
        let cost = |&(_, line): &(u32, Self)| match follows {
            Some(_) if next == Symbol::End => line.wrapped().sum.magnitude(),
            Some(follows) => {
                let line = line.wrapped();
                line.sum.magnitude() + line.best(follows, None).1.sum.magnitude()
            }
            None => line.sum.magnitude(),
        };
        let (merging, line) =
            self.options(next).min_by_key(cost).expect("some merging bits always fit");
        (merging, line.wrapped())
    }

    fn wrapped(self) -> Self {
        Self { sum: self.sum.wrapped(), ..self }
    }

    /// The line after bits that end in `symbol`; `None` if they break d or k or make a false sync.
    fn with_runs(mut self, (mut bits, mut width): (u32, usize), symbol: Symbol) -> Option<Self> {
        while let Some(place) = bits.checked_ilog2() {
            let run = self.zeros.map(|zeros| zeros + width - 1 - place as usize);
            (bits, width) = (bits ^ 1 << place, place as usize);
            let is_long = run == Some(LONG_RUN);
            let ends_true_sync = bits == 0 && matches!(symbol, Symbol::Sync | Symbol::End);
            if run.is_some_and(|run| !(LIMITS.d..=LONG_RUN).contains(&run))
                || (is_long && self.after_long_run && !ends_true_sync)
            {
                return None;
            }
            (self.zeros, self.after_long_run) = (Some(0), is_long);
        }
        Some(Self { zeros: Some(width), ..self })
    }
}

pub(super) struct Encoder {
    pub code: Efm,
    pub line: Line,
    /// The symbols not yet sent, with their flags. `line` already includes the first of them.
    pub waiting: VecDeque<(Symbol, u32)>,
    /// The bytes so far in the present 588-bit frame.
    pub place: usize,
}

impl Encoder {
    pub fn new(code: Efm) -> Self {
        Self { code, line: Line::default(), waiting: VecDeque::new(), place: 0 }
    }

    fn take_byte(&mut self, byte: u8, wants_control: bool, out: &mut Stream) {
        let may_be_control = self.place == 0;
        if self.code.is_framed {
            if self.place == 0 {
                self.take(Symbol::Sync, 0, out);
            }
            self.place = (self.place + 1) % FRAME_SYMBOLS;
        }
        if wants_control && may_be_control && byte < 2 {
            self.take(Symbol::Subcode(byte), 0, out);
        } else {
            self.take(Symbol::Data(byte), if wants_control { ERROR } else { 0 }, out);
        }
    }

    fn take(&mut self, symbol: Symbol, flags: u32, out: &mut Stream) {
        if self.waiting.is_empty() {
            self.line = self.line.started(symbol);
        }
        self.waiting.push_back((symbol, flags));
        if self.waiting.len() > 1 + usize::from(self.code.looks_ahead) {
            self.send(out);
        }
    }

    fn send(&mut self, out: &mut Stream) {
        let (symbol, flags) = self.waiting.pop_front().expect("a symbol waits");
        let follows = self.waiting.get(1).map(|&(follows, _)| follows);
        let (merging, line) = self.line.best(self.waiting[0].0, follows);
        let (bits, width) = symbol.pattern();
        out.push_value((bits << MERGING_BITS | merging).into(), width + MERGING_BITS, flags);
        self.line = line;
    }
}

impl WordCoder for Encoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        self.take_byte(word.bits.value(0, 8) as u8, word.flags & CONTROL != 0, out);
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        self.take_many(input, range, &mut out.bits)
    }

    fn end_frame(&mut self, out: &mut Stream) {
        while self.place != 0 {
            self.take_byte(0, false, out);
        }
        self.take(Symbol::End, 0, out);
        if self.code.looks_ahead {
            self.take(Symbol::End, 0, out);
        }
        self.waiting.clear();
    }
}
