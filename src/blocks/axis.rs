//! The stream ports that every stage has.

use std::ops::Range;

use crate::rtl::{Builder, Sig};

/// The signals of one stream, and how a model's bits and flags lie on them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bus {
    pub width: usize,
    /// The bits of a model's flags that `tuser` carries. With none there is no `tuser`.
    pub flags: Range<usize>,
    /// Equal parts of a beat with flags of their own, which lie in `tuser` as the parts in `tdata`.
    pub lanes: usize,
}

impl Bus {
    /// The widest `tdata` of a port.
    pub const MAX_WIDTH: usize = 1024;

    pub fn plain(width: usize) -> Self {
        Self { width, flags: 0..0, lanes: 1 }
    }

    /// A decoder's output: bit 0 of `tuser` is a channel error, and bit 1 a control symbol.
    pub fn decoded(width: usize) -> Self {
        Self { width, flags: 0..2, lanes: 1 }
    }

    /// A beat of `parts` equal parts, each with a bit of `tuser` that marks it as padding.
    pub fn padded(width: usize, parts: usize) -> Self {
        Self { width, flags: 0..1, lanes: parts }
    }

    pub fn user_width(&self) -> usize {
        self.flags.len() * self.lanes
    }

    pub fn lane_width(&self) -> usize {
        self.width / self.lanes
    }
}

/// One stream inside a module. A beat moves in each clock with both `valid` and `ready`.
#[derive(Clone, Copy)]
pub(crate) struct Axis<'m> {
    pub data: Sig<'m>,
    pub valid: Sig<'m>,
    pub ready: Sig<'m>,
    pub last: Sig<'m>,
    pub user: Option<Sig<'m>>,
}

impl<'m> Axis<'m> {
    /// Declares the `s_axis` ports. Drive `ready`.
    pub fn input(m: &'m Builder, bus: &Bus) -> Self {
        Self::declare(bus, "s_axis", |name, width| m.input(name, width), |name| m.output(name, 1))
    }

    /// Declares the `m_axis` ports. Drive or set all but `ready`.
    pub fn output(m: &'m Builder, bus: &Bus) -> Self {
        Self::declare(bus, "m_axis", |name, width| m.output(name, width), |name| m.input(name, 1))
    }

    pub fn moves(self) -> Sig<'m> {
        self.valid & self.ready
    }

    /// For an output held in registers: they may take a new beat in this clock.
    pub fn is_free(self) -> Sig<'m> {
        !self.valid | self.ready
    }

    #[track_caller]
    pub fn user(self) -> Sig<'m> {
        self.user.expect("this stream has flags")
    }

    /// Wires this input to `output` with no register between, giving it `data`.
    pub fn pass_to(self, output: Self, data: Sig<'m>) {
        output.data.drive(data);
        output.valid.drive(self.valid);
        output.last.drive(self.last);
        if let Some(user) = output.user {
            user.drive(self.user());
        }
        self.ready.drive(output.ready);
    }

    fn declare(
        bus: &Bus,
        prefix: &str,
        forward: impl Fn(&str, usize) -> Sig<'m>,
        backward: impl Fn(&str) -> Sig<'m>,
    ) -> Self {
        let name = |signal: &str| format!("{prefix}_{signal}");
        Self {
            data: forward(&name("tdata"), bus.width),
            valid: forward(&name("tvalid"), 1),
            ready: backward(&name("tready")),
            last: forward(&name("tlast"), 1),
            user: (bus.user_width() > 0).then(|| forward(&name("tuser"), bus.user_width())),
        }
    }
}
