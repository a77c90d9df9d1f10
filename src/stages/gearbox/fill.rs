//! The bits that complete the last channel beat of a frame: zeros, but a one where a zero might
//! break the constraint.

use num_bigint::BigUint;

use crate::blocks::gearbox::Intake;
use crate::constraint::{Constraint, Graph};
use crate::error::{Result, invalid};
use crate::rtl::{Builder, Home, Rom, Sig, concat, index_width};

const MAX_WINDOW_BITS: usize = 8;
const MAX_TRACKER_STATES: usize = 4096;

/// How the fill is chosen. Each way keeps a state while a frame goes by, from state 0 at its start.
/// They are listed from the one that takes the least logic.
#[derive(Clone, Debug)]
pub(crate) enum Fill {
    /// The rule is only (d,k), with this k. The state is the run of zeros.
    Runs(Option<usize>),
    /// The state is the last few bits, and this is the fill bit for each.
    Window(Vec<bool>),
    /// The state is that of this graph. A bit that the graph does not allow leads to state 0.
    Tracker(Graph),
}

impl Fill {
    /// The cheapest way that suits the constraint. A window must be no longer than the shortest
    /// frame, which has `word_bits` bits.
    pub fn new(constraint: &Constraint, word_bits: usize) -> Result<Self> {
        if let Some(limits) = constraint.only_runs() {
            return Ok(Self::Runs(limits.k));
        }
        let graph = constraint.graph();
        let window = (1..=MAX_WINDOW_BITS.min(word_bits)).find_map(|bits| safe_bits(&graph, bits));
        let tracker = || constraint.tracker(MAX_TRACKER_STATES).map(Self::Tracker);
        window.map(Self::Window).or_else(tracker).ok_or_else(|| {
            invalid!("this constraint has too many states to fill a last beat: use a channel width that divides the word")
        })
    }

    /// The state follows from this many of the last bits.
    pub fn memory(&self) -> usize {
        match self {
            Self::Runs(k) => k.unwrap_or(0),
            Self::Window(bits) => index_width(bits.len()),
            Self::Tracker(_) => usize::MAX,
        }
    }

    pub fn next_state(&self, state: usize, bit: bool) -> usize {
        match self {
            // A run past k, as in an address mark, still calls for a one.
            Self::Runs(Some(k)) if !bit => (state + 1).min(*k),
            Self::Runs(_) => 0,
            Self::Window(bits) => (2 * state + usize::from(bit)) % bits.len(),
            Self::Tracker(graph) => graph.step(state, bit).unwrap_or(0),
        }
    }

    pub fn bit(&self, state: usize) -> bool {
        match self {
            Self::Runs(k) => *k == Some(state),
            Self::Window(bits) => bits[state],
            Self::Tracker(graph) => graph.step(state, false).is_none(),
        }
    }

    /// The beat of fill that would follow what the gearbox has taken.
    pub fn circuit<'m>(&self, hw: &'m Builder, intake: Intake<'m>) -> Sig<'m> {
        match self {
            Self::Runs(None) => hw.zeros(intake.beat.width()),
            Self::Runs(Some(k)) => by_history(hw, intake, *k),
            Self::Window(bits) => self.by_window(hw, intake, bits.len()),
            Self::Tracker(graph) => self.by_table(hw, intake, graph.states()),
        }
    }

    fn by_window<'m>(&self, hw: &'m Builder, intake: Intake<'m>, windows: usize) -> Sig<'m> {
        let width = intake.beat.width();
        let beat = |window: usize| {
            let add_bit = |(beat, state): (BigUint, usize), _| {
                let bit = self.bit(state);
                ((beat << 1) + u8::from(bit), self.next_state(state, bit))
            };
            (0..width).fold((BigUint::ZERO, window), add_bit).0
        };
        let beats =
            Rom::new("fill_beats", "The fill, by the last bits.", width, (0..windows).map(beat));
        let history = hw.reg("history", index_width(windows)).doc("The last bits");
        hw.when(intake.takes, || history.set(history.shifted_in(intake.beat)));
        hw.read_rom(&beats.at_home(Home::Logic), history).named("fill")
    }

    fn by_table<'m>(&self, hw: &'m Builder, intake: Intake<'m>, states: usize) -> Sig<'m> {
        let states = 0..states;
        let width = index_width(states.len());
        let steps =
            states.clone().flat_map(|state| [false, true].map(|bit| self.next_state(state, bit)));
        let steps =
            Rom::new("fill_steps", "The constraint's next state, by {state, bit}.", width, steps);
        let bits = Rom::new(
            "fill_bits",
            "The fill bit, by the constraint's state.",
            1,
            states.map(|state| self.bit(state)),
        );
        let step = |state: Sig<'m>, bit: Sig<'m>| {
            hw.read_rom(&steps, concat([state, bit]).low(steps.address_width()))
                .named(&hw.fresh_name("state_after"))
        };
        let state = hw.reg("fill_state", width).doc("The constraint's state after the latest beat");
        let after_beat =
            intake.beat.chunks(1).into_iter().fold(intake.starts_frame.mux(0, state), step);
        hw.when(intake.takes, || state.set(after_beat));
        let mut ahead = state;
        concat((0..intake.beat.width()).map(|_| {
            let bit = hw.read_rom(&bits, ahead).named(&hw.fresh_name("fill_bit"));
            ahead = step(ahead, bit);
            bit
        }))
    }
}

/// For each value of the last `bits` bits, a bit that may follow whatever came before them.
fn safe_bits(graph: &Graph, bits: usize) -> Option<Vec<bool>> {
    let safe_bit = |window: usize| {
        let anywhere = Vec::from_iter(0..graph.states());
        let follow = |states: Vec<usize>, age| graph.step_all(&states, window >> age & 1 == 1);
        let states = (0..bits).rev().fold(anywhere, follow);
        [false, true]
            .into_iter()
            .find(|&bit| states.iter().all(|&state| graph.step(state, bit).is_some()))
    };
    (0..1 << bits).map(safe_bit).collect()
}

fn by_history<'m>(hw: &'m Builder, intake: Intake<'m>, k: usize) -> Sig<'m> {
    let history = hw.reg("history", k).doc("The last k bits; a frame starts as if after a one");
    let before = intake.starts_frame.mux(1, history).named("history_before");
    hw.when(intake.takes, || history.set(before.shifted_in(intake.beat)));
    // Each fill bit is due when the run reaches k, and then again every k + 1 bits.
    let due = |place: usize| {
        let zeros = k - place % (k + 1);
        let run_is_long_enough = if zeros == 0 { hw.ones(1) } else { !history.low(zeros).any() };
        run_is_long_enough & if zeros == k { hw.ones(1) } else { history.bit(zeros) }
    };
    concat((0..intake.beat.width()).map(due)).named("fill")
}
