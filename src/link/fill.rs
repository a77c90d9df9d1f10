//! The bits that complete the last channel beat of a frame: zeros, but a one where the constraint
//! allows no zero.

use crate::blocks::gearbox::Intake;
use crate::constraint::{Constraint, Graph};
use crate::error::{Result, invalid};
use crate::rtl::{Builder, Rom, Sig, concat, index_width};

const MAX_TRACKER_STATES: usize = 4096;

/// What must be remembered of a frame to continue it.
#[derive(Clone, Debug)]
pub(super) struct Fill {
    /// Follows a frame from state 0. A bit that it does not allow sends it back there.
    tracker: Graph,
    /// Set if the rule is only (d,k), which a shift register tracks in less logic than a table.
    only_k: Option<Option<usize>>,
}

impl Fill {
    pub fn new(constraint: &Constraint) -> Result<Self> {
        let only_k = constraint.only_runs().map(|limits| limits.k);
        let tracker = match only_k {
            Some(k) => Graph::explore([0], |&zeros: &usize, bit| match k {
                Some(k) if !bit => (zeros < k).then_some(zeros + 1),
                _ => Some(0),
            }),
            None => constraint.tracker(MAX_TRACKER_STATES).ok_or_else(|| {
                invalid!("this constraint has too many states to fill a last beat: use a channel width that divides the word")
            })?,
        };
        Ok(Self { tracker, only_k })
    }

    pub fn next_state(&self, state: usize, bit: bool) -> usize {
        // A run past k, as in an address mark, still calls for a one.
        self.tracker.step(state, bit).unwrap_or(if self.only_k.is_some() { state } else { 0 })
    }

    pub fn bit(&self, state: usize) -> bool {
        self.tracker.step(state, false).is_none()
    }

    /// The beat of fill that would follow what the gearbox has taken.
    pub fn circuit<'m>(&self, m: &'m Builder, intake: Intake<'m>) -> Sig<'m> {
        match self.only_k {
            Some(None) => m.zeros(intake.beat.width()),
            Some(Some(k)) => by_history(m, intake, k),
            None => self.by_table(m, intake),
        }
    }

    fn by_table<'m>(&self, m: &'m Builder, intake: Intake<'m>) -> Sig<'m> {
        let states = 0..self.tracker.states();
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
            m.read_rom(&steps, concat([state, bit]).low(steps.address_width()))
                .named(&m.fresh_name("state_after"))
        };
        let state = m.reg("fill_state", width);
        let after_beat =
            intake.beat.chunks(1).into_iter().fold(intake.starts_frame.mux(0, state), step);
        m.when(intake.takes, || state.set(after_beat));
        let mut ahead = state;
        concat((0..intake.beat.width()).map(|_| {
            let bit = m.read_rom(&bits, ahead).named(&m.fresh_name("fill_bit"));
            ahead = step(ahead, bit);
            bit
        }))
    }
}

fn by_history<'m>(m: &'m Builder, intake: Intake<'m>, k: usize) -> Sig<'m> {
    let history = m.reg("history", k).doc("The last k bits; a frame starts as if after a one");
    let before = intake.starts_frame.mux(1, history).named("history_before");
    m.when(intake.takes, || history.set(before.shifted_in(intake.beat)));
    // Each fill bit is due when the run reaches k, and then again every k + 1 bits.
    let due = |place: usize| {
        let zeros = k - place % (k + 1);
        let run_is_long_enough = if zeros == 0 { m.ones(1) } else { !history.low(zeros).any() };
        run_is_long_enough & if zeros == k { m.ones(1) } else { history.bit(zeros) }
    };
    concat((0..intake.beat.width()).map(due)).named("fill")
}
