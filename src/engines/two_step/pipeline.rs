//! A stream stage that is only arithmetic and registers, and stalls as a whole.

use crate::blocks::axis::{Axis, Bus};
use crate::rtl::{Builder, Sig};

/// A stream of symbols on the decoder's side, where `tuser` says that a word was bad.
pub(crate) fn flagged(width: usize) -> Bus {
    Bus { flags: 0..1, ..Bus::plain(width) }
}

pub(crate) struct Pipeline<'m> {
    m: &'m Builder,
    pub input: Axis<'m>,
    pub output: Axis<'m>,
    advances: Sig<'m>,
    /// The registers that a beat has passed so far.
    depth: usize,
}

impl<'m> Pipeline<'m> {
    pub fn new(m: &'m Builder, from: &Bus, to: &Bus) -> Self {
        let (input, output) = (Axis::input(m, from), Axis::output(m, to));
        m.section("Every register moves on whenever the output register can take a beat.");
        let advances = output.is_free().named("advances");
        input.ready.drive(advances);
        Self { m, input, output, advances, depth: 0 }
    }

    /// Starts the next rank of registers.
    pub fn stage(&mut self, comment: &str) {
        self.m.section(comment);
        self.depth += 1;
    }

    /// A register of the present rank.
    pub fn hold(&self, name: &str, value: Sig<'m>) -> Sig<'m> {
        self.m.held(&self.m.fresh_name(name), self.advances, value)
    }

    /// Puts the results in the output registers.
    pub fn finish(self, data: Sig<'m>, flags: Option<Sig<'m>>) {
        let Self { m, input, output, advances, depth } = self;
        m.section("The output registers.");
        let (mut valid, mut last) = (input.valid, input.last);
        if depth > 0 {
            let valids = m.delay_line("valid", advances, valid, depth).reset_to(0);
            valid = valids.doc("Of each rank of registers").high(1);
            last = m.delay_line("last", advances, last, depth).high(1);
        }
        m.when(advances, || {
            output.data.set(data);
            output.valid.reset_to(0).set(valid);
            output.last.set(last);
            flags
                .into_iter()
                .for_each(|flags| output.user().set(flags.resize(output.user().width())));
        });
    }
}
