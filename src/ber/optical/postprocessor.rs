//! Corrects a block that fails its parity check, by the likeliest one or two error events that
//! explain its syndrome.

use std::ops::Range;

use super::equaliser::{TARGET_TAPS, Target};
use super::viterbi::keeps_d;
use super::{filter, mark, marks};
use crate::constraint::ParityCheck;
use crate::core::Core;

/// Pairs of events are sought only among this many of the likeliest events of a block.
const SHORTLIST: usize = 32;
/// The most transitions that one event moves.
const LONGEST_TRAIN: usize = 4;

pub(super) struct Postprocessor {
    check: ParityCheck,
    /// The syndrome of a one at each place of a block.
    shares: Vec<u32>,
    target: Target,
    d: usize,
    events: Vec<Event>,
}

/// An error event: a pattern of wrong levels that are high and low in turn.
struct Event {
    offsets: Vec<usize>,
    /// The energy of the difference that the event makes to the samples.
    energy: f64,
}

/// An event at one place.
#[derive(Clone, Copy)]
struct Suspect<'a> {
    start: usize,
    event: &'a Event,
    syndrome: u32,
    /// What undoing it adds to the squared distance from the samples.
    cost: f64,
}

impl Event {
    /// The event in which `count` neighbouring transitions, `spacing` bits apart, all move by one
    /// place.
    fn new(count: usize, spacing: usize, target: &Target) -> Self {
        let offsets: Vec<usize> = (0..count).map(|index| index * spacing).collect();
        let mut change = vec![0.0; count * spacing + TARGET_TAPS];
        for (index, &offset) in offsets.iter().enumerate() {
            for (sample, tap) in change[offset..].iter_mut().zip(target) {
                *sample += 2.0 * mark(index % 2 == 0) * tap;
            }
        }
        Self { offsets, energy: change.iter().map(|sample| sample * sample).sum() }
    }

    fn span(&self) -> usize {
        self.offsets[self.offsets.len() - 1] + 1
    }
}

impl Suspect<'_> {
    fn places(self) -> impl Iterator<Item = usize> {
        self.event.offsets.iter().map(move |offset| self.start + offset)
    }

    /// Whether this event ends so long before `other` that no sample is affected by both.
    fn is_well_before(self, other: Self) -> bool {
        self.start + self.event.span() + TARGET_TAPS <= other.start + 1
    }
}

impl Postprocessor {
    /// `None` for a code with no parity check. With d = 1 the events are the paper's five.
    pub fn new(core: &Core, target: &Target, d: usize) -> Option<Self> {
        let check = core.design().parity_check()?;
        let powers =
            std::iter::successors(Some(1), |&power| Some(check.polynomial.shifted(power, false)));
        let mut shares: Vec<u32> = powers.take(core.shape().channel_bits).collect();
        shares.reverse();
        let trains = (1..=LONGEST_TRAIN).map(|count| (count, d + 1)).chain([(2, d + 2)]);
        let events = trains.map(|(count, spacing)| Event::new(count, spacing, target)).collect();
        Some(Self { check, shares, target: *target, d, events })
    }

    /// `levels` and `samples` have a guard on each side of `frame`.
    pub fn correct(&self, levels: &mut [bool], samples: &[f64], frame: Range<usize>) {
        let length = self.shares.len();
        for start in (0..frame.len() / length).map(|block| frame.start + block * length) {
            let is_checked_one = |place: usize| {
                let before = !self.check.on_levels && place > frame.start && levels[place - 1];
                levels[place] != before
            };
            let syndrome = self.check.syndrome((start..start + length).map(is_checked_one));
            if syndrome != 0 {
                let suspects = self.suspects(levels, samples, start);
                for place in likeliest(suspects, syndrome).into_iter().flat_map(Suspect::places) {
                    levels[place] ^= true;
                }
            }
        }
    }

    /// The events that can have begun in the block at `block`. They may end in the next.
    fn suspects(&self, levels: &[bool], samples: &[f64], block: usize) -> Vec<Suspect<'_>> {
        let longest = self.events.iter().map(Event::span).max().unwrap_or(0);
        let end = levels.len().min(block + self.shares.len() + longest + TARGET_TAPS);
        let matched = self.matched(levels, samples, block..end);
        let mut suspects = Vec::new();
        for event in &self.events {
            for start in block..(block + self.shares.len()).min(end - event.span()) {
                let mut suspect = Suspect { start, event, syndrome: 0, cost: event.energy };
                if !self.can_undo(levels, suspect) {
                    continue;
                }
                for place in suspect.places() {
                    suspect.syndrome ^= self.share(place - block);
                    suspect.cost += 4.0 * mark(levels[place]) * matched[place - block];
                }
                suspects.push(suspect);
            }
        }
        suspects
    }

    /// Subtracts the response of the detected levels from the samples, and passes the rest through
    /// the filter that is matched to the target.
    fn matched(&self, levels: &[bool], samples: &[f64], places: Range<usize>) -> Vec<f64> {
        let marks = marks(levels[places.start + 1 - TARGET_TAPS..places.end].iter().copied());
        let expected = |recent: &[f64]| -> f64 {
            recent.iter().rev().zip(&self.target).map(|(a, b)| a * b).sum()
        };
        let pairs = samples[places].iter().zip(marks.windows(TARGET_TAPS));
        let left: Vec<f64> = pairs.map(|(sample, recent)| sample - expected(recent)).collect();
        filter(&left, &self.target, 0)
    }

    /// Whether its levels alternate, and d holds with them inverted.
    fn can_undo(&self, levels: &[bool], suspect: Suspect) -> bool {
        let mut neighbours = suspect.places().zip(suspect.places().skip(1));
        if neighbours.any(|(one, next)| levels[one] == levels[next]) {
            return false;
        }
        let from = suspect.start.saturating_sub(self.d + 1);
        let to = levels.len().min(suspect.start + suspect.event.span() + self.d + 1);
        let mut near = levels[from..to].to_vec();
        suspect.places().for_each(|place| near[place - from] ^= true);
        keeps_d(&near, self.d)
    }

    /// What a wrong level at this place adds to its block's syndrome.
    fn share(&self, place: usize) -> u32 {
        let of = |place: usize| self.shares.get(place).copied().unwrap_or(0);
        if self.check.on_levels { of(place) } else { of(place) ^ of(place + 1) }
    }
}

/// The single event or the pair of events with this syndrome that costs least. It is empty if there
/// is none.
fn likeliest(mut suspects: Vec<Suspect>, syndrome: u32) -> Vec<Suspect> {
    suspects.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let single = suspects.iter().find(|suspect| suspect.syndrome == syndrome).map(|&one| vec![one]);
    let shortlist = &suspects[..suspects.len().min(SHORTLIST)];
    let pairs = shortlist.iter().flat_map(|&one| shortlist.iter().map(move |&other| (one, other)));
    let pairs = pairs
        .filter(|&(one, other)| {
            one.syndrome ^ other.syndrome == syndrome && one.is_well_before(other)
        })
        .map(|(one, other)| vec![one, other]);
    let cost = |events: &[Suspect]| events.iter().map(|event| event.cost).sum::<f64>();
    single.into_iter().chain(pairs).min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or_default()
}
