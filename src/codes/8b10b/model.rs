//! The golden model.

use std::array::from_fn;
use std::ops::Range;
use std::sync::LazyLock;

use super::symbols::{Disparity, Symbol, WORD_BITS};
use crate::bits::Bits;
use crate::model::{CONTROL, ERROR, Stream, Word, WordCoder, map_words};

/// For each data byte and disparity: the word, and the disparity after it.
static DATA_WORDS: LazyLock<[[(u16, Disparity); 2]; 256]> = LazyLock::new(|| {
    from_fn(|byte| Disparity::BOTH.map(|disparity| Symbol::data(byte as u8).encode(disparity)))
});

/// The symbol that a word stands for and the disparity after it, or `None` for no codeword.
type Reading = Option<(Symbol, Disparity)>;

/// The reading of each word at each disparity.
static SYMBOLS: LazyLock<Vec<[Reading; 2]>> = LazyLock::new(|| {
    let mut symbols = vec![[None; 2]; 1 << WORD_BITS];
    for disparity in Disparity::BOTH {
        for symbol in Symbol::all() {
            let (word, after) = symbol.encode(disparity);
            symbols[usize::from(word)][disparity as usize] = Some((symbol, after));
        }
    }
    symbols
});

pub(super) fn flags(symbol: Symbol) -> u32 {
    if symbol.is_control { CONTROL } else { 0 }
}

pub(super) struct Encoder(Disparity);

impl Encoder {
    pub fn new() -> Self {
        Self(Disparity::Negative)
    }
}

impl WordCoder for Encoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let byte = word.bits.value(0, 8) as u8;
        let asked = (word.flags & CONTROL != 0).then(|| Symbol::control(byte));
        let (word, after) = asked.flatten().unwrap_or(Symbol::data(byte)).encode(self.0);
        out.push_value(word.into(), WORD_BITS, if asked == Some(None) { ERROR } else { 0 });
        self.0 = after;
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        let words = &*DATA_WORDS;
        map_words((input, range), (8, WORD_BITS), &mut out.bits, |byte| {
            let (word, after) = words[byte][self.0 as usize];
            self.0 = after;
            Some(word.into())
        })
    }
}

pub(super) struct Decoder(Disparity);

impl Decoder {
    pub fn new() -> Self {
        Self(Disparity::Negative)
    }
}

impl WordCoder for Decoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let word = word.bits.value(0, WORD_BITS) as u16;
        let symbols = SYMBOLS[usize::from(word)];
        let error = if symbols[self.0 as usize].is_some() { 0 } else { ERROR };
        let symbol = symbols[0].or(symbols[1]).map_or(Symbol::data(0), |(symbol, _)| symbol);
        out.push_value(symbol.byte.into(), 8, flags(symbol) | error);
        self.0 = self.0.after(word);
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        let symbols = &*SYMBOLS;
        map_words((input, range), (WORD_BITS, 8), &mut out.bits, |word| {
            let (symbol, after) =
                symbols[word][self.0 as usize].filter(|(symbol, _)| !symbol.is_control)?;
            self.0 = after;
            Some(symbol.byte.into())
        })
    }
}
