//! `--nrzi`: line levels on the channel side, in place of transitions.

use crate::bits::Bits;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::Circuit;
use crate::blocks::nrzi::{detector, precoder};
use crate::design::Stage;
use crate::model::{Coder, Stream, to_levels, to_transitions};

pub(crate) enum Nrzi {
    ToLevels(Bus),
    ToTransitions(Bus),
}

impl Stage for Nrzi {
    fn description(&self) -> String {
        let action = match self {
            Self::ToLevels(_) => "Each 1 turns the line's level over",
            Self::ToTransitions(_) => "Each change of the line's level gives a 1",
        };
        format!("{action}. The level is 0 after reset, and carries over from frame to frame.")
    }

    fn model(&self) -> Box<dyn Coder> {
        let convert = match self {
            Self::ToLevels(_) => to_levels,
            Self::ToTransitions(_) => to_transitions,
        };
        Box::new(Model { convert, level: false })
    }

    fn circuit(&self) -> Circuit {
        match self {
            Self::ToLevels(bus) => precoder(bus),
            Self::ToTransitions(bus) => detector(bus),
        }
    }
}

struct Model {
    convert: fn(&Bits, &mut bool) -> Bits,
    level: bool,
}

impl Coder for Model {
    fn feed(&mut self, input: &Stream, out: &mut Stream) {
        out.append(&input.with_bits((self.convert)(&input.bits, &mut self.level)));
    }

    fn end_frame(&mut self, _: &mut Stream) {}
}
