//! The decoder after the encoder returns the data with no error flag.
//!
//! The solver picks one beat of one group, and counters follow it through the link. It can pick
//! any, so what holds for that beat holds for all. A group is a word where it can be, and otherwise
//! a frame: counts of whole words have far simpler invariants than counts of beats.

use num_integer::lcm;

use super::{attach, cover, never, sink, source};
use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::cosim::{Stimulus, latency};
use crate::link::{Core, Side};
use crate::model::Stream;
use crate::rtl::{Builder, Sig, concat, width_for};

pub(super) fn build(m: &Builder, core: &Core) {
    let (sent, channel_in) = attach(m, core, Side::Encoder);
    let (channel_out, received) = attach(m, core, Side::Decoder);
    let is_new = source::data_and(m, core, sent, core.controls());
    sink(m, received);
    join(m, channel_in, channel_out);

    m.section("No beat carries an error flag.");
    let lanes = received.user().chunks(core.shape().flag_bits());
    let has_error = m.any(lanes.iter().map(|flags| flags.bit(0)));
    never(m, "error_flag", "The decoder flags an error", received.valid & has_error);
    if let Some(refuses) = channel_in.user {
        never(m, "refusal", "The encoder flags a defined symbol", channel_in.valid & refuses.any());
    }
    let controls = concat(lanes.iter().map(|flags| flags.bit(1)));
    let got = concat([controls, received.data]).named("got");
    let offered = concat(sent.user.into_iter().chain([sent.data])).resize(got.width());

    let link =
        Link { m, sent, is_new, received, group: group_beats(core), room: most_inside(core) };
    link.check_beat(link.pick_group(), offered, got);
}

fn join<'m>(m: &'m Builder, from: Axis<'m>, to: Axis<'m>) {
    m.section("The channel may hold a beat up for any time.");
    let shown = m.reg("shown", 1).doc("The decoder has seen the beat, so it must stay").reset_to(0);
    let is_open = (shown | m.input("any_open", 1)).named("is_open");
    to.data.drive(from.data);
    to.last.drive(from.last);
    to.valid.drive(from.valid & is_open);
    from.ready.drive(to.ready & is_open);
    shown.set(to.valid & !to.ready);
}

/// The beats in the fewest whole words, unless the padding of a frame can reach past them.
fn group_beats(core: &Core) -> Option<usize> {
    let bits = lcm(core.shape().source_bits, core.data_width());
    let [mut encoder, mut decoder] = Side::BOTH.map(|side| core.model(side));
    let stays_inside = |frame: &Stream| {
        decoder.frame(&encoder.frame(frame)).len() <= frame.len().next_multiple_of(bits)
    };
    Stimulus::new(core, 0).frames(64).iter().all(stays_inside).then(|| bits / core.data_width())
}

/// Far more beats than the two circuits can hold.
fn most_inside(core: &Core) -> usize {
    let held = |side| latency(core, side) as usize + core.netlist(side).ram_bits();
    let word = (core.shape().source_bits + core.channel_width()).div_ceil(core.data_width());
    4 * (Side::BOTH.map(held).iter().sum::<usize>() + 2 * word)
}

/// The two ends of the link.
#[derive(Clone, Copy)]
struct Link<'m> {
    m: &'m Builder,
    sent: Axis<'m>,
    /// A beat counts as sent once it is offered, since the encoder may use it before taking it.
    is_new: Sig<'m>,
    received: Axis<'m>,
    /// The beats in a group, if `tlast` does not end it sooner.
    group: Option<usize>,
    /// The counters reach at least this far.
    room: usize,
}

/// The group that the solver picked.
struct Group<'m> {
    /// It has started at the encoder.
    has_started: Sig<'m>,
    /// The beat that is being sent is the last of a group.
    ends: Sig<'m>,
    /// All groups before it have left the decoder.
    is_due: Sig<'m>,
}

impl<'m> Link<'m> {
    fn ends_group(self, name: &str, moves: Sig<'m>, last: Sig<'m>) -> Sig<'m> {
        let Some(beats) = self.group else { return last };
        let place =
            Counter::up(self.m, &format!("{name}_place"), "Of the beat in its group", beats);
        self.m.when(moves & last, || place.restart()).else_when(moves, || place.step());
        (last | place.at_end).named(&format!("{name}_ends_group"))
    }

    fn pick_group(self) -> Group<'m> {
        let Self { m, sent, is_new, received, room, .. } = self;
        m.section("The solver picks a group of beats. Those before it are counted in and out.");
        let ends = self.ends_group("sent", is_new, sent.last);
        let ends_out = self.ends_group("received", received.moves(), received.last);
        let between = m.reg("between_groups", 1).reset_to(1);
        let picked = m.reg("group_picked", 1).reset_to(0);
        let has_started = (picked | between & m.input("any_group", 1)).named("following");
        let earlier = m.reg("earlier_groups", width_for(room)).reset_to(0);
        let is_due = (earlier.eq(0) & has_started).named("group_is_due");
        let enters = (is_new & ends & !has_started).named("group_enters");
        let leaves = (received.moves() & ends_out & !is_due).named("group_leaves");
        picked.set(has_started);
        m.when(is_new, || between.set(ends));
        earlier.set(earlier + enters.resize(earlier.width()) - leaves.resize(earlier.width()));
        never(m, "count", "Beats are lost or made up", earlier.all());
        Group { has_started, ends, is_due }
    }

    fn check_beat(self, group: Group<'m>, offered: Sig<'m>, got: Sig<'m>) {
        let Self { m, sent, is_new, received, .. } = self;
        let count_width = width_for(self.group.unwrap_or(self.room));
        m.section("The solver picks a beat of that group. Those before it are counted in and out.");
        let picked = m.reg("beat_picked", 1).reset_to(0);
        let returned = m.reg("beat_returned", 1).reset_to(0);
        let earlier = m.reg("earlier_beats", count_width).reset_to(0);
        let kept = m.reg("picked_beat", got.width() + 1).doc("{tlast, control flags, tdata}");
        let is_candidate = (is_new & group.has_started & !picked).named("is_candidate");
        let picks = (is_candidate & (m.input("any_beat", 1) | group.ends)).named("picks");
        let ahead = (earlier + (is_candidate & !picks).resize(count_width)).named("ahead");
        let wanted = picked.mux(kept, concat([sent.last, offered])).named("wanted");
        let arrives = (received.moves() & group.is_due & !returned).named("arrives");
        let returns = (arrives & ahead.eq(0)).named("returns");
        picked.set(picked | picks);
        returned.set(returned | returns);
        kept.set(wanted);
        earlier.set(ahead - (arrives & !returns).resize(count_width));

        let ends_early = arrives & received.last & !(returns & wanted.high(1));
        let differs = got.ne(wanted.low(got.width()));
        never(m, "lost", "Beats go in and do not come out", earlier.all());
        never(m, "extra", "A beat comes out that did not go in", returns & !picked & !picks);
        never(m, "data", "A beat comes back changed", returns & differs);
        never(m, "last", "A frame comes back too short", ends_early);
        cover(m, "A beat that is not zero comes back", returns & received.data.any());

        m.section("Only zeros follow the last beat of a frame.");
        let padding = m.reg("padding", 1).reset_to(0);
        m.when(received.moves(), || {
            padding.set((padding | returns & wanted.high(1)) & !received.last)
        });
        never(
            m,
            "padding",
            "A frame is padded with more than zeros",
            padding & received.valid & got.any(),
        );
    }
}
