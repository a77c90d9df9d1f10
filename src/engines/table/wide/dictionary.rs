//! The decoder of a machine whose source word follows from a channel word and, at most, from the
//! states that can send the next one.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::lookup::spaced_words;
use crate::bits::Bits;
use crate::constraint::Numbering;
use crate::design::Machine;
use crate::model::{ERROR, Stream, Word, WordCoder, map_words};

/// The most entries in either of the decoder's tables.
pub(crate) const MAX_ENTRIES: usize = 1 << 17;
/// The widest words that the fast path of the model looks up directly.
const MAX_DIRECT_BITS: usize = 24;

/// What the decoder knows about one channel word. The default stands for a word that is never sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Entry {
    /// The number of the set of states that send this word. If every word is sent by just one
    /// state, it is the number of that state plus 1.
    pub kind: usize,
    /// The index of its [`Row`] in [`Dictionary::rows`].
    pub row: usize,
    /// The least source word that it stands for.
    pub base: u32,
}

/// For each kind that the next channel word may have, what to add to [`Entry::base`] to get the
/// source word. It is `None` where a word of that kind cannot follow.
pub(crate) type Row = Vec<Option<u32>>;

pub(crate) struct Dictionary {
    pub source_bits: usize,
    pub channel_bits: usize,
    /// The fewest zeros between the ones of a word.
    pub spacing: usize,
    pub looks_ahead: bool,
    pub entries: HashMap<u32, Entry>,
    /// The different rows. Row 0 is for words that are never sent, and lets nothing follow.
    pub rows: Vec<Row>,
    direct: OnceLock<Direct>,
}

/// The entries in arrays, which the model's fast path reads without hashing.
struct Direct {
    /// For each channel word, the index of its entry.
    places: Vec<u32>,
    entries: Vec<Entry>,
}

impl Dictionary {
    /// `None` if the machine needs another kind of decoder, or this one would be too large.
    pub fn derive(machine: &Machine) -> Option<Self> {
        if machine.lookahead > 0 || machine.tail > 1 {
            return None;
        }
        let looks_ahead = machine.tail == 1;
        let mut sendings = Vec::new();
        for step in machine.moves().into_iter().flatten() {
            let next = machine.edges[step.state][step.view as usize].next;
            // Without a look ahead, states tell nothing, so they all count as one.
            let (state, next) = if looks_ahead { (step.state, next) } else { (0, 0) };
            sendings.push(Sending { word: step.word, source: step.view, next, state });
        }
        sendings.sort_unstable();
        sendings.dedup();
        let uses =
            Vec::from_iter(sendings.chunk_by(|one, other| one.word == other.word).map(Uses::new));
        let mut kinds = Vec::from_iter(uses.iter().map(|uses| &uses.senders[..]));
        kinds.sort_unstable();
        kinds.dedup();
        let mut rows = Numbering::default();
        rows.number(vec![None; kinds.len() + 1]);
        let mut entries: HashMap<u32, Entry> = HashMap::new();
        for uses in &uses {
            let (base, row) = uses.row(&kinds)?;
            let kind = kinds.binary_search(&&uses.senders[..]).ok()? + 1;
            entries.insert(uses.sendings[0].word, Entry { kind, row: rows.number(row), base });
            if rows.len() * (kinds.len() + 1).next_power_of_two() > MAX_ENTRIES {
                return None;
            }
        }
        let n = machine.channel_bits;
        let is_too_close = |places: &usize| entries.keys().any(|word| word & word >> places != 0);
        let spacing = (1..n).find(is_too_close).unwrap_or(n) - 1;
        (spaced_words(spacing, n) <= MAX_ENTRIES as u64).then(|| Self {
            source_bits: machine.source_bits,
            channel_bits: n,
            spacing,
            looks_ahead,
            entries,
            rows: rows.into_iter().collect(),
            direct: OnceLock::new(),
        })
    }

    /// The number of kinds, including kind 0 of the words that are never sent.
    pub fn kinds(&self) -> usize {
        self.rows[0].len()
    }

    pub fn entry(&self, word: u32) -> Entry {
        self.entries.get(&word).copied().unwrap_or_default()
    }

    /// Channel bits for testing the decoder: each word that is sent, then each again with one bit
    /// changed.
    pub fn hard_channel(&self) -> Bits {
        let words = BTreeSet::from_iter(self.entries.keys().copied());
        let changed =
            words.iter().zip(0..).map(|(word, turn)| word ^ 1 << (turn % self.channel_bits));
        let mut bits = Bits::new();
        for word in words.iter().copied().chain(changed) {
            bits.push_value(word.into(), self.channel_bits);
        }
        bits
    }

    fn direct(&self) -> &Direct {
        self.direct.get_or_init(|| {
            let (mut places, mut entries) =
                (vec![0; 1 << self.channel_bits], vec![Entry::default()]);
            for (&word, &entry) in &self.entries {
                places[word as usize] = entries.len() as u32;
                entries.push(entry);
            }
            Direct { places, entries }
        })
    }

    /// The golden model.
    pub fn decoder(self: &Arc<Self>) -> impl WordCoder + use<> {
        Decoder { dictionary: self.clone(), held: None }
    }
}

/// In `state`, `word` is sent for `source` and leads to `next`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Sending {
    word: u32,
    source: u32,
    next: usize,
    state: usize,
}

/// All the places in the machine where one channel word is sent.
struct Uses<'a> {
    /// They are sorted by source word.
    sendings: &'a [Sending],
    /// The states that send the word, sorted and each listed once.
    senders: Vec<usize>,
}

impl<'a> Uses<'a> {
    fn new(sendings: &'a [Sending]) -> Self {
        let mut senders = Vec::from_iter(sendings.iter().map(|sending| sending.state));
        senders.sort_unstable();
        senders.dedup();
        Self { sendings, senders }
    }

    /// The word's base and row, unless some next word leaves two source words possible.
    fn row(&self, kinds: &[&[usize]]) -> Option<(u32, Row)> {
        let base = self.sendings.first()?.source;
        let mut row = vec![None; kinds.len() + 1];
        for &Sending { source, next, .. } in self.sendings {
            for (offset, senders) in row[1..].iter_mut().zip(kinds) {
                if senders.binary_search(&next).is_ok()
                    && *offset.get_or_insert(source - base) != source - base
                {
                    return None;
                }
            }
        }
        Some((base, row))
    }
}

struct Decoder {
    dictionary: Arc<Dictionary>,
    held: Option<Entry>,
}

impl WordCoder for Decoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let dictionary = &self.dictionary;
        let newest = dictionary.entry(word.bits.value(0, word.bits.len()) as u32);
        let present = if dictionary.looks_ahead { self.held.replace(newest) } else { Some(newest) };
        if let Some(present) = present {
            let offset = dictionary.rows[present.row][newest.kind];
            let source = present.base + offset.unwrap_or(0);
            let flags = if offset.is_some() { 0 } else { ERROR };
            out.push_value(source.into(), dictionary.source_bits, flags);
        }
    }

    fn bulk(&mut self, input: &Bits, range: Range<usize>, out: &mut Stream) -> usize {
        let Dictionary { source_bits, channel_bits, looks_ahead, ref rows, .. } = *self.dictionary;
        if channel_bits > MAX_DIRECT_BITS {
            return 0;
        }
        let Direct { places, entries } = self.dictionary.direct();
        map_words((input, range), (channel_bits, source_bits), &mut out.bits, |word| {
            let newest = entries[places[word] as usize];
            let present = if looks_ahead { self.held? } else { newest };
            let offset = rows[present.row][newest.kind]?;
            self.held = Some(newest);
            Some(present.base + offset)
        })
    }

    fn end_frame(&mut self, _: &mut Stream) {
        self.held = None;
    }
}
