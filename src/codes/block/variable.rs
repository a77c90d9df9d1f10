//! Franaszek's variable-length synchronous codes: a word ends as soon as it reaches a principal
//! state, and one of j times n bits carries j times m source bits.

use std::cmp::Reverse;

use crate::bits::Bits;
use crate::constraint::{Graph, RunLimits};
use crate::design::Machine;
use crate::engines::designer::words::Rate;
use crate::engines::table::{self, Row};

/// Principal states are looked for only among this many states, those with the fewest zeros.
const MAX_STATE: usize = 12;
const MAX_OPEN_PATHS: usize = 1 << 14;
/// A decoder is sought for only this many of the smallest tables.
const MAX_TABLES: usize = 12;
const MAX_EXCHANGES: usize = 16;

pub(super) struct VariableLength {
    pub principal: Vec<usize>,
    pub rows: Vec<Row>,
    pub machine: Machine,
}

/// A channel word or the start of one, with where it leads from each state that it may follow.
#[derive(Clone)]
struct Path {
    word: Bits,
    ends: Vec<usize>,
}

struct Search {
    graph: Graph,
    rate: Rate,
    longest: usize,
}

impl VariableLength {
    /// The smallest table found that a sliding window decodes. One list of words for all states is
    /// tried first, then a list for each.
    pub fn find(limits: RunLimits, rate: Rate, longest: usize) -> Option<Self> {
        let search = Search { graph: limits.graph(), rate, longest };
        let states = search.graph.states().min(MAX_STATE);
        let ranges = (0..states)
            .flat_map(|first| (first..states).map(move |last| Vec::from_iter(first..=last)));
        let mut tables = Vec::new();
        for principal in ranges {
            let both = [search.shared_rows(&principal), search.rows_by_state(&principal)];
            tables.extend(both.into_iter().flatten().map(|rows| (principal.clone(), rows)));
        }
        tables.sort_by_key(|(_, rows)| rows.len());
        tables.into_iter().take(MAX_TABLES).find_map(|(principal, rows)| {
            let machine = table::decodable_machine(&rows)?;
            Some(Self { principal, rows, machine }.narrowed())
        })
    }

    /// Exchanges the source words of neighbouring rows wherever that narrows the decoder's window.
    fn narrowed(mut self) -> Self {
        for index in 1..self.rows.len().min(MAX_EXCHANGES) {
            let mut rows = self.rows.clone();
            let Some([one, other]) = rows.get_mut(index - 1..=index) else { break };
            if one.state != other.state || one.source.len() != other.source.len() {
                continue;
            }
            std::mem::swap(&mut one.source, &mut other.source);
            let is_narrower =
                |machine: &Machine| machine.window_bits() < self.machine.window_bits();
            if let Some(machine) = table::decodable_machine(&rows).filter(is_narrower) {
                (self.rows, self.machine) = (rows, machine);
            }
        }
        self
    }
}

impl Search {
    /// A table with one list of words, each of which may follow every principal state.
    fn shared_rows(&self, principal: &[usize]) -> Option<Vec<Row>> {
        let rows = self.assign(self.words(principal, principal)?).into_iter();
        Some(
            rows.map(|(source, path)| Row { source, channel: path.word, ..Row::default() })
                .collect(),
        )
    }

    /// A table with a list of words for each principal state. Words that many states have come
    /// first, so that they tend to get the same source word.
    fn rows_by_state(&self, principal: &[usize]) -> Option<Vec<Row>> {
        let lists = principal.iter().map(|&state| self.words(&[state], principal));
        let lists = lists.collect::<Option<Vec<_>>>().filter(|lists| lists.len() > 1)?;
        let users = |word: &Bits| lists.iter().flatten().filter(|path| path.word == *word).count();
        let mut rows = Vec::new();
        for (state, mut words) in principal.iter().zip(lists.clone()) {
            words.sort_by_cached_key(|path| (path.word.len(), Reverse(users(&path.word))));
            rows.extend(self.assign(words).into_iter().map(|(source, path)| Row {
                state: state.to_string(),
                source,
                next: path.ends[0].to_string(),
                channel: path.word,
                ..Row::default()
            }));
        }
        Some(rows)
    }

    /// The shortest words that may follow all of `starts`, as many as make a complete prefix code.
    fn words(&self, starts: &[usize], principal: &[usize]) -> Option<Vec<Path>> {
        let mut open = vec![Path { word: Bits::new(), ends: starts.to_vec() }];
        let (mut words, mut free_sources) = (Vec::new(), 1);
        for _ in 0..self.longest {
            for _ in 0..self.rate.n {
                open = open
                    .iter()
                    .flat_map(|path| self.extensions(path))
                    .take(MAX_OPEN_PATHS)
                    .collect();
            }
            let ended: Vec<Path>;
            (ended, open) = open
                .into_iter()
                .partition(|path| path.ends.iter().all(|end| principal.contains(end)));
            free_sources <<= self.rate.m;
            let taken = ended.len().min(free_sources);
            words.extend(ended.into_iter().take(taken));
            free_sources -= taken;
            if free_sources == 0 {
                return Some(words);
            }
        }
        None
    }

    fn extensions(&self, path: &Path) -> impl Iterator<Item = Path> {
        [false, true].into_iter().filter_map(|bit| {
            let ends =
                path.ends.iter().map(|&end| self.graph.step(end, bit)).collect::<Option<_>>()?;
            Some(Path { word: path.word.iter().chain([bit]).collect(), ends })
        })
    }

    /// Gives words, the shortest first, the source words of a canonical prefix code.
    fn assign(&self, words: Vec<Path>) -> Vec<(Bits, Path)> {
        let (mut next, mut length) = (0, 0);
        let with_source = |path: Path| {
            let bits = path.word.len() / self.rate.n * self.rate.m;
            let source = next << (bits - length);
            (next, length) = (source + 1, bits);
            (Bits::from_value(source, bits), path)
        };
        words.into_iter().map(with_source).collect()
    }
}
