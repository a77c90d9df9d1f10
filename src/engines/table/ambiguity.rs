//! Explains by an example why a machine has no sliding-window decoder.

use std::collections::{HashMap, HashSet};

use super::window::MAX_WINDOW_BITS;
use crate::bits::Bits;
use crate::design::{Machine, Move, Moves};
use crate::error::{Error, invalid};

/// The most pairs of runs that are tried, so that a large table is refused quickly.
const MAX_PAIRS: usize = 200_000;

/// Two runs of the machine that have sent the same channel bits.
#[derive(Clone, Default)]
struct Twins {
    groups: [usize; 2],
    sources: [Bits; 2],
    channel: Bits,
}

impl Twins {
    fn differ(&self) -> bool {
        self.sources[0] != self.sources[1]
    }
}

/// The error for a machine that cannot be decoded, with an example if one is found.
pub(super) fn explain(machine: &Machine) -> Error {
    let moves = machine.moves();
    let search = Search {
        machine,
        by_word: moves.iter().map(|steps| by_word(steps)).collect(),
        moves: &moves,
    };
    let pairs = |groups: usize| {
        (0..groups).flat_map(move |first| (first..groups).map(move |second| [first, second]))
    };

    let meet_again = |twins: &Twins| twins.differ() && twins.groups[0] == twins.groups[1];
    if let Some(Twins { sources: [first, second], channel, .. }) =
        search.find(pairs(machine.start_groups()), None, meet_again)
    {
        return invalid!(
            "the table cannot be decoded: the sources {first} and {second} both give {channel}"
        );
    }
    let words = MAX_WINDOW_BITS / machine.channel_bits;
    let middle = words.saturating_sub(1) / 2 * machine.source_bits;
    let differ_in_the_middle = |twins: &Twins| {
        let present = |source: &Bits| source.slice(middle..middle + machine.source_bits);
        twins.channel.len() == words * machine.channel_bits
            && present(&twins.sources[0]) != present(&twins.sources[1])
    };
    let example = search.find(pairs(moves.len()), Some(middle), differ_in_the_middle).map(
        |Twins { sources: [first, second], channel, .. }| {
            format!(
                ": {channel} can stand for {first} or for {second}, depending on what is around it"
            )
        },
    );
    invalid!(
        "no window within the limit of {MAX_WINDOW_BITS} channel bits decodes the table{}",
        example.unwrap_or_default()
    )
}

fn by_word(steps: &[Move]) -> HashMap<u32, Vec<Move>> {
    let mut index: HashMap<u32, Vec<Move>> = HashMap::new();
    steps.iter().for_each(|step| index.entry(step.word).or_default().push(*step));
    index
}

struct Search<'a> {
    machine: &'a Machine,
    moves: &'a Moves,
    by_word: Vec<HashMap<u32, Vec<Move>>>,
}

impl Search<'_> {
    /// Finds the shortest twins that are `wanted`. With `watched`, only a difference in the source
    /// word that starts at that bit counts, and the runs are at most one window long. Without it,
    /// any difference counts, in runs of any length.
    fn find(
        &self,
        starts: impl Iterator<Item = [usize; 2]>,
        watched: Option<usize>,
        wanted: impl Fn(&Twins) -> bool,
    ) -> Option<Twins> {
        let mut queue: std::collections::VecDeque<Twins> =
            starts.take(MAX_PAIRS).map(|groups| Twins { groups, ..Twins::default() }).collect();
        let mut seen = HashSet::new();
        while let Some(twins) = queue.pop_front().filter(|_| seen.len() < MAX_PAIRS) {
            for longer in self.longer(&twins) {
                if wanted(&longer) {
                    return Some(longer);
                }
                let at = |start: usize| {
                    longer
                        .sources
                        .each_ref()
                        .map(|source| source.value(start, self.machine.source_bits))
                };
                let (differ, length) = match watched {
                    Some(start) => (at(start)[0] != at(start)[1], longer.channel.len()),
                    None => (longer.differ(), 0),
                };
                if length < MAX_WINDOW_BITS && seen.insert((longer.groups, differ, length)) {
                    queue.push_back(longer);
                }
            }
        }
        None
    }

    /// Every way in which both runs can send one more word, and the same one.
    fn longer<'s>(&'s self, twins: &'s Twins) -> impl Iterator<Item = Twins> + 's {
        let machine = self.machine;
        self.moves[twins.groups[0]].iter().flat_map(move |first| {
            self.by_word[twins.groups[1]].get(&first.word).into_iter().flatten().map(
                move |second| {
                    let mut longer = Twins { groups: [first.to, second.to], ..twins.clone() };
                    for (source, step) in longer.sources.iter_mut().zip([first, second]) {
                        source.push_value(
                            machine.present_word(step.view).into(),
                            machine.source_bits,
                        );
                    }
                    longer.channel.push_value(first.word.into(), machine.channel_bits);
                    longer
                },
            )
        })
    }
}
