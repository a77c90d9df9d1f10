//! The worst cases of EFM, for co-simulation.

use super::Efm;
use super::symbols::{FRAME_BITS, FRAME_SYMBOLS, MERGING_BITS, SLOT_BITS, Symbol, WORD_BITS};
use crate::bits::Bits;
use crate::design::Design;
use crate::model::{CONTROL, Stream};

/// A run of this byte allows only the merging bits 000, and so drives the digital sum away from
/// zero.
const DRIFTING_BYTE: u8 = 186;

/// All words that keep d, whether or not they are symbols.
pub(super) fn every_word() -> Stream {
    let mut frame = Stream::default();
    let words = (0..1 << WORD_BITS).filter(|word: &u64| word & (word >> 1 | word >> 2) == 0);
    words.for_each(|word| frame.push_value(word << MERGING_BITS, SLOT_BITS, 0));
    frame
}

impl Efm {
    /// Every byte; every triple of the symbols that can make a false sync; and a run of a byte that
    /// leaves no choice, so that the sum wraps.
    pub(super) fn hard_sources(self) -> Vec<Stream> {
        let risky = [2, 13, 21, 32, 48, 89, 124].map(Symbol::Data);
        let triples = risky.iter().flat_map(|&first| {
            risky.iter().flat_map(move |&second| risky.map(|third| [first, second, third]))
        });
        let subcodes = [0, 1].into_iter().flat_map(|which| {
            [48, 124].map(|byte| [Symbol::Data(byte), Symbol::Subcode(which), Symbol::Data(byte)])
        });
        let drifting = std::iter::repeat_n(Symbol::Data(DRIFTING_BYTE), 100);
        vec![
            self.source(Symbol::of_bytes().chain(subcodes.flatten())),
            self.source(triples.flatten()),
            self.source(drifting.chain((0..32).map(Symbol::Data))),
        ]
    }

    /// Streams that start or end in mid-frame, or have a sync that is damaged, early or late.
    pub(super) fn slipped_frames(self) -> Vec<Stream> {
        let source = self.source((0..3 * FRAME_SYMBOLS as u8).map(Symbol::Data));
        let whole = self.encoder_model().frame(&source);
        let spliced = |cut: usize, zeros: usize, resume: usize| {
            let mut stream = whole.slice(0..cut);
            stream.push(&Bits::zeros(zeros), 0);
            stream.append_range(&whole, resume..whole.len());
            stream
        };
        let second = FRAME_BITS;
        let early = [1, 26, 27, 28, 300].map(|lost| spliced(second - lost, 0, second));
        let late = [1, 16, 17, 18, 700].map(|added| spliced(second, added, second));
        let damaged = [0, second].map(|start| spliced(start, 1, start + 1));
        let started = [1, 300].map(|start| spliced(0, 0, start));
        let ended = [4, 3].map(|lost| whole.slice(0..second - lost));
        [&early[..], &late, &damaged, &started, &ended].concat()
    }

    /// A frame of `symbols`, with zero bytes before each control symbol up to where it may stand.
    fn source(self, symbols: impl IntoIterator<Item = Symbol>) -> Stream {
        let mut frame = Stream::default();
        for symbol in symbols {
            match symbol {
                Symbol::Data(byte) => frame.push_value(byte.into(), 8, 0),
                Symbol::Subcode(which) => {
                    let start = frame.len().next_multiple_of(self.control_alignment());
                    frame.push(&Bits::zeros(start - frame.len()), 0);
                    frame.push_value(which.into(), 8, CONTROL);
                }
                Symbol::Sync | Symbol::End => unreachable!("no byte stands for these"),
            }
        }
        frame
    }
}
