//! The cuts, and the pointers that stand for them.

use super::design::{Method, Seqrep};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cut {
    /// k + 1 zeros after this many bits; in methods B and C, the one that follows them too.
    Inner(usize),
    /// k + 1 zeros before the final one.
    End,
    /// This many zeros at the front; in methods B and C, the one that follows them too.
    Front(usize),
}

/// The bits that stand for a cut. They are sent least significant bit first, so the decoder, which
/// reads from the right, meets the most significant first.
#[derive(Clone, Copy)]
pub(super) struct Pointer {
    pub value: usize,
    pub width: usize,
}

impl Pointer {
    pub fn bits(self) -> impl Iterator<Item = bool> {
        (0..self.width).map(move |place| self.value >> place & 1 == 1)
    }

    /// The value of the last `width` bits, if there are so many.
    fn ending(bits: &[bool], width: usize) -> Option<usize> {
        let last = &bits[bits.len().checked_sub(width)?..];
        Some(last.iter().rev().fold(0, |value, &bit| value << 1 | usize::from(bit)))
    }
}

impl Seqrep {
    /// The width of the pointer to an inner cut.
    pub fn pointer_bits(&self) -> usize {
        self.k - 1 + self.method as usize
    }

    /// The value of the pointer to an inner cut with no bits before it.
    pub fn first_pointer(&self) -> usize {
        match (self.method, self.concatenates) {
            (Method::A, false) | (Method::C, true) => 0,
            (Method::A, true) | (Method::B, false) => 1,
            (Method::B, true) => 2,
            (Method::C, false) => 4,
        }
    }

    /// In method C, values from here up would look like the suffix, so they wrap round to 0.
    pub fn pointer_modulus(&self) -> Option<usize> {
        (self.method == Method::C && !self.concatenates).then(|| (2 << self.k) - 4)
    }

    /// The cuts at the front and at the end, with their pointers, which are shorter than those of
    /// inner cuts. No pointer ends with another, so they can be told apart from the right.
    pub fn short_pointers(&self) -> Vec<(Cut, Pointer)> {
        let (k, width) = (self.k, self.pointer_bits() - 1);
        let front = self.concatenates.then_some((Cut::Front(k), Pointer { value: 0, width }));
        let end = |value| (Cut::End, Pointer { value, width });
        match self.method {
            Method::A => Vec::from_iter(front),
            Method::B => front.into_iter().chain([end((1 << width) - 1)]).collect(),
            Method::C if !self.concatenates => vec![end(1)],
            Method::C => {
                // They share the highest top bits that cannot be mistaken for the suffix.
                let (leading, trailing) = (self.most_leading(), self.most_trailing());
                let top = (1 << leading) - (1 << (leading + 1 - trailing)) - 1;
                let front = |zeros: usize| {
                    (
                        Cut::Front(zeros),
                        Pointer { value: top << (zeros - leading) | 1, width: zeros },
                    )
                };
                (leading + 1..=k).map(front).chain([end(top << trailing)]).collect()
            }
        }
    }

    pub fn shortest_pointer(&self) -> usize {
        let widths = self.short_pointers().into_iter().map(|(_, pointer)| pointer.width);
        widths.min().unwrap_or(self.pointer_bits())
    }

    pub fn short_pointer(&self, cut: Cut) -> Option<Pointer> {
        let known = self.short_pointers().into_iter().find(|(known, _)| *known == cut);
        known.map(|(_, pointer)| pointer)
    }

    pub fn pointer(&self, cut: Cut) -> Pointer {
        let Cut::Inner(place) = cut else {
            return self.short_pointer(cut).expect("the method makes only its own cuts");
        };
        let value = (self.first_pointer() + place) % self.pointer_modulus().unwrap_or(usize::MAX);
        Pointer { value, width: self.pointer_bits() }
    }

    /// The cut whose pointer ends `bits`, and the width of that pointer. A value that no cut has
    /// points past the end of any word.
    pub fn read_pointer(&self, bits: &[bool]) -> Option<(Cut, usize)> {
        for (cut, Pointer { value, width }) in self.short_pointers() {
            if Pointer::ending(bits, width) == Some(value) {
                return Some((cut, width));
            }
        }
        let (first, width) = (self.first_pointer(), self.pointer_bits());
        let value = Pointer::ending(bits, width)?;
        let unwrapped = || self.pointer_modulus().map(|modulus| value + modulus - first);
        let place = value.checked_sub(first).or_else(unwrapped).unwrap_or(usize::MAX);
        Some((Cut::Inner(place), width))
    }

    pub fn zeros_in(&self, cut: Cut) -> usize {
        if let Cut::Front(zeros) = cut { zeros } else { self.k + 1 }
    }
}
