//! Takes a stream in whole blocks.

use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Sig};

/// The present beat of a stream in which flagged zeros complete the last block of a frame.
#[derive(Clone, Copy)]
pub(super) struct Intake<'m> {
    pub value: Sig<'m>,
    /// The beat is flagged, or is padding.
    pub is_bad: Sig<'m>,
    /// There is a beat.
    pub valid: Sig<'m>,
    /// It is taken in this clock.
    pub steps: Sig<'m>,
    pub place: Counter<'m>,
    /// The frame ends with this block, as far as is known at this beat.
    pub ends_frame: Sig<'m>,
}

impl<'m> Intake<'m> {
    /// Takes beats while `is_open`, `length` to a block. Unless `pads`, frames are whole blocks.
    pub fn new(
        hw: &'m Builder,
        input: Axis<'m>,
        length: usize,
        is_open: Sig<'m>,
        pads: bool,
    ) -> Self {
        let place = Counter::up(hw, "place", "Of the present beat in its block", length);
        let padding = if pads {
            hw.reg("padding", 1).doc("tlast came early: zeros complete the block").reset_to(0)
        } else {
            hw.zeros(1)
        };
        let ends_frame = (input.last | padding).named("ends_frame");
        let valid = (input.valid | padding).named("has_beat");
        let steps = (is_open & valid).named("steps");
        input.ready.drive(is_open & !padding);
        hw.when(steps, || {
            place.step();
            if pads {
                padding.set(ends_frame & !place.at_end);
            }
        });
        let value = padding.mux(0, input.data).named("value");
        let is_bad = input.user.map_or(padding, |user| user | padding);
        Self { value, is_bad, valid, steps, place, ends_frame }
    }
}
