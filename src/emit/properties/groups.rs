//! Follows one group of beats through the encoder and the decoder by counting the groups ahead of
//! it.
//!
//! A model checker must find how each count depends on the state of the circuits. That is far
//! easier for words than for beats, and for one circuit than for two. So a group is a word where it
//! can be, and it is counted through the encoder and the decoder in turn where it can be.

use num_integer::lcm;

use super::never;
use super::round_trip::Streams;
use crate::blocks::counter::Counter;
use crate::core::Core;
use crate::cosim::{Stimulus, latency};
use crate::design::{Framing, Side};
use crate::rtl::{Builder, Sig, width_for};

/// How the streams of a core fall into groups. `tlast` always ends one.
pub(super) struct Groups {
    /// The source beats in a group: the fewest that hold whole words. `None` if padding can add a
    /// further group to a frame; a group is then a whole frame.
    beats: Option<usize>,
    /// The channel beats that carry one group. `None` if that varies, or other bits are sent too.
    channel_beats: Option<usize>,
    /// Far more beats than the two circuits can hold.
    room: usize,
}

/// The group that the solver picked.
pub(super) struct Group<'m> {
    /// It has started at the encoder.
    pub has_started: Sig<'m>,
    /// The beat that is being sent is the last of a group.
    pub ends: Sig<'m>,
    /// All groups before it have left the decoder.
    pub is_due: Sig<'m>,
}

/// Where the groups of one stream start and end.
struct Bounds<'m> {
    /// The first beat of a group passes in this clock.
    starts: Sig<'m>,
    /// The present beat is the last of its group.
    ends: Sig<'m>,
}

impl Groups {
    /// Chooses the groups by running the model on some frames. A wrong choice could make a proof
    /// fail, but never make one pass.
    pub fn of(core: &Core) -> Self {
        let (shape, channel_width) = (core.shape(), core.channel_width());
        let bits = lcm(shape.source_bits, core.data_width());
        let channel_bits = bits / shape.source_bits * shape.channel_bits;
        let (mut come_back, mut cross) = (true, channel_bits.is_multiple_of(channel_width));
        let [mut encoder, mut decoder] = Side::BOTH.map(|side| core.model(side));
        for frame in Stimulus::new(core, 0).frames(64) {
            let (groups, channel) = (frame.len().div_ceil(bits), encoder.frame(&frame));
            come_back &= decoder.frame(&channel).len().div_ceil(bits) == groups;
            cross &= channel.len().div_ceil(channel_bits) == groups;
        }
        let is_fixed = !matches!(shape.framing, Framing::Variable { .. });

        let held = |side| latency(core, side) as usize + core.netlist(side).ram_bits();
        let word = (shape.source_bits + channel_width).div_ceil(core.data_width());
        Self {
            beats: come_back.then_some(bits / core.data_width()),
            channel_beats: (come_back && cross && is_fixed).then_some(channel_bits / channel_width),
            room: 4 * (Side::BOTH.map(held).iter().sum::<usize>() + 2 * word),
        }
    }

    /// The most beats of one group that can be on their way.
    pub fn most_beats(&self) -> usize {
        self.beats.unwrap_or(self.room)
    }

    pub fn pick<'m>(&self, hw: &'m Builder, streams: Streams<'m>) -> Group<'m> {
        let Streams { sent, is_new, channel, received } = streams;
        hw.section("The solver picks a group of beats. Those before it are counted in and out.");
        let source = bounds(hw, "sent", self.beats, is_new, sent.last);
        let has_started = from_now_on(
            hw,
            "following",
            source.starts
                & hw.input("any_group", 1).doc("The solver picks the group that starts now"),
        );
        let (mut enters, mut has_entered) = (source.starts, has_started);
        if self.channel_beats.is_some() {
            let stalled = hw.reg("channel_stalled", 1).reset_to(0);
            stalled.set(channel.valid & !channel.ready);
            let crosses =
                bounds(hw, "channel", self.channel_beats, channel.valid & !stalled, channel.last)
                    .starts;
            let is_next = self.count(hw, "in_encoder", [enters, crosses], has_entered);
            (enters, has_entered) = (crosses, from_now_on(hw, "has_crossed", crosses & is_next));
        }
        let sink = bounds(hw, "received", self.beats, received.moves(), received.last);
        let is_due =
            self.count(hw, "ahead_of_sink", [enters, received.moves() & sink.ends], has_entered);
        Group { has_started, ends: source.ends, is_due }
    }

    /// Counts the groups that are ahead of the picked one between two points of the round trip. The
    /// result is high once the picked group has entered and none is left ahead of it.
    fn count<'m>(
        &self,
        hw: &'m Builder,
        name: &str,
        [enters, leaves]: [Sig<'m>; 2],
        has_entered: Sig<'m>,
    ) -> Sig<'m> {
        let width = width_for(self.room / self.beats.unwrap_or(1) + 8);
        let count = hw.reg(name, width).doc("Groups before the picked one").reset_to(0);
        let is_first = (count.eq(0) & has_entered).named(&format!("none_{name}"));
        count.set(
            count + (enters & !has_entered).resize(width) - (leaves & !is_first).resize(width),
        );
        never(hw, name, "Beats are lost or made up", count.all());
        is_first
    }
}

fn bounds<'m>(
    hw: &'m Builder,
    name: &str,
    beats: Option<usize>,
    passes: Sig<'m>,
    last: Sig<'m>,
) -> Bounds<'m> {
    let Some(beats) = beats else {
        let between = hw.reg(&format!("{name}_between_frames"), 1).reset_to(1);
        hw.when(passes, || between.set(last));
        return Bounds { starts: passes & between, ends: last };
    };
    let place = Counter::up(
        hw,
        &format!("{name}_place"),
        "The position of the present beat in its group",
        beats,
    );
    hw.when(passes & last, || place.restart()).else_when(passes, || place.step());
    Bounds { starts: passes & place.value.eq(0), ends: last | place.at_end }
}

/// High from the clock of `event` on.
fn from_now_on<'m>(hw: &'m Builder, name: &str, event: Sig<'m>) -> Sig<'m> {
    let earlier = hw.reg(&format!("{name}_earlier"), 1).reset_to(0);
    let now = (earlier | event).named(name);
    earlier.set(now);
    now
}
