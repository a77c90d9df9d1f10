//! The encoder circuit. Normal words come from a table; the closing word is enumerated bit by bit.

use super::design::ParityCode;
use super::timetable::{Timetable, TimetableRow};
use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::constraint::Progress;
use crate::rtl::{Builder, Sig, concat, index_width};

/// The closing word starts this many steps before a normal word would be looked up, so that its
/// next state is known in time for the next block.
const LEAD: usize = 2;

/// The shortest normal word that leaves time, within the last one of a block, for its lookup, two
/// steps to work out the syndrome and two to pick the list of closing words.
pub(super) fn least_word_bits(code: &ParityCode) -> usize {
    code.pages.clocks() + 4 + LEAD
}

/// The most beats that the closing source word may have. They must all come in after the last
/// normal word, and before the list is picked.
pub(super) fn most_closing_beats(code: &ParityCode) -> usize {
    code.normal.channel_bits - LEAD - 1
}

pub(super) fn build(code: &ParityCode) -> Circuit {
    let hw = CircuitBuilder::new("code", &code.purpose("encoder"));
    let input = Axis::input(&hw, &Bus::plain(code.data_width()));
    let output = Axis::output(&hw, &Bus::plain(1));
    hw.section(
        "Each clock with `steps` does one step of the timetable, and makes one channel bit.",
    );
    let (steps, ends_frame) = (hw.wire("steps", 1), hw.wire("ends_frame", 1));
    let step = timetable(code).play(&hw, "encode_timetable", steps, ends_frame);

    hw.section("Frames. After tlast zeros complete the block, and one more normal word follows.");
    let sending = hw.reg("sending", 1).doc("The first word has been loaded");
    let padding = hw.reg("padding", 1).doc("tlast has come");
    let in_tail =
        hw.reg("in_tail", 1).doc("tlast came in an earlier block, so this word is the tail");
    let output_free = output.is_free().named("output_free");
    let wants_beat = (step.get("takes_beat") & !padding).named("wants_beat");
    let is_last = (step.get("ends_first_word") & in_tail).named("is_last");
    steps.drive(step.running & output_free & (input.valid | !wants_beat));
    ends_frame.drive(steps & is_last);
    input.ready.drive(step.running & output_free & wants_beat);
    let source = hw
        .reg("source", code.normal.source_bits.max(code.closing.source_bits))
        .doc("The source word, which comes in a beat at a time");
    hw.when(steps, || {
        padding.set(padding | (wants_beat & input.last));
        hw.when(step.get("starts_block"), || in_tail.set(padding));
        hw.when(step.get("loads"), || sending.set(1));
        hw.when(step.get("takes_beat"), || {
            source.set(source.shifted_in(padding.mux(0, input.data)))
        });
    });
    hw.when(!step.running, || [sending, padding].into_iter().for_each(|flag| flag.set(0)));

    let bit = Datapath::new(&hw, code, step, steps, sending).bit(source, is_last);
    hw.section("The output register.");
    hw.when(output_free, || {
        output.valid.reset_to(0).set(steps & sending);
        output.data.set(bit);
        output.last.set(is_last);
    });
    hw.finish()
}

fn timetable(code: &ParityCode) -> Timetable {
    let (n1, n2) = (code.normal.channel_bits, code.closing.channel_bits);
    let ((normal_beats, closing_beats), latency) = (code.beats(), code.pages.clocks());
    let lookup = |word: usize| normal_beats + word * n1;
    let lookups = || (0..code.words).map(lookup);
    let closing = lookup(code.words) - LEAD;
    let takes = lookups()
        .flat_map(|step| step - normal_beats..step)
        .chain(closing - 1 - closing_beats..closing - 1);

    let mut table = Timetable::new(code.channel_bits());
    table.event("starts_block", "The first step of a block", [0]);
    table.event("takes_beat", "A source beat is taken", takes);
    table.event("looks_up", "The lookup of a normal word starts", lookups());
    table.event(
        "loads",
        "Its channel word is ready to leave",
        lookups().map(|step| step + latency),
    );
    table.event(
        "ends_first_word",
        "The last bit of a block's first word is sent",
        [lookup(1) + latency],
    );
    table.event("aims", "The syndrome becomes what the closing word must add", [closing - 3]);
    table.event("picks_list", "The closing word's last bit is chosen", [closing - 1]);
    table.event("starts_closing", "The closing word's rank is loaded", [closing]);
    table.event("enumerates", "One bit of the closing word is decided", closing + 1..=closing + n2);
    table.event("ends_closing", "The closing word sets the next state", [closing + n2 + 1]);
    table.number(
        "closing_place",
        "The place in the closing word whose weight is read",
        (0..n2).map(|place| (closing + place, place)),
    );
    table
}

struct Datapath<'m> {
    hw: &'m Builder,
    code: &'m ParityCode,
    step: TimetableRow<'m>,
    steps: Sig<'m>,
    /// Low until a frame's first word is loaded. The timetable's first steps also finish the closing
    /// word of the block before, which a new frame does not have.
    sending: Sig<'m>,
    state: Sig<'m>,
    syndrome: Sig<'m>,
}

/// What the enumeration gives in this step.
struct Enumerated<'m> {
    is_one: Sig<'m>,
    /// The syndrome that the rest of the word must add if this bit is a one.
    needed: Sig<'m>,
    /// The closing word's bits, delayed to follow the normal words with no gap.
    delayed: Sig<'m>,
    /// The state after the closing word. It is valid once the last bit is decided.
    next_state: Sig<'m>,
}

impl<'m> Datapath<'m> {
    fn new(
        hw: &'m Builder,
        code: &'m ParityCode,
        step: TimetableRow<'m>,
        steps: Sig<'m>,
        sending: Sig<'m>,
    ) -> Self {
        hw.section("The normal words and the closing word share the state and the syndrome.");
        let state = hw
            .reg("state", code.pages.state_width())
            .doc("The state of the normal code")
            .reset_to(0);
        let syndrome = hw
            .reg("syndrome", code.check.polynomial.degree())
            .doc("The block's syndrome so far; in the closing word, what that must still add");
        Self { hw, code, step, steps, sending, state, syndrome }
    }

    fn bit(&self, source: Sig<'m>, is_last: Sig<'m>) -> Sig<'m> {
        let Self { hw, code, ref step, steps, sending, state, .. } = *self;
        hw.section("A normal word is looked up, and leaves through a shift register.");
        let takes = (steps & step.get("looks_up")).named("takes_source");
        let normal = code.pages.fetch(hw, state, source.low(code.normal.source_bits), takes, steps);
        let leaving = hw
            .reg("leaving", code.normal.channel_bits)
            .doc("The bits of the normal word that are still to be sent");
        hw.when(steps, || {
            leaving.set(step.get("loads").mux(normal.word, leaving.shifted_in(hw.zeros(1))))
        });
        let closing = self.enumerate(source.low(code.closing.source_bits));
        self.follow_syndrome(normal.word, &closing);
        hw.when(steps, || {
            hw.when(step.get("ends_closing") & sending, || state.set(closing.next_state))
                .else_when(step.get("loads") & !is_last, || state.set(normal.next_state));
        });
        leaving.high(1) | closing.delayed
    }

    fn enumerate(&self, source: Sig<'m>) -> Enumerated<'m> {
        let Self { hw, code, ref step, steps, sending, state, syndrome } = *self;
        let closing = &code.closing;
        hw.section(
            "The closing word. Send a one if the rank is below the weight; otherwise subtract the weight. \
             What is left picks the next state. The weight after a one is stale, but a zero is forced there.",
        );
        let holding = closing.read_holding(hw, steps, state, syndrome);
        let is_below_split = source.resize(holding.split.width()).lt(holding.split);
        let ends_in_one = hw.held("ends_in_one", steps & step.get("picks_list"), is_below_split);
        let place = closing.read_place(
            hw,
            steps,
            step.get("closing_place"),
            concat([ends_in_one, syndrome]),
        );
        let width = closing.rank_bits();
        let rank = hw
            .reg("rank_n", width)
            .doc("The rank that is left, inverted so that one adder compares and subtracts");
        let delay = code.pages.clocks() + LEAD;
        let recent =
            hw.reg("recent_bits", delay.max(closing.d)).doc("The latest bits of the closing word");
        let may_be_one =
            (step.get("enumerates") & sending & !recent.low(closing.d).any()).named("may_be_one");
        let difference =
            (rank.resize(width + 1) + place.weight.resize(width + 1)).named("difference_n");
        let is_one = (may_be_one & difference.high(1)).named("is_one");
        let first_rank = holding.origin(ends_in_one).low(width) + source.resize(width);
        let left = (may_be_one & !difference.high(1)).mux(difference.low(width), rank);
        hw.when(steps, || {
            rank.set(step.get("starts_closing").mux(!first_rank, left));
            recent.set(recent.shifted_in(is_one));
        });
        let first = |zeros: usize| {
            hw.literal(
                closing.successors[zeros.min(closing.channel_bits)].start,
                index_width(code.normal.states()),
            )
        };
        let arms = (0..closing.d).map(|zeros| (1 << zeros, first(zeros)));
        let first = hw.case("first_successor", recent.low(closing.d), arms, first(closing.d));
        let next_state = first + (!rank).resize(state.width());
        Enumerated {
            is_one,
            needed: place.needed_after,
            delayed: recent.bit(delay - 1),
            next_state,
        }
    }

    fn follow_syndrome(&self, word: Sig<'m>, closing: &Enumerated<'m>) {
        let Self { hw, code, ref step, steps, syndrome, .. } = *self;
        hw.section("The syndrome takes in each normal word at once, and then the closing word's length in zeros.");
        let level = code
            .check
            .on_levels
            .then(|| hw.reg("level", 1).doc("The line level after the last word"));
        let p = syndrome.width();
        let after = |name: &str, word: Sig<'m>, bits: usize| {
            let all = concat([level.unwrap_or(hw.zeros(1)), syndrome, word])
                .named(&format!("{name}_terms"));
            let next = all.linear(p, |all| {
                let (high, word) = (all >> word.width(), all % (1 << word.width()));
                let before = Progress { syndrome: high as u32 % (1 << p), level: high >> p == 1 };
                code.check.after(before, word, bits).syndrome
            });
            next.named(name)
        };
        let with_word = after("with_word", word, word.width());
        let with_zeros = after("with_zeros", hw.zeros(1), code.closing.channel_bits);
        let unless_one =
            step.get("loads").mux(with_word, step.get("aims").mux(with_zeros, syndrome));
        hw.when(!step.running, || {
            level.into_iter().chain([syndrome]).for_each(|register| register.set(0))
        })
        .else_when(steps, || {
            syndrome.set(closing.is_one.mux(closing.needed, unless_one));
            if let Some(level) = level {
                level.set(level ^ closing.is_one ^ (step.get("loads") & word.parity()));
            }
        });
    }
}
