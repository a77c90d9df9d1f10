//! Signals and the operations on them. Constants fold, so one circuit can serve every parameter.

use std::ops::{self, Range};

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::netlist::{Binary, Driver, Item, NetId, Node, NodeId, Op, Statement};
use super::{Builder, index_width};

/// An unsigned value of fixed width in a module under construction. Bit 0 is the least significant.
#[derive(Clone, Copy)]
pub(crate) struct Sig<'m> {
    pub(super) builder: &'m Builder,
    pub(super) id: NodeId,
}

/// A signal, or a number that takes the width of the signal it meets.
pub(crate) trait Operand<'m>: Copy {
    fn own_width(self) -> Option<usize> {
        None
    }

    #[track_caller]
    fn sized(self, builder: &'m Builder, width: usize) -> Sig<'m>;
}

impl<'m> Operand<'m> for Sig<'m> {
    fn own_width(self) -> Option<usize> {
        Some(self.width())
    }

    fn sized(self, _: &'m Builder, width: usize) -> Sig<'m> {
        assert!(
            self.width() == width,
            "a signal of {} bits where {width} are needed",
            self.width()
        );
        self
    }
}

macro_rules! number_operands {
    ($($number:ty),+) => {$(
        impl<'m> Operand<'m> for $number {
            fn sized(self, builder: &'m Builder, width: usize) -> Sig<'m> {
                builder.literal(u64::try_from(self).expect("signals are unsigned"), width)
            }
        }
    )+};
}
number_operands!(i32, u32, u64, usize, bool);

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

/// Naming and driving.
impl<'m> Sig<'m> {
    pub fn width(self) -> usize {
        self.builder.module.borrow().nodes[self.id].width
    }

    /// A wire with this value. Name whatever is used twice, or means something.
    #[track_caller]
    pub fn named(self, name: &str) -> Self {
        if self.known().is_some() {
            return self;
        }
        let wire = self.builder.wire(name, self.width());
        wire.drive(self);
        wire
    }

    /// Puts a comment on a port, register, wire or constant.
    #[track_caller]
    pub fn doc(self, text: &str) -> Self {
        if self.known().is_none() {
            let net = self.whole_net();
            self.builder.module.borrow_mut().nets[net].doc = text.to_owned();
        }
        self
    }

    /// Gives a wire or an output its value.
    #[track_caller]
    pub fn drive(self, value: impl Operand<'m>) {
        self.drive_with(Driver::Expression(self.like(value).id));
    }

    /// Gives a register the value that it takes under `rst`.
    #[track_caller]
    pub fn reset_to(self, value: impl Operand<'m>) -> Self {
        let value = self.like(value).constant_value().expect("a reset value is a constant");
        self.with_register(|reset, _| *reset = Some(value));
        self
    }

    /// Gives a register its next value, under the enclosing [`Builder::when`]s.
    #[track_caller]
    pub fn set(self, value: impl Operand<'m>) {
        let value = self.like(value);
        let current = self.builder.module.borrow().sections.len() - 1;
        let owner = self.with_register(|_, section| *section.get_or_insert(current));
        assert!(owner == current, "a register is set in two sections");
        self.builder.add_statement(Statement::Set { register: self.whole_net(), value: value.id });
    }

    #[track_caller]
    pub(super) fn drive_with(self, driver: Driver) {
        let net = self.whole_net();
        let before =
            std::mem::replace(&mut self.builder.module.borrow_mut().nets[net].driver, driver);
        assert!(before == Driver::Open, "this signal already has a driver");
        self.builder.add_item(Item::Drive(net));
    }

    #[track_caller]
    fn with_register<T>(
        self,
        change: impl FnOnce(&mut Option<BigUint>, &mut Option<usize>) -> T,
    ) -> T {
        let net = self.whole_net();
        let net = &mut self.builder.module.borrow_mut().nets[net];
        if net.driver == Driver::Open && net.port.is_some() {
            net.driver = Driver::Register { reset: None, section: None };
        }
        let Driver::Register { reset, section } = &mut net.driver else {
            panic!("{} is not a register", net.name);
        };
        change(reset, section)
    }

    #[track_caller]
    fn whole_net(self) -> NetId {
        self.as_net().expect("this needs a whole named signal")
    }

    fn as_net(self) -> Option<NetId> {
        let Op::Net { net, low: 0 } = self.node().op else { return None };
        (self.builder.module.borrow().nets[net].width == self.width()).then_some(net)
    }

    fn node(self) -> Node {
        self.builder.module.borrow().nodes[self.id].clone()
    }

    fn args(self) -> Vec<Self> {
        self.node().args.into_iter().map(|id| Sig { id, ..self }).collect()
    }

    #[track_caller]
    fn like(self, value: impl Operand<'m>) -> Self {
        value.sized(self.builder, self.width())
    }

    fn known(self) -> Option<BigUint> {
        match self.node().op {
            Op::Literal(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn known_bit(self) -> Option<bool> {
        self.known().map(|value| !value.is_zero())
    }

    /// The value of a literal or of a `localparam`.
    fn constant_value(self) -> Option<BigUint> {
        self.known().or_else(|| match &self.builder.module.borrow().nets[self.as_net()?].driver {
            Driver::Constant(value) => Some(value.clone()),
            _ => None,
        })
    }

    fn mask(self) -> BigUint {
        (BigUint::one() << self.width()) - 1_u8
    }
}

/// Taking apart and putting together.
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
            _ => None,
        }
    }
}

/// Logic and arithmetic. The operators `! & | ^ + - *` keep the width, and wrap.
impl<'m> Sig<'m> {
    /// `if_one` when this bit is 1, else `if_zero`. Two bare numbers give one bit.
    #[track_caller]
    pub fn mux(self, if_one: impl Operand<'m>, if_zero: impl Operand<'m>) -> Self {
        assert_eq!(self.width(), 1, "the width of a condition");
        let width = if_one.own_width().or(if_zero.own_width()).unwrap_or(1);
        let (if_one, if_zero) =
            (if_one.sized(self.builder, width), if_zero.sized(self.builder, width));
        match self.known_bit() {
            Some(true) => if_one,
            Some(false) => if_zero,
            None if if_one.node() == if_zero.node() => if_one,
            None => self.builder.node(Op::Mux, &[self, if_one, if_zero], width),
        }
    }

    #[track_caller]
    pub fn eq(self, other: impl Operand<'m>) -> Self {
        let other = self.like(other);
        match (self.known(), other.known()) {
            (Some(left), Some(right)) => self.builder.literal(left == right, 1),
            (None, Some(value)) if self.width() == 1 => {
                if value.is_zero() {
                    !self
                } else {
                    self
                }
            }
            _ => self.binary(Binary::Equal, other, 1),
        }
    }

    #[track_caller]
    pub fn ne(self, other: impl Operand<'m>) -> Self {
        !self.eq(other)
    }

    #[track_caller]
    pub fn lt(self, other: impl Operand<'m>) -> Self {
        let other = self.like(other);
        // Verilator warns of a comparison that cannot vary.
        match (self.constant_value(), other.constant_value()) {
            (Some(left), Some(right)) => self.builder.literal(left < right, 1),
            (Some(left), _) if left == self.mask() => self.builder.zeros(1),
            (_, Some(right)) if right.is_zero() => self.builder.zeros(1),
            _ => self.binary(Binary::Less, other, 1),
        }
    }

    #[track_caller]
    pub fn ge(self, other: impl Operand<'m>) -> Self {
        !self.lt(other)
    }

    #[track_caller]
    pub fn gt(self, other: impl Operand<'m>) -> Self {
        self.like(other).lt(self)
    }

    #[track_caller]
    pub fn le(self, other: impl Operand<'m>) -> Self {
        !self.gt(other)
    }

    /// Whether every bit is 1.
    pub fn all(self) -> Self {
        self.reduce(Binary::And, |value| *value == self.mask())
    }

    /// Whether some bit is 1.
    pub fn any(self) -> Self {
        self.reduce(Binary::Or, |value| !value.is_zero())
    }

    /// Whether an odd number of bits is 1.
    pub fn parity(self) -> Self {
        self.reduce(Binary::Xor, |value| value.count_ones() % 2 == 1)
    }

    pub fn shift_left(self, places: Self) -> Self {
        self.binary(Binary::ShiftLeft, places, self.width())
    }

    pub fn shift_right(self, places: Self) -> Self {
        self.binary(Binary::ShiftRight, places, self.width())
    }

    fn reduce(self, op: Binary, of_constant: impl Fn(&BigUint) -> bool) -> Self {
        match self.known() {
            Some(value) => self.builder.literal(of_constant(&value), 1),
            None if self.width() == 1 => self,
            None => self.builder.node(Op::Reduce(op), &[self], 1),
        }
    }

    fn binary(self, op: Binary, other: Self, width: usize) -> Self {
        self.builder.node(Op::Binary(op), &[self, other], width)
    }

    fn arithmetic(self, op: Binary, other: Self) -> Self {
        let commutes = op != Binary::Sub;
        let (variable, constant) = match (self.known(), other.known()) {
            (Some(left), Some(right)) => {
                return self
                    .builder
                    .literal(op.apply_wide(&left, &right, self.width()), self.width());
            }
            (None, Some(right)) => (self, right),
            (Some(left), None) if commutes => (other, left),
            _ => return self.binary(op, other, self.width()),
        };
        match (op, constant.is_zero(), constant == self.mask()) {
            (Binary::And | Binary::Mul, true, _) | (Binary::Or, _, true) => {
                self.builder.literal(constant, self.width())
            }
            (_, true, _) | (Binary::And, _, true) => variable,
            (Binary::Xor, _, true) => !variable,
            _ => self.binary(op, other, self.width()),
        }
    }
}

impl ops::Not for Sig<'_> {
    type Output = Self;

    fn not(self) -> Self {
        let opposite = match self.node().op {
            Op::Literal(value) => return self.builder.literal(value ^ self.mask(), self.width()),
            Op::Not => return self.args()[0],
            Op::Binary(Binary::Equal) => Op::Binary(Binary::NotEqual),
            Op::Binary(Binary::NotEqual) => Op::Binary(Binary::Equal),
            Op::Binary(Binary::Less) => Op::Binary(Binary::AtLeast),
            Op::Binary(Binary::AtLeast) => Op::Binary(Binary::Less),
            _ => return self.builder.node(Op::Not, &[self], self.width()),
        };
        self.builder.node(opposite, &self.args(), 1)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $op:ident),+) => {$(
        impl<'m, T: Operand<'m>> ops::$operator<T> for Sig<'m> {
            type Output = Self;

            #[track_caller]
            fn $method(self, other: T) -> Self {
                self.arithmetic(Binary::$op, self.like(other))
            }
        }
    )+};
}
operators!(BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor, Add add Add, Sub sub Sub, Mul mul Mul);
