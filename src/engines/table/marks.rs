//! Address marks: bytes that are sent as channel bits which data never gives.

use super::Window;
use crate::bits::Bits;
use crate::constraint::Constraint;
use crate::design::{Control, Machine, Mark};
use crate::error::{Result, ensure, invalid};

impl Mark {
    pub fn source(&self) -> Bits {
        Bits::from_bytes(&[self.byte])
    }

    /// The channel bits that its byte gives when it is sent as data, from each state in turn.
    pub(super) fn as_data<'a>(&self, machine: &'a Machine) -> impl Iterator<Item = Bits> + 'a {
        let source = self.source();
        (0..machine.states()).map(move |state| machine.run(state, &source).0)
    }

    /// The state after it, for each state before it.
    fn states_after<'a>(&'a self, machine: &'a Machine) -> impl Iterator<Item = usize> + 'a {
        (0..machine.states())
            .map(|state| self.next.unwrap_or_else(|| machine.run(state, &self.source()).1))
    }

    /// This mark with `next` as the state after it. If its byte leads there from every state
    /// anyway, nothing is recorded, so that it costs no logic.
    pub fn leading_to(self, next: usize, machine: &Machine) -> Self {
        let is_implied = machine.lookahead == 0
            && Control::BITS.is_multiple_of(machine.source_bits)
            && self.states_after(machine).all(|state| state == next);
        Self { next: (!is_implied).then_some(next), ..self }
    }

    /// Teaches the decoder the windows that hold the end of a mark and the data after it.
    pub(super) fn admit(marks: &[Mark], machine: &Machine, window: &mut Window) -> Result<()> {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for mark in marks {
                let states = mark.states_after(machine).collect();
                let others = marks.iter().map(|mark| &mark.channel);
                has_grown |= window.admit(machine, &mark.channel, others, &states).ok_or_else(|| {
                    invalid!(
                        "the data after the mark {} cannot be decoded, since the same channel bits \
                         stand for other data elsewhere: change its next state or its last bits, or \
                         add marks=off",
                        mark.name
                    )
                })?;
            }
        }
        Ok(())
    }

    /// The mark as a control symbol. Whether it keeps the constraint is tried with every byte
    /// around it.
    pub(super) fn control(&self, machine: &Machine, constraint: &Constraint) -> Control {
        let after = self.states_after(machine).next().unwrap_or(0);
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

    /// Refuses marks that the code cannot carry, or that cannot be told from data or from each
    /// other.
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
