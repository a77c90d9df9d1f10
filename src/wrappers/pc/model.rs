//! The golden model.

use std::sync::Arc;

use super::closing::List;
use super::design::ParityCode;
use crate::bits::Bits;
use crate::constraint::Progress;
use crate::model::{Coder, ERROR, Stream, Word, WordCoder};

/// The syndrome follows the error and control flags.
const SYNDROME_SHIFT: usize = 2;

pub(super) struct Encoder {
    code: Arc<ParityCode>,
    pub state: usize,
    progress: Progress,
}

impl Encoder {
    pub fn new(code: Arc<ParityCode>) -> Self {
        Self { code, state: 0, progress: Progress::default() }
    }

    pub fn normal(&mut self, source: u64, out: &mut Stream) {
        let edge = self.code.normal.edges[self.state][source as usize];
        self.send((edge.word.into(), edge.next), self.code.normal.channel_bits, out);
    }

    pub fn closing(&mut self, source: u64, out: &mut Stream) {
        let closing = &self.code.closing;
        let syndrome = self.code.check.after(self.progress, 0, closing.channel_bits).syndrome;
        let holding = closing.holdings[syndrome as usize][self.state];
        let ends_in_one = (source as i64) < holding.split;
        let rank = holding.origins[usize::from(ends_in_one)] + source as i64;
        self.send(closing.unrank(List { ends_in_one, syndrome }, rank), closing.channel_bits, out);
    }

    fn send(&mut self, (word, next): (u64, usize), bits: usize, out: &mut Stream) {
        out.push_value(word, bits, 0);
        self.progress = self.code.check.after(self.progress, word, bits);
        self.state = next;
    }
}

impl WordCoder for Encoder {
    fn word(&mut self, block: &Word, out: &mut Stream) {
        let (m1, words) = (self.code.normal.source_bits, self.code.words);
        (0..words).for_each(|index| self.normal(block.bits.value(index * m1, m1), out));
        self.closing(block.bits.value(words * m1, self.code.closing.source_bits), out);
    }

    fn end_frame(&mut self, out: &mut Stream) {
        self.normal(0, out);
        self.progress = Progress::default();
    }
}

/// A source word with its flags.
struct Decoded {
    source: u64,
    bits: usize,
    flags: u32,
}

pub(super) struct Decoder {
    code: Arc<ParityCode>,
    /// The bits so far of the next channel word, and which word of its block that is.
    received: Bits,
    place: usize,
    progress: Progress,
    /// The channel word before it, with the block's syndrome if it closed one.
    waiting: Option<(u64, Option<u32>)>,
    /// The source word before that, which is flagged if the frame turns out to be cut short.
    decoded: Option<Decoded>,
}

impl Decoder {
    pub fn new(code: Arc<ParityCode>) -> Self {
        let progress = Progress::default();
        Self { code, received: Bits::new(), place: 0, progress, waiting: None, decoded: None }
    }

    fn word_bits(&self) -> usize {
        let code = &self.code;
        if self.place == code.words { code.closing.channel_bits } else { code.normal.channel_bits }
    }

    fn take_word(&mut self, out: &mut Stream) {
        let (bits, closes) = (self.word_bits(), self.place == self.code.words);
        self.received.resize(bits);
        let word = self.received.value(0, bits);
        self.received.resize(0);
        self.place = (self.place + 1) % (self.code.words + 1);
        self.progress = self.code.check.after(self.progress, word, bits);
        let syndrome = closes.then(|| std::mem::take(&mut self.progress.syndrome));
        let state = if closes {
            self.code.owner(word).map(|(state, _)| state)
        } else {
            self.code.dictionary.entry(word as u32).kind.checked_sub(1)
        };
        self.send(0, out);
        self.decoded = self.waiting.replace((word, syndrome)).map(|waiting| match waiting {
            (word, None) => self.code.decode_normal(word, state),
            (word, Some(syndrome)) => self.code.decode_closing(word, state, syndrome),
        });
    }

    fn send(&mut self, more_flags: u32, out: &mut Stream) {
        if let Some(Decoded { source, bits, flags }) = self.decoded.take() {
            out.push_value(source, bits, flags | more_flags);
        }
    }
}

impl Coder for Decoder {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        for bit in input.bits.iter() {
            self.received.push(bit);
            if self.received.len() == self.word_bits() {
                self.take_word(out);
            }
        }
    }

    fn end_frame(&mut self, out: &mut Stream) {
        let ends_with_tail = self.received.is_empty() && self.place == 1;
        if !self.received.is_empty() {
            self.take_word(out);
        }
        self.send(if ends_with_tail { 0 } else { ERROR }, out);
        *self = Self::new(self.code.clone());
    }
}

impl ParityCode {
    /// The state that sends a closing word, and the least source word that it stands for. The word's
    /// own syndrome picks the list, so an error earlier in the block does not spread to it.
    pub(super) fn owner(&self, word: u64) -> Option<(usize, u64)> {
        let closing = &self.closing;
        let list = List {
            ends_in_one: word & 1 == 1,
            syndrome: self.check.share(word, closing.channel_bits),
        };
        let rank = closing.rank(word, list).filter(|_| !closing.following(word).is_empty())?;
        closing.holdings[list.syndrome as usize].iter().enumerate().find_map(|(state, holding)| {
            let base = rank - holding.origins[usize::from(list.ends_in_one)];
            let owned = if list.ends_in_one {
                0..holding.split
            } else {
                holding.split..1 << closing.source_bits
            };
            owned.contains(&base).then_some((state, base as u64))
        })
    }

    fn decode_normal(&self, word: u64, next: Option<usize>) -> Decoded {
        let entry = self.dictionary.entry(word as u32);
        let offset = next.and_then(|next| self.dictionary.rows[entry.row][next + 1]);
        let flags = if offset.is_some() { 0 } else { ERROR };
        Decoded {
            source: (entry.base + offset.unwrap_or(0)).into(),
            bits: self.normal.source_bits,
            flags,
        }
    }

    fn decode_closing(&self, word: u64, next: Option<usize>, syndrome: u32) -> Decoded {
        let (bits, following) = (self.closing.source_bits, self.closing.following(word));
        let base = self.owner(word).map(|(_, base)| base);
        let offset = base
            .and(next)
            .filter(|next| following.contains(next))
            .map(|next| next - following.start);
        let source = base.unwrap_or(0) + offset.unwrap_or(0) as u64;
        let is_valid = offset.is_some() && source >> bits == 0 && syndrome == 0;
        let flags = syndrome << SYNDROME_SHIFT | if is_valid { 0 } else { ERROR };
        Decoded { source: source % (1 << bits), bits, flags }
    }
}
