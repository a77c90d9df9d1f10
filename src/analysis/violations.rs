//! Every place at which a stream breaks a constraint.

use crate::bits::Bits;
use crate::constraint::{Graph, Numbering};

/// The cache of a tracker is emptied when its sets hold this many states in all.
const MAX_CACHED_STATES: usize = 1 << 22;

/// The bits that cannot follow those before them. At each, the check starts afresh from that bit.
pub(super) fn violations(graph: &Graph, bits: &Bits) -> Vec<usize> {
    let mut tracker = Tracker::new(graph);
    let mut set = Tracker::UNKNOWN;
    let mut places = Vec::new();
    for (place, bit) in bits.iter().enumerate() {
        if tracker.cached_states > MAX_CACHED_STATES {
            let states = tracker.states(set).to_vec();
            tracker = Tracker::new(graph);
            set = tracker.number(states);
        }
        set = tracker.step(set, bit).unwrap_or_else(|| {
            places.push(place);
            tracker.step(Tracker::UNKNOWN, bit).unwrap_or(Tracker::UNKNOWN)
        });
    }
    places
}

/// The sets of states that a stream may be in, worked out as they are met.
struct Tracker<'a> {
    graph: &'a Graph,
    sets: Numbering<Vec<usize>>,
    /// For each set and bit, the next set. The outer `None` means that it has not been worked out,
    /// and the inner one that the bit is not allowed.
    steps: Vec<[Option<Option<usize>>; 2]>,
    cached_states: usize,
}

impl<'a> Tracker<'a> {
    /// The set of all states.
    const UNKNOWN: usize = 0;

    fn new(graph: &'a Graph) -> Self {
        let mut tracker =
            Self { graph, sets: Numbering::default(), steps: Vec::new(), cached_states: 0 };
        tracker.number((0..graph.states()).collect());
        tracker
    }

    fn states(&self, set: usize) -> &[usize] {
        self.sets.get(set).expect("every number is of a set")
    }

    fn number(&mut self, states: Vec<usize>) -> usize {
        self.cached_states += states.len();
        let set = self.sets.number(states);
        self.steps.resize(self.sets.len(), [None; 2]);
        set
    }

    fn step(&mut self, set: usize, bit: bool) -> Option<usize> {
        self.steps[set][usize::from(bit)].unwrap_or_else(|| {
            let targets = self.graph.step_all(self.states(set), bit);
            let next = (!targets.is_empty()).then(|| self.number(targets));
            self.steps[set][usize::from(bit)] = Some(next);
            next
        })
    }
}
