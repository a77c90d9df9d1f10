//! Address marks: bytes that are sent as channel bits which data never gives.

use super::{Machine, Window};
use crate::bits::Bits;
use crate::codes::Control;
use crate::constraint::Constraint;
use crate::error::{Result, ensure, invalid};

/// It stands on a byte boundary of its frame, and leaves the encoder in the state that its byte would.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub name: String,
    pub byte: u8,
    pub channel: Bits,
}

impl Mark {
    pub(super) fn source(&self) -> Bits {
        Bits::from_bytes(&[self.byte])
    }

    /// What its byte gives as data, from each state.
    pub(super) fn as_data<'a>(&self, machine: &'a Machine) -> impl Iterator<Item = Bits> + 'a {
        let source = self.source();
        (0..machine.states()).map(move |state| machine.run(state, &source).0)
    }

    pub(super) fn control(&self, machine: &Machine, constraint: &Constraint) -> Control {
        let after = machine.run(0, &self.source()).1;
        let neighbour = |state: usize, byte: u8| machine.run(state, &Bits::from_bytes(&[byte])).0;
        let keeps_constraint = (0..=255).all(|byte| {
            let stream: Bits = neighbour(0, byte)
                .iter()
                .chain(self.channel.iter())
                .chain(neighbour(after, byte).iter())
                .collect();
            constraint.first_violation(&stream).is_none()
        });
        Control { keeps_constraint, ..Control::new(&self.name, self.byte) }
    }

    pub(super) fn check(marks: &[Mark], machine: &Machine, window: &Window) -> Result<()> {
        for (index, mark) in marks.iter().enumerate() {
            let Mark { name, channel, .. } = mark;
            ensure!(
                machine.lookahead + window.anticipation == 0
                    && Control::BITS.is_multiple_of(machine.source_bits),
                "the mark {name} needs a code that does not look ahead, with source words of 1, 2, 4 or 8 bits"
            );
            let length = Control::BITS / machine.source_bits * machine.channel_bits;
            ensure!(
                channel.len() == length,
                "the mark {name} has {} channel bits, but a byte has {length}",
                channel.len()
            );
            let mut sources =
                (0..machine.states()).flat_map(|state| (0..=255).map(move |byte| (state, byte)));
            if let Some((_, byte)) = sources
                .find(|&(state, byte)| machine.run(state, &Bits::from_bytes(&[byte])).0 == *channel)
            {
                return Err(invalid!(
                    "the mark {name} cannot be told from data: the byte {byte:08b} also gives {channel}"
                ));
            }
            let clashes = |other: &&Mark| {
                other.name.eq_ignore_ascii_case(name)
                    || other.byte == mark.byte
                    || other.channel == *channel
            };
            if let Some(other) = marks[..index].iter().find(clashes) {
                return Err(invalid!(
                    "the marks {} and {name} need different names, bytes and channel bits",
                    other.name
                ));
            }
        }
        Ok(())
    }
}
