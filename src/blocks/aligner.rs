//! Hunts for a sync pattern at every bit phase, and starts a frame at each one that it finds.
//!
//! Bits before the first pattern are dropped, and so is the part of a beat that is left over when
//! the next pattern comes at another phase.

use std::str::FromStr;

use super::axis::{Axis, Bus};
use crate::bits::Bits;
use crate::error::{Error, Result, ensure, invalid};
use crate::rtl::{Builder, Module, Sig, concat, index_width};

const MAX_PATTERN_BITS: usize = 256;

/// Channel bits to hunt for, and where in them a word starts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SyncPattern {
    pub bits: Bits,
    /// From the pattern's first bit to the word's. It may lie past the pattern's end.
    pub offset: usize,
}

impl SyncPattern {
    /// The bits of the pattern from the start of the word on; at least that first one.
    pub fn reach(&self) -> usize {
        self.bits.len().saturating_sub(self.offset).max(1)
    }
}

impl FromStr for SyncPattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let plain: String = text
            .chars()
            .filter(|c| !c.is_whitespace() && *c != '_')
            .collect::<String>()
            .to_lowercase();
        let (pattern, offset) = plain.split_once('@').unwrap_or((&plain, "0"));
        let malformed = || {
            invalid!(
                "{text:?} is not a sync pattern: give bits (0011111) or hex (4489, 0x1101), then perhaps @OFFSET"
            )
        };
        let bits = match (pattern.strip_prefix("0x"), pattern.parse()) {
            (None, Ok(bits)) => bits,
            (hex, _) => {
                hex.unwrap_or(pattern).chars().try_fold(Bits::new(), |mut bits, digit| {
                    bits.push_value(digit.to_digit(16).ok_or_else(malformed)?.into(), 4);
                    Ok::<_, Error>(bits)
                })?
            }
        };
        let offset = offset.parse().map_err(|_| malformed())?;
        ensure!(
            (2..=MAX_PATTERN_BITS).contains(&bits.len()) && offset <= MAX_PATTERN_BITS,
            "the sync pattern {text:?} is past the limit: it has 2 to {MAX_PATTERN_BITS} bits, and an offset of up to {MAX_PATTERN_BITS}"
        );
        Ok(Self { bits, offset })
    }
}

/// Beats in a shift register, by age: 0 is the newest.
struct Line<'m> {
    bits: Sig<'m>,
    /// Which beats are of the present frame.
    real: Sig<'m>,
    width: usize,
}

impl<'m> Line<'m> {
    /// For each bit of the beat at `age`, whether a word starts there.
    fn starts(&self, sync: &SyncPattern, pattern: Sig<'m>, age: usize) -> Sig<'m> {
        concat((age * self.width..(age + 1) * self.width).rev().map(|place| {
            let (first, last) = (place + sync.offset, place + 1 - sync.reach());
            let matches = self.bits.slice(first + 1 - sync.bits.len()..first + 1).eq(pattern);
            self.real.bit(first / self.width) & self.real.bit(last / self.width) & matches
        }))
    }
}

pub(crate) fn aligner(sync: &SyncPattern, width: usize) -> Module {
    let m = Builder::new(
        "aligner",
        &format!("starts a frame {} bits after the start of each {}.", sync.offset, sync.bits),
    );
    let (input, output) =
        (Axis::input(&m, &Bus::plain(width)), Axis::output(&m, &Bus::plain(width)));
    let hunted_age = (sync.reach() - 1).div_ceil(width);
    let sent_age = hunted_age + 3;
    let depth = (sent_age + 1).max(hunted_age + 1 + sync.offset.div_ceil(width));

    m.section("A line of beats, the newest on the right. After tlast it drains.");
    let line = Line {
        bits: m.reg("line", depth * width),
        real: m.reg("in_frame", depth).reset_to(0),
        width,
    };
    let draining = m.reg("draining", 1).reset_to(0);
    let output_free = output.is_free().named("output_free");
    let shifts = (output_free & (input.valid | draining)).named("shifts");
    input.ready.drive(output_free & !draining);
    m.when(shifts, || {
        line.bits.set(line.bits.shifted_in(input.data));
        line.real.set(line.real.shifted_in(!draining));
        draining.set(draining.mux(line.real.low(depth - 1).any(), input.last));
    });

    m.section(
        "Hunt: mark each bit at which a word starts. The marks run two beats ahead of the output.",
    );
    let pattern = m.constant("PATTERN", sync.bits.to_integer(), sync.bits.len());
    let far = m.reg("starts_after_next", width).reset_to(0);
    let near = m.reg("starts_next", width).reset_to(0);
    let locked = m.reg("locked", 1).reset_to(0);
    m.when(shifts, || {
        far.set(line.starts(sync, pattern, hunted_age));
        near.set(far);
        locked.set(line.real.bit(sent_age - 1) & (locked | near.any()));
    });

    m.section("Send at the phase of the latest start, unless the next one cuts the beat short.");
    let mut beat = line.bits.bit(sent_age);
    let (mut before_phase, mut straddles) = (m.zeros(1), m.zeros(1));
    if width > 1 {
        let phase =
            m.reg("phase", index_width(width)).doc("The bit of a beat at which a word starts");
        before_phase = m.reg("before_phase", width).doc("The bits of a beat that come before it");
        m.when(shifts & near.any(), || {
            phase.set(
                (0..width - 1).rev().fold(m.literal(width - 1, phase.width()), |later, place| {
                    near.bit(place).mux(place, later)
                }),
            );
            before_phase.set(concat(
                (0..width)
                    .rev()
                    .map(|place| if place == 0 { m.zeros(1) } else { near.low(place).any() }),
            ));
        });
        let both =
            line.bits.slice((sent_age - 1) * width + 1..(sent_age + 1) * width).named("candidates");
        beat = both.window(phase, width);
        straddles = before_phase.high(1);
    }
    let is_cut =
        ((near & before_phase).any() | (straddles & !line.real.bit(sent_age - 1))).named("is_cut");
    let next_is_cut =
        ((near & !before_phase).any() | (far & before_phase).any()).named("next_is_cut");
    let input_ends = !straddles.mux(line.real.bit(sent_age - 2), line.real.bit(sent_age - 1));
    m.when(output_free, || {
        output.data.set(beat);
        output.last.set(next_is_cut | input_ends);
        output.valid.reset_to(0).set(shifts & locked & !is_cut);
    });
    m.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_are_bits_or_hex() {
        let parsed = |text: &str| {
            text.parse::<SyncPattern>().map(|sync| format!("{}@{}", sync.bits, sync.offset)).ok()
        };
        assert_eq!(parsed("4489").unwrap(), "0100010010001001@0");
        assert_eq!(parsed("0X11 @ 3").unwrap(), "00010001@3");
        assert_eq!(parsed("0011_111").unwrap(), "0011111@0");
        for bad in ["", "1", "44g9", "4489@", "4489@-1", "4489@999"] {
            assert_eq!(parsed(bad), None, "{bad}");
        }
    }
}
