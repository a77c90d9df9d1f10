//! The front of the decoder circuit, which sees the channel bits in the order of time.

use super::Entries;
use crate::blocks::axis::Axis;
use crate::engines::dklr::design::Dklr;
use crate::rtl::{Builder, Sig, concat};

/// The buffer behind the receiver.
#[derive(Clone, Copy)]
pub(super) struct Intake<'m> {
    pub has_room: Sig<'m>,
    /// A beat goes into the buffer in this clock. The receiver drives this wire.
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
    let padding = hw
        .reg("padding", 1)
        .doc("tlast came early, so zeros are taken in place of input")
        .reset_to(0);
    input.ready.drive(intake.has_room & !padding);
    intake.takes.drive(intake.has_room & (input.valid | padding));
    let bits = (input.data & !padding.repeat(width)).named("channel_bits");
    let ending = (input.last | padding).named("ending").doc("tlast is here, or has come");
    let ends_frame = (ending & intake.ends_block).named("ends_frame");
    hw.when(intake.takes, || padding.set(ending & !intake.ends_block));

    // Gives `new` with the `length` bits that came before it in its frame on its left.
    let with_history = |name: &str, doc: &str, length: usize, new: Sig<'m>| {
        if length == 0 {
            return new;
        }
        let history = hw.reg(name, length).doc(doc).reset_to(0);
        hw.when(intake.takes, || history.set(ends_frame.mux(0, history.shifted_in(new))));
        concat([history, new])
    };
    let before = |line: Sig<'m>, distance: usize| line.slice(distance..distance + width);
    let ones = with_history("recent_ones", "Which of the last d bits are ones", limits.d, bits);
    let zeros = with_history(
        "recent_zeros",
        "Which of the last k bits are zeros",
        limits.k.unwrap_or(0),
        !bits,
    );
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
    let breaks_limit = (padding.repeat(width) | (bits & too_near) | too_far)
        .named("breaks_limit")
        .doc("The bit is padding, a one too soon after a one, or a zero too many");

    let (is_one, word_ones) = match code.merging.pivot_distances() {
        Some((_, to_next)) => {
            let restored = (bits | (before(ends, 1) & before(ones, to_next)))
                .named("restored_bits")
                .doc("The bits, with the first one of a word put back if merging moved it");
            (
                restored,
                with_history("restored_ones", "The last d of `restored_bits`", limits.d, restored),
            )
        }
        None => (bits, ones),
    };
    let forced = (1..=limits.d).rev().fold(hw.zeros(width), |earlier, distance| {
        (earlier | before(word_ones, distance)) & !before(ends, distance)
    });
    (
        Entries {
            breaks_limit,
            may_be_one: (!forced)
                .named("may_be_one")
                .doc("None of the d bits before it in its word is a one"),
            is_one,
        },
        ends_frame,
    )
}
