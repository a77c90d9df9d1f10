//! The golden model.

use std::collections::HashSet;
use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::LazyLock;

use super::SUM_BITS;
use super::table::{Edge, STATES, TELLING_BITS, WORD_BITS};
use crate::bits::Bits;
use crate::model::{DigitalSum, ERROR, Stream, Swing, Word, WordCoder, map_words};

/// For the fast path: by trailing zeros, state and byte, the main word and its alternative.
static CHOICES: LazyLock<Vec<[Outcome; 2]>> = LazyLock::new(|| {
    let choices = |index: usize| {
        let (zeros, state, byte) = (index / 256 / STATES, index / 256 % STATES, index % 256);
        let main = Edge::main(state, byte);
        [main, Edge::alternative(state, byte, zeros).unwrap_or(main)].map(|edge| Outcome {
            word: edge.word as u16,
            next_row: row(edge.trailing_zeros(), edge.next) as u16,
            swing: edge.swing(),
        })
    };
    (0..row(WORD_BITS, 0)).map(choices).collect()
});

/// The byte of each word: first if the next word has none of the [`TELLING_BITS`] set, then if it
/// has.
static BYTES: LazyLock<Vec<[Option<u8>; 2]>> = LazyLock::new(|| {
    let mut bytes = vec![[None; 2]; 1 << WORD_BITS];
    for is_telling in [false, true] {
        for (byte, edge) in Edge::all().filter(|(_, edge)| edge.may_precede(is_telling)) {
            bytes[edge.word as usize][usize::from(is_telling)] = Some(byte);
        }
    }
    bytes
});

struct Outcome {
    word: u16,
    next_row: u16,
    swing: Swing,
}

/// Where the entries for these trailing zeros and this state start in [`CHOICES`]. The zeros matter
/// only in the states that can swap, so the others share a row, which spares the cache.
fn row(zeros: usize, state: usize) -> usize {
    let zeros = if Edge::may_swap(state) { zeros } else { 0 };
    (zeros * STATES + state) * 256
}

/// Starts in the first state, as if after a one.
#[derive(Clone, Copy, Default)]
pub(super) struct Encoder {
    state: usize,
    zeros: usize,
    sum: DigitalSum<SUM_BITS>,
}

impl Encoder {
    /// Takes the word that leaves the smaller sum, or else the main one.
    fn step(&mut self, byte: usize) -> Edge {
        let main = Edge::main(self.state, byte);
        let cost = |edge: &Edge| self.sum.after(edge.swing()).magnitude();
        let alternative = Edge::alternative(self.state, byte, self.zeros);
        let edge = alternative.filter(|other| cost(other) < cost(&main)).unwrap_or(main);
        let sum = self.sum.after(edge.swing()).wrapped();
        *self = Self { state: edge.next, zeros: edge.trailing_zeros(), sum };
        edge
    }
}

impl WordCoder for Encoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        out.push_value(self.step(word.bits.value(0, 8) as usize).word.into(), WORD_BITS, 0);
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        let (choices, mut row, mut sum) = (&*CHOICES, row(self.zeros, self.state), self.sum);
        let taken = map_words((input, range), (8, WORD_BITS), &mut out.bits, |byte| {
            let [main, other] = &choices[row + byte];
            let sums = [sum.after(main.swing), sum.after(other.swing)];
            let swaps = sums[1].magnitude() < sums[0].magnitude();
            sum = select_unpredictable(swaps, sums[1], sums[0]).wrapped();
            row = select_unpredictable(swaps, other.next_row, main.next_row).into();
            Some(select_unpredictable(swaps, other.word, main.word).into())
        });
        *self = Self { state: row / 256 % STATES, zeros: row / 256 / STATES, sum };
        taken
    }

    fn end_frame(&mut self, out: &mut Stream) {
        out.push_value(self.step(0).word.into(), WORD_BITS, 0);
    }
}

/// Bytes that take a new encoder through the entries of its tables. It takes the first byte that
/// gives a new entry, and wanders on through the bytes while there is none.
pub(super) fn tour() -> Stream {
    const PATIENCE: usize = 300;
    let (mut encoder, mut frame, mut idle) = (Encoder::default(), Stream::default(), 0);
    let mut seen = HashSet::new();
    while idle < PATIENCE {
        let mut is_new =
            |&byte: &usize| seen.insert((encoder.state, byte, { encoder }.step(byte).word));
        let new = (0..256).find(&mut is_new);
        idle = if new.is_some() { 0 } else { idle + 1 };
        let byte = new.unwrap_or(frame.len() / 8 * 37 % 256);
        encoder.step(byte);
        frame.push_value(byte as u64, 8, 0);
    }
    frame
}

#[derive(Default)]
pub(super) struct Decoder {
    previous: Option<usize>,
}

fn is_telling(word: usize) -> bool {
    word & (1 << TELLING_BITS[0] | 1 << TELLING_BITS[1]) != 0
}

impl WordCoder for Decoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let next = word.bits.value(0, WORD_BITS) as usize;
        let Some(word) = self.previous.replace(next) else { return };
        match BYTES[word][usize::from(is_telling(next))] {
            Some(byte) => out.push_value(byte.into(), 8, 0),
            None => out.push_value(0, 8, ERROR),
        }
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        let (bytes, Some(previous)) = (&*BYTES, &mut self.previous) else { return 0 };
        map_words((input, range), (WORD_BITS, 8), &mut out.bits, |next| {
            let byte = bytes[*previous][usize::from(is_telling(next))]?;
            *previous = next;
            Some(byte.into())
        })
    }

    fn end_frame(&mut self, _: &mut Stream) {
        self.previous = None;
    }
}
