//! The model's fast path for long streams: tables that take several words in one step.

use std::ops::Range;
use std::sync::OnceLock;

use num_integer::lcm;

use super::Window;
use crate::bits::Bits;
use crate::design::Machine;
use crate::model::map_words;

/// The tables stay within the processor's second-level cache.
const MAX_INDEX_BITS: usize = 16;
/// For fewer bits than this, building the tables would take longer than it saves.
const LEAST_BITS: usize = 4096;

/// The tables of one code. Each is built when it is first needed.
#[derive(Default)]
pub(super) struct Bulk {
    encoding: OnceLock<StrideTable<u64>>,
    decoding: OnceLock<StrideTable<u32>>,
}

/// A table in which one look-up handles `words` words.
struct StrideTable<T> {
    words: usize,
    entries: Vec<T>,
}

/// Marks an entry of the decoding table that has an invalid window.
const INVALID: u32 = 1 << 31;

impl Bulk {
    /// Encodes a multiple of `unit` bits from the start of `range`, and gives how many.
    /// `ahead` ends in the source words that the machine has seen and not yet sent.
    pub fn encode(
        &self,
        machine: &Machine,
        (state, ahead): (&mut usize, &mut u32),
        input: &Bits,
        range: Range<usize>,
        unit: usize,
        out: &mut Bits,
    ) -> usize {
        if range.len() < LEAST_BITS {
            return 0;
        }
        let StrideTable { words, entries } = self.encoding.get_or_init(|| encoding(machine));
        let (takes, gives) = (words * machine.source_bits, words * machine.channel_bits);
        let ahead_bits = machine.lookahead * machine.source_bits;
        let length = range.len() - range.len() % lcm(takes, unit);
        let mut row = (*state << ahead_bits | *ahead as usize & ((1 << ahead_bits) - 1)) << takes;
        map_words((input, range.start..range.start + length), (takes, gives), out, |source| {
            let entry = entries[row | source];
            row = (entry >> 32) as usize;
            Some(entry as u32)
        });
        (*state, *ahead) = (row >> takes >> ahead_bits, (row >> takes) as u32);
        length
    }

    /// Decodes a multiple of `unit` bits from the start of `range`, stopping before any invalid
    /// window, and gives how many. `context` is the window without its newest word.
    pub fn decode(
        &self,
        window: &Window,
        context: &mut u32,
        input: &Bits,
        range: Range<usize>,
        unit: usize,
        out: &mut Bits,
    ) -> usize {
        if range.len() < LEAST_BITS {
            return 0;
        }
        let StrideTable { words, entries } = self.decoding.get_or_init(|| decoding(window));
        let (takes, gives) = (words * window.channel_bits, words * window.source_bits);
        let (block, batch) = (lcm(takes, unit), 64 / takes);
        let block = block * (512 / block).max(1);
        let mut taken = 0;
        while taken + block <= range.len() {
            let (kept, mut seen, mut all) = (out.len(), *context as usize, 0);
            for start in (taken..taken + block).step_by(batch * takes) {
                let count = batch.min((taken + block - start) / takes);
                let (mut channel, mut data) = (input.value(range.start + start, 64), 0);
                for _ in 0..count {
                    seen =
                        (seen << takes | (channel >> (64 - takes)) as usize) & (entries.len() - 1);
                    (all, data, channel) = (
                        all | entries[seen],
                        data << gives | u64::from(entries[seen]),
                        channel << takes,
                    );
                }
                out.push_value(data, count * gives);
            }
            if all & INVALID != 0 {
                out.resize(kept);
                break;
            }
            *context = (seen & ((entries.len() >> takes) - 1)) as u32;
            taken += block;
        }
        taken
    }
}

/// Builds the encoding table. Its index is {state, words seen ahead, new words}. The upper 32 bits
/// of an entry are the next index without its new words, and the lower 32 are the channel words.
fn encoding(machine: &Machine) -> StrideTable<u64> {
    let (m, n) = (machine.source_bits, machine.channel_bits);
    let ahead_bits = machine.lookahead * m;
    let row_bits = crate::rtl::index_width(machine.states()) + ahead_bits;
    let words = (MAX_INDEX_BITS.saturating_sub(row_bits + 2) / m).min(32 / n).max(1);
    let entry = |index: usize| {
        let (mut state, mut sent) = (index >> (ahead_bits + words * m), 0);
        for later in (0..words).rev() {
            let edge =
                machine.edges[state][index >> (later * m) & ((1 << machine.view_bits()) - 1)];
            (state, sent) = (edge.next, sent << n | u64::from(edge.word));
        }
        let row = (state << ahead_bits | index & ((1 << ahead_bits) - 1)) << (words * m);
        (row as u64) << 32 | sent
    };
    StrideTable {
        words,
        entries: (0..machine.states() << (ahead_bits + words * m)).map(entry).collect(),
    }
}

/// Builds the decoding table. Its index is the channel bits that the windows of several successive
/// words cover, and an entry is their source words, or [`INVALID`].
fn decoding(window: &Window) -> StrideTable<u32> {
    let n = window.channel_bits;
    let words = 1 + MAX_INDEX_BITS.saturating_sub(window.bits()) / n;
    let entry = |index: usize| {
        let windows = (0..words).rev().map(|later| index >> (later * n) & (window.data.len() - 1));
        let data =
            windows.clone().fold(0, |data, seen| data << window.source_bits | window.data[seen]);
        if windows.clone().all(|seen| window.is_valid[seen]) { data } else { INVALID }
    };
    StrideTable { words, entries: (0..1 << (window.bits() + (words - 1) * n)).map(entry).collect() }
}
