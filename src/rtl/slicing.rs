//! Takes signals apart and puts them together.

use std::ops::Range;

use num_bigint::BigUint;
use num_traits::One;

use super::netlist::Op;
use super::{Sig, index_width};

/// Joins signals, the most significant first.
#[track_caller]
pub(crate) fn concat<'m>(parts: impl IntoIterator<Item = Sig<'m>>) -> Sig<'m> {
    let mut joined: Vec<Sig> = Vec::new();
    for part in parts.into_iter().flat_map(Sig::parts) {
        match joined.last().and_then(|last| last.fused_with(part)) {
            Some(fused) => *joined.last_mut().expect("just seen") = fused,
            None => joined.push(part),
        }
    }
    match joined[..] {
        [] => panic!("nothing to join"),
        [only] => only,
        [first, ..] => {
            first.builder.node(Op::Concat, &joined, joined.iter().map(|part| part.width()).sum())
        }
    }
}

impl<'m> Sig<'m> {
    #[track_caller]
    pub fn slice(self, range: Range<usize>) -> Self {
        assert!(
            !range.is_empty() && range.end <= self.width(),
            "bits {range:?} of {}",
            self.width()
        );
        if range.len() == self.width() {
            return self;
        }
        match self.node().op {
            Op::Net { net, low } => {
                self.builder.node(Op::Net { net, low: low + range.start }, &[], range.len())
            }
            Op::Literal(value) => self
                .builder
                .literal((value >> range.start) % (BigUint::one() << range.len()), range.len()),
            Op::Not => !self.args()[0].slice(range),
            Op::Concat => {
                let mut high = self.width();
                concat(self.args().into_iter().filter_map(|part| {
                    let low = high - part.width();
                    let (start, end) = (range.start.max(low), range.end.min(high));
                    high = low;
                    (start < end).then(|| part.slice(start - low..end - low))
                }))
            }
            _ => panic!("Verilog can only slice a named signal: use `named` first"),
        }
    }

    #[track_caller]
    pub fn bit(self, index: usize) -> Self {
        self.slice(index..index + 1)
    }

    #[track_caller]
    pub fn low(self, width: usize) -> Self {
        self.slice(0..width)
    }

    #[track_caller]
    pub fn high(self, width: usize) -> Self {
        self.slice(self.width() - width..self.width())
    }

    /// Equal pieces, the most significant first.
    #[track_caller]
    pub fn chunks(self, width: usize) -> Vec<Self> {
        assert!(self.width().is_multiple_of(width), "{width} does not divide {}", self.width());
        (0..self.width() / width)
            .rev()
            .map(|index| self.slice(index * width..(index + 1) * width))
            .collect()
    }

    /// `width` bits from a variable offset. They must lie inside the signal whenever they matter.
    #[track_caller]
    pub fn window(self, offset: Self, width: usize) -> Self {
        if width == self.width() {
            return self;
        }
        self.builder.node(
            Op::Window(self.whole_net()),
            &[offset.resize(index_width(self.width()))],
            width,
        )
    }

    /// Adds zeros on the left, or drops bits there.
    #[track_caller]
    pub fn resize(self, width: usize) -> Self {
        match width.checked_sub(self.width()) {
            None | Some(0) => self.low(width),
            Some(extra) => concat([self.builder.zeros(extra), self]),
        }
    }

    /// The next value of a shift register that takes `new` in on the right.
    #[track_caller]
    pub fn shifted_in(self, new: Self) -> Self {
        concat([self, new]).low(self.width())
    }

    #[track_caller]
    pub fn reversed(self) -> Self {
        concat(self.chunks(1).into_iter().rev())
    }

    pub fn repeat(self, times: usize) -> Self {
        if times == 1 || self.known().is_some() {
            return concat(vec![self; times]);
        }
        self.builder.node(Op::Repeat, &[self], self.width() * times)
    }

    fn parts(self) -> Vec<Self> {
        if self.node().op == Op::Concat { self.args() } else { vec![self] }
    }

    /// One signal for two neighbours in a concatenation, if there is one.
    fn fused_with(self, right: Self) -> Option<Self> {
        let width = self.width() + right.width();
        match (self.node().op, right.node().op) {
            (Op::Literal(high), Op::Literal(low)) => {
                Some(self.builder.literal(high << right.width() | low, width))
            }
            (Op::Net { net: left, low: start }, Op::Net { net, low })
                if left == net && start == low + right.width() =>
            {
                Some(self.builder.node(Op::Net { net, low }, &[], width))
            }
            (Op::Not, Op::Not) => Some(!self.negated()?.fused_with(right.negated()?)?),
            _ => None,
        }
    }
}
