//! The front of the decoder circuit, which sees the channel bits in the order of time.

use super::Entries;
use crate::blocks::axis::Axis;
use crate::engines::dklr::design::Dklr;
use crate::rtl::{Builder, Sig, concat};

/// The buffer behind the receiver.
#[derive(Clone, Copy)]
pub(super) struct Intake<'m> {
    pub has_room: Sig<'m>,
    /// The receiver drives it: a beat goes in.
    pub takes: Sig<'m>,
    /// A 1 for each bit of that beat that is the last of its word.
    pub word_ends: Sig<'m>,
    /// A frame may end with that beat.
    pub ends_block: Sig<'m>,
}

/// Gives the entries of the beat, and whether it ends a frame.
pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &Dklr,
    input: Axis<'m>,
    intake: Intake<'m>,
) -> (Entries<'m>, Sig<'m>) {
    hw.section("Receive: check the runs, and complete with zeros a word that tlast cuts short.");
    let (limits, width) = (code.merging.limits, input.data.width());
    let padding = hw.reg("padding", 1).reset_to(0);
    input.ready.drive(intake.has_room & !padding);
    intake.takes.drive(intake.has_room & (input.valid | padding));
    let bits = (input.data & !padding.repeat(width)).named("channel_bits");
    let ending = (input.last | padding).named("ending");
    let ends_frame = (ending & intake.ends_block).named("ends_frame");
    hw.when(intake.takes, || padding.set(ending & !intake.ends_block));

    // A beat with the bits before it in its frame on the left.
    let with_history = |name: &str, doc: &str, length: usize, new: Sig<'m>| {
        if length == 0 {
            return new;
        }
        let history = hw.reg(name, length).doc(doc).reset_to(0);
        hw.when(intake.takes, || history.set(ends_frame.mux(0, history.shifted_in(new))));
        concat([history, new])
    };
    let before = |line: Sig<'m>, distance: usize| line.slice(distance..distance + width);
    let ones = with_history("recent_ones", "The last d bits", limits.d, bits);
    let zeros =
        with_history("recent_zeros", "The last k bits, inverted", limits.k.unwrap_or(0), !bits);
    let ends = with_history(
        "recent_ends",
        "Which of the last d bits end a word",
        limits.d,
        intake.word_ends,
    );

    let too_near =
        (1..=limits.d).fold(hw.zeros(width), |any, distance| any | before(ones, distance));
    let too_far = limits.k.map_or(hw.zeros(width), |k| {
        concat((0..width).rev().map(|place| zeros.slice(place..place + k + 1).all()))
    });
    let breaks_limit = (padding.repeat(width) | (bits & too_near) | too_far).named("breaks_limit");

    let (is_one, word_ones) = match code.merging.pivot_distances() {
        Some((_, to_next)) => {
            let restored =
                (bits | (before(ends, 1) & before(ones, to_next))).named("restored_bits");
            (
                restored,
                with_history(
                    "restored_ones",
                    "With the first ones that merging moved",
                    limits.d,
                    restored,
                ),
            )
        }
        None => (bits, ones),
    };
    let forced = (1..=limits.d).rev().fold(hw.zeros(width), |earlier, distance| {
        (earlier | before(word_ones, distance)) & !before(ends, distance)
    });
    (Entries { breaks_limit, may_be_one: (!forced).named("may_be_one"), is_one }, ends_frame)
}
