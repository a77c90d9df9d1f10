//! Derives the sliding-window decoder of a machine.

use std::collections::{BTreeMap, BTreeSet};

use crate::bits::Bits;
use crate::constraint::{Numbering, RunLimits};
use crate::design::{Machine, Moves};
use crate::minimise::fill_for_least_logic;

/// The widest window that is built as one table.
pub(crate) const MAX_WINDOW_BITS: usize = 16;
/// The window grows this far beyond what decoding needs, if that lets it see every broken run.
const MAX_CHECK_BITS: usize = 12;
/// The paths from this many groups of moves are tried first, to rule a window out cheaply.
const SAMPLED_GROUPS: usize = 16;

/// Decodes each channel word from the `memory` words before it and the `anticipation` after it.
pub(crate) struct Window {
    pub source_bits: usize,
    pub channel_bits: usize,
    pub memory: usize,
    pub anticipation: usize,
    /// Words at the end of a frame that carry no data.
    pub tail: usize,
    /// The channel words that the decoder assumes before the first word after reset, and before
    /// each frame if the code `restarts`.
    pub history: u32,
    /// The encoder and the decoder go back to their reset state after each frame, since at the end
    /// of a frame one of them no longer knows what the other has seen.
    pub restarts: bool,
    /// The channel word that the decoder assumes after the end of a frame.
    pub filler: u32,
    /// The source word for each window, whose earliest word is the most significant part of the
    /// index. An invalid window gives whatever takes least logic.
    pub data: Vec<u32>,
    pub is_valid: Vec<bool>,
}

/// The source word of each window that can occur.
type Table = Vec<Option<u32>>;

/// Channel words that the encoder can send in a row, as the start of a window. `source` is the
/// source word of the channel word being decoded, once the path has reached that word. `group` is
/// the group of moves that can come next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Path {
    words: u32,
    source: u32,
    group: usize,
}

/// The search for one size of window.
struct Search<'a> {
    machine: &'a Machine,
    moves: &'a Moves,
    memory: usize,
    anticipation: usize,
}

impl Window {
    /// The smallest window that decodes, widened to check `limits` where that is cheap.
    pub fn derive(machine: &Machine, limits: Option<RunLimits>) -> Option<Self> {
        let moves = machine.moves();
        let least = Self::least(machine, &moves)?;
        let checks = |window: &Self| limits.is_none_or(|limits| window.run_limits() == limits);
        let deeper = least.memory + 1
            ..(MAX_CHECK_BITS / machine.channel_bits).saturating_sub(least.anticipation);
        // A code with a tail must restart at each frame if it has memory, so it is not widened.
        let deeper = deeper.filter(|_| machine.tail == 0 && !checks(&least));
        // A window that can be all zeros passes a run of any length, so it cannot check k.
        let n = machine.channel_bits;
        let deeper = deeper.filter(|memory| {
            let bits = (memory + 1 + least.anticipation) * n;
            limits.and_then(|limits| limits.k).is_none_or(|k| k + 1 < bits + n)
        });
        let mut wider = deeper.filter_map(|memory| {
            Search { machine, moves: &moves, memory, anticipation: least.anticipation }.window()
        });
        Some(wider.find(checks).unwrap_or(least).with_gaps_filled())
    }

    /// Gives the invalid windows the data that takes least logic.
    fn with_gaps_filled(self) -> Self {
        let known = |(&data, &is_valid): (&u32, &bool)| is_valid.then_some(data);
        let table: Table = self.data.iter().zip(&self.is_valid).map(known).collect();
        Self { data: fill_for_least_logic(&table, self.source_bits), ..self }
    }

    pub(super) fn exists(machine: &Machine, moves: &Moves) -> bool {
        Self::least(machine, moves).is_some()
    }

    /// What the table makes of these channel words after each possible history; only without
    /// anticipation.
    pub fn readings(&self, channel: &Bits) -> Vec<Bits> {
        let (n, history_bits) = (self.channel_bits, self.memory * self.channel_bits);
        let reading = |history: u64| {
            let mut all = Bits::from_value(history, history_bits);
            all.append(channel);
            let mut data = Bits::new();
            for start in (0..channel.len()).step_by(n) {
                data.push_value(
                    self.data[all.value(start, self.bits()) as usize].into(),
                    self.source_bits,
                );
            }
            data
        };
        (0..1 << history_bits).map(reading).collect()
    }

    /// Whether these channel words can pass with no flag; only without anticipation.
    pub fn can_pass(&self, channel: &Bits) -> bool {
        let n = self.channel_bits;
        let passes = |history: u32| {
            let mut seen = history as usize;
            (0..channel.len()).step_by(n).all(|start| {
                seen = (seen << n | channel.value(start, n) as usize) % self.is_valid.len();
                self.is_valid[seen]
            })
        };
        (0..1 << (self.memory * n)).any(passes)
    }

    /// Adds the windows of data that follows `mark` from one of `states`; only without
    /// anticipation. Says whether any were new, or gives `None` if one stands for other data.
    pub fn admit<'a>(
        &mut self,
        machine: &Machine,
        mark: &Bits,
        all_marks: impl Iterator<Item = &'a Bits> + Clone,
        states: &BTreeSet<usize>,
    ) -> Option<bool> {
        let mask = (1 << (self.memory * self.channel_bits)) - 1;
        let after = |history: u32, channel: &Bits| {
            channel.iter().fold(history, |history, bit| (history << 1 | u32::from(bit)) & mask)
        };
        let valid = (0..self.data.len() as u32).filter(|&seen| self.is_valid[seen as usize]);
        let mut histories: BTreeSet<u32> =
            valid.map(|seen| seen & mask).chain([self.history]).collect();
        // A memory that is longer than a mark may hold the marks before it too.
        for _ in 0..self.memory * self.channel_bits / mark.len() {
            let later = |&history: &u32| all_marks.clone().map(move |mark| after(history, mark));
            histories.extend(histories.iter().flat_map(later).collect::<Vec<_>>());
        }
        let histories: BTreeSet<u32> = histories.iter().map(|&seen| after(seen, mark)).collect();

        let moves = machine.moves();
        let groups = (0..moves.len()).filter(|&group| states.contains(&moves[group][0].state));
        let starts: Vec<(u32, usize)> =
            groups.flat_map(|group| histories.iter().map(move |&seen| (seen, group))).collect();
        let search = Search { machine, moves: &moves, memory: self.memory, anticipation: 0 };
        let paths = (1..=self.memory).flat_map(|known| {
            let last_words = (1 << (known * self.channel_bits)) - 1;
            let path = |&(seen, group)| Path { words: last_words & seen, source: 0, group };
            search.extend(starts.iter().map(path).collect(), known..self.memory + 1, 0)
        });
        let entries = self.data.iter().zip(&self.is_valid);
        let mut table: Table = entries.map(|(&data, &valid)| valid.then_some(data)).collect();
        let added = additions(&table, paths)?;
        for (&seen, &source) in &added {
            (table[seen], self.is_valid[seen]) = (Some(source), true);
        }
        if !added.is_empty() {
            self.data = fill_for_least_logic(&table, self.source_bits);
        }
        Some(!added.is_empty())
    }

    /// The narrowest window that decodes the machine. Of equally wide ones, it looks least ahead.
    fn least(machine: &Machine, moves: &Moves) -> Option<Self> {
        let others = 0..MAX_WINDOW_BITS / machine.channel_bits;
        let mut sizes = others.flat_map(|others| {
            (machine.tail..=others).map(move |anticipation| (others - anticipation, anticipation))
        });
        sizes.find_map(|(memory, anticipation)| {
            Search { machine, moves, memory, anticipation }.window()
        })
    }

    pub fn bits(&self) -> usize {
        (self.memory + 1 + self.anticipation) * self.channel_bits
    }

    /// A stream that holds every window.
    pub fn every_window(&self) -> Bits {
        let mut bits = Bits::new();
        (0..1 << self.bits()).for_each(|window| bits.push_value(window, self.bits()));
        bits
    }

    /// The limits that a stream keeps if it raises no flag.
    fn run_limits(&self) -> RunLimits {
        let n = self.channel_bits;
        let overlap = (1 << (self.bits() - n)) - 1;
        let mut nodes = Numbering::default();
        let mut edges: Vec<Vec<(u32, usize)>> = Vec::new();
        for window in (0..self.is_valid.len()).filter(|&window| self.is_valid[window]) {
            let (from, to) = (nodes.number(window >> n), nodes.number(window & overlap));
            edges.resize(nodes.len(), Vec::new());
            edges[from].push((window as u32 & ((1 << n) - 1), to));
        }
        RunLimits::of_paths(&edges, n)
    }
}

impl Search<'_> {
    /// The decoder with this memory and anticipation, unless some window would stand for two source
    /// words, in the middle of a frame or at either end.
    fn window(&self) -> Option<Window> {
        let n = self.machine.channel_bits;
        let length = self.memory + 1 + self.anticipation;
        let anywhere = || {
            (0..self.moves.len())
                .map(|group| Path { words: 0, source: 0, group })
                .collect::<BTreeSet<_>>()
        };
        // In a large table, most windows that are too small fail on the paths from a few groups.
        let mut sample = vec![None; 1 << (length * n)];
        for group in (0..self.moves.len()).take(SAMPLED_GROUPS) {
            let start = BTreeSet::from([Path { words: 0, source: 0, group }]);
            sample = with_paths(sample, self.extend(start, 0..length, 0))?;
        }
        // The whole paths are many, and need not be collected to go into the table.
        let nearly_whole = self.extend(anywhere(), 0..length - 1, 0).into_iter();
        let whole = nearly_whole.flat_map(|path| self.longer(path, length - 1, 0));
        let table = with_paths(sample, whole)?;

        let at_start = |history: u32| -> Vec<(BTreeSet<Path>, usize)> {
            let from = |known: usize| {
                (0..self.machine.start_groups()).map(move |group| Path {
                    words: history & ((1 << (known * n)) - 1),
                    source: 0,
                    group,
                })
            };
            (0..=self.memory).map(|known| (from(known).collect(), known)).collect()
        };
        let opening = |history| {
            // The fewest windows come first, so that a history that fails costs little.
            at_start(history)
                .into_iter()
                .rev()
                .flat_map(|(paths, known)| self.extend(paths, known..length, 0))
        };
        // Two openings that clash with each other do so after every history.
        let blank = vec![None; table.len()];
        for (paths, known) in at_start(0) {
            additions(&blank, self.extend(paths, known..length, 0))?;
        }
        let (history, table) = least_additions(&table, self.memory * n, opening)?;

        let closing = |filler: u32| {
            let starts = at_start(history).into_iter().chain([(anywhere(), 0)]);
            starts.flat_map(|(paths, known)| self.closed(&paths, known, filler)).collect::<Vec<_>>()
        };
        let flushes = self.anticipation > self.machine.tail;
        let (filler, table) =
            if flushes { least_additions(&table, n, closing)? } else { (0, table) };

        Some(Window {
            source_bits: self.machine.source_bits,
            channel_bits: n,
            memory: self.memory,
            anticipation: self.anticipation,
            tail: self.machine.tail,
            history,
            restarts: self.machine.lookahead > 0 || (self.machine.tail > 0 && self.memory > 0),
            filler,
            data: table.iter().map(|source| source.unwrap_or(0)).collect(),
            is_valid: table.iter().map(Option::is_some).collect(),
        })
    }

    /// Extends each path in every possible way by the words at `places` of the window. The last
    /// `fillers` source words that the encoder sees on the way must be fillers.
    fn extend(
        &self,
        mut paths: BTreeSet<Path>,
        places: std::ops::Range<usize>,
        fillers: usize,
    ) -> BTreeSet<Path> {
        for place in places.clone() {
            let fillers_in_view = (fillers + place + 1).saturating_sub(places.end);
            let longer = |path| self.longer(path, place, fillers_in_view);
            paths = paths.into_iter().flat_map(longer).collect();
        }
        paths
    }

    /// The path with each word that can follow it at `place` of the window, while the encoder's view
    /// ends in `fillers` fillers.
    fn longer(&self, path: Path, place: usize, fillers: usize) -> impl Iterator<Item = Path> {
        let moves = self.moves[path.group].iter();
        moves.filter(move |step| self.machine.ends_in_fillers(step.view, fillers)).map(
            move |step| Path {
                words: path.words << self.machine.channel_bits | step.word,
                source: if place == self.memory {
                    self.machine.present_word(step.view)
                } else {
                    path.source
                },
                group: step.to,
            },
        )
    }

    /// The windows that reach past the end of a frame, from `paths` of `known` words.
    fn closed(&self, paths: &BTreeSet<Path>, known: usize, filler: u32) -> Vec<Path> {
        let machine = self.machine;
        let with_real_words = |after: usize| {
            let sent = self.extend(
                paths.clone(),
                known..self.memory + 1 + after,
                machine.lookahead + machine.tail,
            );
            let fill = move |words: u32| {
                (after..self.anticipation)
                    .fold(words, |words, _| words << machine.channel_bits | filler)
            };
            sent.into_iter().map(move |path| Path { words: fill(path.words), ..path })
        };
        (machine.tail..self.anticipation).flat_map(with_real_words).collect()
    }
}

/// The table with these windows too, unless one of them would stand for two source words.
fn with_paths(mut table: Table, paths: impl IntoIterator<Item = Path>) -> Option<Table> {
    for path in paths {
        if *table[path.words as usize].get_or_insert(path.source) != path.source {
            return None;
        }
    }
    Some(table)
}

/// The windows that the table lacks, unless one of them would stand for two source words.
fn additions(table: &Table, paths: impl IntoIterator<Item = Path>) -> Option<BTreeMap<usize, u32>> {
    let mut added = BTreeMap::new();
    for Path { words, source, .. } in paths {
        let seen = words as usize;
        if table[seen].unwrap_or_else(|| *added.entry(seen).or_insert(source)) != source {
            return None;
        }
    }
    Some(added)
}

/// Chooses the history or the filler: the value of `bits` bits whose `windows` add the fewest
/// entries to the table. Each added entry is a window that can no longer raise the error flag.
fn least_additions<P: IntoIterator<Item = Path>>(
    table: &Table,
    bits: usize,
    windows: impl Fn(u32) -> P,
) -> Option<(u32, Table)> {
    let mut best: Option<(u32, usize)> = None;
    for value in 0..1 << bits {
        let Some(added) = additions(table, windows(value)) else { continue };
        if best.is_none_or(|(_, least)| added.len() < least) {
            best = Some((value, added.len()));
        }
        if added.is_empty() {
            break;
        }
    }
    let (value, _) = best?;
    Some((value, with_paths(table.clone(), windows(value))?))
}
