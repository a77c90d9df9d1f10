//! Where each scheme puts the check bits among the constrained bits.

use crate::bits::Bits;
use crate::engines::error_control::reed_solomon::Blockwise;
use crate::model::Coder;

/// What a channel bit carries. Data and check bits each keep their own order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Slot {
    Data,
    Check,
    /// Always a one.
    Fixed,
}

/// The slots of a block, earliest first.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Layout(pub Vec<Slot>);

/// The most zeros that may start a block and end one.
fn edges(k: usize) -> (usize, usize) {
    (k / 2, k.div_ceil(2))
}

impl Layout {
    /// Scheme I: the check bits follow the data, with the fewest ones among them that keep k.
    pub fn appended(data: usize, checks: usize, k: usize) -> Self {
        let (leading, trailing) = edges(k);
        let ones = checks.saturating_sub(leading + trailing).div_ceil(k) + 1;
        let (mut slots, mut left) = (Vec::new(), checks);
        for room in std::iter::once(trailing).chain(std::iter::repeat_n(k, ones - 1)) {
            slots.extend(std::iter::repeat_n(Slot::Check, room.min(left)));
            slots.push(Slot::Fixed);
            left = left.saturating_sub(room);
        }
        slots.extend(std::iter::repeat_n(Slot::Check, left));
        slots.extend(std::iter::repeat_n(Slot::Data, data));
        slots.reverse();
        Self(slots)
    }

    /// Scheme II: the data has at most `tight` zeros in a row. Groups of k - `tight` bits can so go
    /// in, far enough apart that no run meets two of them. The check bits take the last of those
    /// places. Gives `None` if there are too few.
    pub fn inserted(data: usize, checks: usize, k: usize, tight: usize) -> Option<Self> {
        let ((leading, trailing), (tight_leading, tight_trailing)) = (edges(k), edges(tight));
        let inside = (tight_leading + 1..data.saturating_sub(tight_trailing)).step_by(tight + 1);
        let mut room = vec![0; leading - tight_leading];
        room.extend(inside.flat_map(|before| std::iter::repeat_n(before, k - tight)));
        room.extend(std::iter::repeat_n(data, trailing - tight_trailing));
        let mut slots = vec![Slot::Data; data + checks];
        for (index, before) in room[room.len().checked_sub(checks)?..].iter().enumerate() {
            slots[before + index] = Slot::Check;
        }
        Some(Self(slots))
    }

    /// Scheme III: the check bits take the last of the places that each word reserves.
    pub fn reserved(word_bits: usize, places: &[usize], words: usize, checks: usize) -> Self {
        let mut slots = vec![Slot::Data; words * word_bits];
        let all = (0..words).flat_map(|word| places.iter().map(move |at| word * word_bits + at));
        for (index, place) in all.rev().enumerate() {
            slots[place] = if index < checks { Slot::Check } else { Slot::Fixed };
        }
        Self(slots)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn places(&self, slot: Slot) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(move |&place| self.0[place] == slot)
    }

    pub fn count(&self, slot: Slot) -> usize {
        self.places(slot).count()
    }

    /// The place of each bit of the data and then of each check bit.
    pub fn order(&self) -> Vec<usize> {
        self.places(Slot::Data).chain(self.places(Slot::Check)).collect()
    }

    /// Takes the data and then the check bits, and puts each in its slot.
    pub fn spreader_model(&self) -> Box<dyn Coder> {
        let (order, length) = (self.order(), self.len());
        Blockwise::boxed(order.len(), move |ordered, out| {
            let mut block = Bits::ones(length);
            order.iter().zip(ordered.bits.iter()).for_each(|(&place, bit)| block.set(place, bit));
            out.push(&block, 0);
        })
    }

    /// The inverse of [`Self::spreader_model`]. Each bit keeps its flags.
    pub fn gatherer_model(&self) -> Box<dyn Coder> {
        let order = self.order();
        Blockwise::boxed(self.len(), move |block, out| {
            for &place in &order {
                out.push_value(block.bits.value(place, 1), 1, block.flags(place..place + 1));
            }
        })
    }
}
