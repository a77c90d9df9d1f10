//! The middle of the circuit: picks the words out of each beat.
//!
//! A beat is cut into slots as long as a word. Whole words do not overlap, so at most one starts in
//! each slot, and it starts at the phase of the latest record.

use super::Aligner;
use super::hunt::{Line, Marks};
use crate::rtl::{Builder, Sig, concat, index_width};

/// The words that start in one beat. Each flag has a bit for each slot, the first on the left.
#[derive(Clone, Copy)]
pub(super) struct Words<'m> {
    pub bits: Sig<'m>,
    /// The slot has a word that lies wholly in a record.
    pub is_whole: Sig<'m>,
    /// That word is the first of its record.
    pub opens_record: Sig<'m>,
    /// That word is the first of an output beat.
    pub opens_beat: Sig<'m>,
}

/// Where in each slot a word starts.
struct Phases<'m> {
    /// For each slot, as the number of bits that follow that one.
    numbers: Vec<Sig<'m>>,
    /// For each slot, as a mask of the bits that come before that one.
    earlier_bits: Vec<Sig<'m>>,
    is_locked: Sig<'m>,
}

pub(super) fn find<'m>(
    hw: &'m Builder,
    aligner: &Aligner,
    line: &Line<'m>,
    marks: Marks<'m>,
) -> Words<'m> {
    let (n, slots, shifts) = (aligner.word_bits(), aligner.words, line.shifts);
    let phases = follow_phases(hw, aligner, line, marks.starts);
    let starts = hw.held("slot_starts", shifts, marks.starts).doc("`starts`, a beat later");
    let gaps = hw.held("slot_gaps", shifts, marks.gaps).doc("`gaps`, a beat later");

    hw.section("A word is whole unless it holds a gap, or a record starts inside it.");
    let with_next_beat = |own: Sig<'m>, next: Sig<'m>| concat([own, next]).chunks(n);
    let (starts, gaps) = (with_next_beat(starts, marks.starts), with_next_beat(gaps, marks.gaps));
    let line_slots = line.oldest_two_beats().chunks(n);
    let found = hw.each_word(0..slots, |slot| {
        let earlier = phases.earlier_bits[slot];
        let is_cut =
            (gaps[slot] & !earlier).any() | ((gaps[slot + 1] | starts[slot + 1]) & earlier).any();
        let candidates = concat([line_slots[slot], line_slots[slot + 1]]).high(2 * n - 1);
        let bits = candidates.named("candidates").window(phases.numbers[slot], n);
        (bits, (phases.is_locked.bit(slots - 1 - slot) & !is_cut).named("is_whole"))
    });
    let words = Words {
        bits: concat(found.iter().map(|word| word.0)),
        is_whole: concat(found.iter().map(|word| word.1)),
        opens_record: concat(starts[..slots].iter().map(|starts| starts.any())),
        opens_beat: hw.ones(slots),
    };
    if slots == 1 && aligner.port_lanes.is_none() {
        return words;
    }
    give_lanes(hw, aligner, shifts, words, &phases)
}

fn follow_phases<'m>(
    hw: &'m Builder,
    aligner: &Aligner,
    line: &Line<'m>,
    starts: Sig<'m>,
) -> Phases<'m> {
    let (n, slots, bits) = (aligner.word_bits(), aligner.words, index_width(aligner.word_bits()));
    hw.section("Words start at the phase of the latest record, from the first pattern on.");
    let is_locked = hw.reg("locked", slots).doc("A pattern has been found").reset_to(0);
    let starts = starts.chunks(n);
    let locks = (1..=slots).map(|count| is_locked.low(1) | concat(starts[..count].to_vec()).any());
    hw.when(line.shifts, || is_locked.set(line.marked_beat_is_in_frame().mux(concat(locks), 0)));
    if n == 1 {
        let none = vec![hw.zeros(1); slots];
        return Phases { numbers: none.clone(), earlier_bits: none, is_locked };
    }
    let numbers = hw.reg("phase", slots * bits).doc("The bit of a slot at which its word starts");
    let earlier = hw.reg("before_phase", slots * n).doc("The bits of a slot that come before it");
    let (mut number, mut mask) = (numbers.low(bits), earlier.low(n));
    let next = hw.each_word(starts, |starts| {
        let latest = (0..n - 1)
            .rev()
            .fold(hw.literal(n - 1, bits), |earlier, place| starts.bit(place).mux(place, earlier));
        let before_latest = (0..n)
            .rev()
            .map(|place| if place == 0 { hw.zeros(1) } else { starts.low(place).any() });
        let has_start = starts.any().named("has_start");
        number = has_start.mux(latest, number).named("next_phase");
        mask = has_start.mux(concat(before_latest), mask).named("next_before_phase");
        (number, mask)
    });
    hw.when(line.shifts, || {
        numbers.set(concat(next.iter().map(|slot| slot.0)));
        earlier.set(concat(next.iter().map(|slot| slot.1)));
    });
    Phases { numbers: numbers.chunks(bits), earlier_bits: earlier.chunks(n), is_locked }
}

/// Counts the words of each record, to tell which of them open a beat. It takes one more shift.
fn give_lanes<'m>(
    hw: &'m Builder,
    aligner: &Aligner,
    shifts: Sig<'m>,
    found: Words<'m>,
    phases: &Phases<'m>,
) -> Words<'m> {
    let slots = aligner.words;
    hw.section("Count the words of each record, to find the lane of each.");
    let bits = hw.held("counted_bits", shifts, found.bits).doc("The word of each slot");
    let is_whole = hw.held("counted_is_whole", shifts, found.is_whole).reset_to(0);
    let has_start = hw
        .held("counted_has_start", shifts, found.opens_record)
        .doc("A record starts in this slot");
    let is_in_step = aligner.port_lanes.map_or(hw.zeros(slots), |_| {
        let last_phase = hw.held("last_phase", shifts, phases.numbers[slots - 1]);
        let before = std::iter::once(last_phase).chain(phases.numbers.iter().copied());
        let same_phase = concat(before.zip(&phases.numbers).map(|(before, own)| before.eq(*own)));
        let follows_a_word = concat([is_whole.low(1), found.is_whole]).high(slots);
        hw.held("is_in_step", shifts, follows_a_word & same_phase)
            .doc("This word starts where a whole one ends")
    });

    let port_lanes = aligner.port_lanes.filter(|lanes| !slots.is_multiple_of(*lanes));
    let mut lane = LaneCount::new(hw, "lane", slots);
    let mut port_lane = LaneCount::new(hw, "port_lane", port_lanes.unwrap_or(1));
    let flags = has_start.chunks(1).into_iter().zip(is_in_step.chunks(1));
    let opens = hw.each_word(flags, |(has_start, is_in_step)| {
        let restarts = (has_start & !is_in_step).named("restarts");
        let (opens_beat, opens_port_beat) = (lane.step(restarts), port_lane.step(restarts));
        (has_start & opens_beat & opens_port_beat, opens_beat)
    });
    hw.when(shifts, || [lane, port_lane].into_iter().for_each(LaneCount::keep));
    Words {
        bits,
        is_whole,
        opens_record: concat(opens.iter().map(|slot| slot.0)),
        opens_beat: concat(opens.iter().map(|slot| slot.1)),
    }
}

/// The lane of a word, followed through the slots of a beat.
struct LaneCount<'m> {
    name: &'static str,
    lanes: usize,
    /// That of the last word of the beat before.
    register: Sig<'m>,
    latest: Sig<'m>,
}

impl<'m> LaneCount<'m> {
    fn new(hw: &'m Builder, name: &'static str, lanes: usize) -> Self {
        let register = match lanes {
            1 => hw.zeros(1),
            _ => hw.reg(&format!("last_{name}"), index_width(lanes)),
        };
        Self { name, lanes, register, latest: register }
    }

    /// Moves on to the next word, and gives whether that is in the first lane.
    fn step(&mut self, restarts: Sig<'m>) -> Sig<'m> {
        if self.lanes == 1 {
            return !self.register;
        }
        let is_first = restarts | self.latest.eq(self.lanes - 1);
        let is_first = is_first.named(&format!("is_first_{}", self.name));
        self.latest = is_first.mux(0, self.latest + 1).named(self.name);
        is_first
    }

    fn keep(self) {
        if self.lanes > 1 {
            self.register.set(self.latest);
        }
    }
}
