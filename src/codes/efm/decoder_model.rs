//! The models of the decoders.

use std::ops::Range;
use std::sync::LazyLock;

use super::symbols::{
    FRAME_BITS, FRAME_SYMBOLS, MERGING_BITS, SLOT_BITS, SYNC, SYNC_BITS, Symbol, WORD_BITS,
    has_sync,
};
use crate::bits::Bits;
use crate::model::{CONTROL, Coder, ERROR, Stream, Word, WordCoder, map_words};

static SYMBOLS: LazyLock<Vec<Option<Symbol>>> = LazyLock::new(|| {
    let mut symbols = vec![None; 1 << WORD_BITS];
    Symbol::of_bytes().for_each(|symbol| symbols[symbol.pattern().0 as usize] = Some(symbol));
    symbols
});

/// Decodes 14-bit words through a table that has an entry for every possible word.
pub(super) struct SymbolDecoder(&'static [Option<Symbol>]);

impl SymbolDecoder {
    pub fn new() -> Self {
        Self(&SYMBOLS)
    }

    /// Gives the byte of a word, and its flags.
    fn decode(&self, word: usize, may_be_control: bool) -> (u8, u32) {
        match self.0[word] {
            Some(Symbol::Data(byte)) => (byte, 0),
            Some(Symbol::Subcode(which)) if may_be_control => (which, CONTROL),
            _ => (0, ERROR),
        }
    }
}

impl WordCoder for SymbolDecoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let (byte, flags) = self.decode(word.bits.value(0, WORD_BITS) as usize, true);
        out.push_value(byte.into(), 8, flags);
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        map_words((input, range), (SLOT_BITS, 8), &mut out.bits, |slot| {
            let (byte, flags) = self.decode(slot >> (SLOT_BITS - WORD_BITS), true);
            (flags == 0).then_some(byte.into())
        })
    }
}

/// Finds the frames in a stream of bits, and decodes the whole ones.
pub(super) struct Deframer {
    decoder: SymbolDecoder,
    reading: Reading,
}

/// How far the deframer is in a stream.
#[derive(Default)]
struct Reading {
    recent_bits: u32,
    /// The bits that must still come before the next sync should be complete.
    bits_left: usize,
    /// The words of the present frame so far; `None` until the first frame starts.
    words: Option<Vec<usize>>,
    /// The present frame began with a sync, and not merely at the place where one was due.
    has_own_sync: bool,
    /// The present frame's sync was missing, or not where the frames before put it.
    is_suspect: bool,
    has_seen_a_sync: bool,
}

impl Reading {
    /// Assumes that the stream starts with a sync, so that damage to the first sync loses no frame.
    fn new() -> Self {
        Self { bits_left: SYNC_BITS, ..Self::default() }
    }

    fn symbols(&self) -> usize {
        self.words.as_ref().map_or(0, Vec::len)
    }

    /// Whether a sync pattern may start a new frame here. Among the symbols of a frame that began
    /// with a sync, the pattern is more likely to be a channel error.
    fn is_open(&self) -> bool {
        !self.has_own_sync || matches!(self.symbols(), 0 | FRAME_SYMBOLS)
    }

    /// Keeps the last bits if they end a symbol.
    fn keep_any_word(&mut self) {
        if (FRAME_BITS - self.bits_left).is_multiple_of(SLOT_BITS)
            && let Some(words) = self.words.as_mut().filter(|words| words.len() < FRAME_SYMBOLS)
        {
            words.push(self.recent_bits as usize % (1 << WORD_BITS));
        }
    }
}

impl Deframer {
    pub fn new() -> Self {
        Self { decoder: SymbolDecoder::new(), reading: Reading::new() }
    }

    fn take(&mut self, bit: bool, out: &mut Stream) {
        let reading = &mut self.reading;
        reading.recent_bits = (reading.recent_bits << 1 | u32::from(bit)) % (1 << SYNC_BITS);
        reading.bits_left -= 1;
        let (is_due, is_sync) = (reading.bits_left == 0, reading.recent_bits == SYNC);
        if is_due || (is_sync && reading.is_open()) {
            self.start_frame(is_due, is_sync, out);
        } else {
            reading.keep_any_word();
        }
    }

    /// The fast path. Takes all but the last bit of a frame that has just begun, unless a sync
    /// would cut it short. Gives the number of bits taken.
    fn take_many(&mut self, bits: &Bits, start: usize) -> usize {
        let (reading, length) = (&mut self.reading, FRAME_BITS - 1);
        if reading.bits_left < FRAME_BITS || start < SYNC_BITS || start + length > bits.len() {
            return 0;
        }
        let closed = if reading.has_own_sync { SLOT_BITS..FRAME_SYMBOLS * SLOT_BITS } else { 0..0 };
        let first = start + 1 - SYNC_BITS;
        if has_sync(bits, first..first + closed.start)
            || has_sync(bits, first + closed.end..first + length)
        {
            return 0;
        }
        let words = bits.values(start + MERGING_BITS, SLOT_BITS).map(|slot| slot >> MERGING_BITS);
        reading.words.get_or_insert_default().extend(words.take(FRAME_SYMBOLS));
        reading.recent_bits = bits.value(start + length - SYNC_BITS, SYNC_BITS) as u32;
        reading.bits_left -= length;
        length
    }

    fn start_frame(&mut self, is_due: bool, is_sync: bool, out: &mut Stream) {
        let before = &self.reading;
        if before.has_own_sync || (is_due && (is_sync || before.has_seen_a_sync)) {
            self.send_if_whole(out);
        }
        self.reading = Reading {
            recent_bits: before.recent_bits,
            bits_left: FRAME_BITS,
            words: Some(Vec::with_capacity(FRAME_SYMBOLS)),
            has_own_sync: is_sync,
            is_suspect: !is_sync || (before.has_seen_a_sync && !is_due),
            has_seen_a_sync: before.has_seen_a_sync || is_sync,
        };
    }

    fn send_if_whole(&self, out: &mut Stream) {
        let Some(words) = self.reading.words.as_ref().filter(|words| words.len() == FRAME_SYMBOLS)
        else {
            return;
        };
        let (first, flags) = self.decoder.decode(words[0], true);
        out.push_value(first.into(), 8, flags | if self.reading.is_suspect { ERROR } else { 0 });
        for eight in words[1..].chunks(8) {
            let decoded = || eight.iter().map(|&word| self.decoder.decode(word, false));
            let join = |(bytes, all), (byte, flags)| (bytes << 8 | u64::from(byte), all | flags);
            match decoded().fold((0, 0), join) {
                (bytes, 0) => out.bits.push_value(bytes, 8 * eight.len()),
                _ => decoded().for_each(|(byte, flags)| out.push_value(byte.into(), 8, flags)),
            }
        }
    }
}

impl Coder for Deframer {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        let mut start = 0;
        while start < input.len() {
            self.take(input.bits.bit(start), out);
            start += 1 + self.take_many(&input.bits, start + 1);
        }
    }

    fn end_frame(&mut self, out: &mut Stream) {
        if self.reading.has_seen_a_sync {
            self.send_if_whole(out);
        }
        self.reading = Reading::new();
    }
}
