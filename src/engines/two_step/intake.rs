//! The input side of a block coder, which counts the beats of each block and pads a short one.

use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::rtl::{Builder, Sig};

/// The present input beat. If a frame ends inside a block, beats of zeros complete the block.
#[derive(Clone, Copy)]
pub(super) struct Intake<'m> {
    pub value: Sig<'m>,
    /// The beat came with an error flag, or is padding.
    pub is_bad: Sig<'m>,
    /// A beat is on offer, from the input or as padding.
    pub valid: Sig<'m>,
    /// The beat is taken in this clock.
    pub steps: Sig<'m>,
    /// The place of the beat in its block.
    pub place: Counter<'m>,
    /// `tlast` came with this beat, or with an earlier one of this block.
    pub ends_frame: Sig<'m>,
}

impl<'m> Intake<'m> {
    /// Takes beats while `is_open`, `length` to a block. Without `pads` no padding logic is built,
    /// so every frame must be whole blocks.
    pub fn new(
        hw: &'m Builder,
        input: Axis<'m>,
        length: usize,
        is_open: Sig<'m>,
        pads: bool,
    ) -> Self {
        let place = Counter::up(hw, "place", "The place of the present beat in its block", length);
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
