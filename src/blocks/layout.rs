//! Named fields in the words of a ROM.

use crate::rtl::Sig;

/// The name and the width of each field, the most significant first.
#[derive(Clone, Copy)]
pub(crate) struct Layout<const N: usize>(pub [(&'static str, usize); N]);

impl<const N: usize> Layout<N> {
    pub fn width(&self) -> usize {
        self.0.iter().map(|(_, width)| width).sum()
    }

    /// The word with these values, negative ones in two's complement.
    pub fn pack(&self, values: [i32; N]) -> u64 {
        self.0.iter().zip(values).fold(0, |word, (&(name, width), value)| {
            assert!((-(1 << width) / 2..1 << width).contains(&value), "{name} cannot hold {value}");
            word << width | (value & ((1 << width) - 1)) as u64
        })
    }

    /// A wire for each field of `word`, named `{prefix}_{field}`.
    pub fn unpack<'m>(&self, prefix: &str, word: Sig<'m>) -> [Sig<'m>; N] {
        let mut end = self.width();
        self.0.map(|(name, width)| {
            end -= width;
            word.slice(end..end + width).named(&format!("{prefix}_{name}"))
        })
    }

    /// The names of the fields as a Verilog concatenation, for the comment on a ROM.
    pub fn describe(&self) -> String {
        format!("{{{}}}", self.0.map(|(name, _)| name).join(", "))
    }
}
