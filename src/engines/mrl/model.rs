//! The golden model.

use std::sync::Arc;

use super::construction::CoreCode;
use super::design::Mrl;
use crate::bits::Bits;
use crate::model::{ERROR, Stream, Word, WordCoder};

impl CoreCode {
    pub fn encode(&self, source: &Bits) -> Bits {
        match self {
            Self::Ones(length) => Bits::ones(*length),
            Self::Table(table) => table.encode(source),
            Self::Mirrored(table) => mirrored(&table.encode(&mirrored(source))),
            Self::Enumerated(enumeration) => enumeration.encode(source),
        }
    }

    /// The source word; a best guess if the encoder never sends `core`.
    pub fn decode(&self, core: &Bits) -> Bits {
        match self {
            Self::Ones(_) => Bits::new(),
            Self::Table(table) => table.decode(core),
            Self::Mirrored(table) => mirrored(&table.decode(&mirrored(core))),
            Self::Enumerated(enumeration) => enumeration.decode(core),
        }
    }

    /// Whether no run of zeros in the core of `source` is longer than its first bit allows.
    pub fn keeps(&self, source: u64, run_limits: &[usize]) -> bool {
        let core = self.encode(&Bits::from_value(source, self.source_bits()));
        let zeros_from = |first| core.iter().skip(first).take_while(|bit| !bit).count();
        run_limits.iter().enumerate().all(|(first, &limit)| zeros_from(first) <= limit)
    }
}

pub(super) struct Encoder(pub Arc<Mrl>);

impl WordCoder for Encoder {
    fn word(&mut self, source: &Word, out: &mut Stream) {
        let Mrl { core, profile, layout, .. } = &*self.0;
        let core = core.encode(&gather(&source.bits, &layout.core_source));
        let mut word = spread(&core, &profile.constrained(), profile.len());
        scatter(&gather(&source.bits, &layout.free_source), &layout.free_channel, &mut word);
        out.push(&word, 0);
    }
}

pub(super) struct Decoder(pub Arc<Mrl>);

impl WordCoder for Decoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let Mrl { core, profile, layout, .. } = &*self.0;
        let received = gather(&word.bits, &profile.constrained());
        let decoded = core.decode(&received);
        let mut source = spread(&decoded, &layout.core_source, self.0.source_bits());
        scatter(&gather(&word.bits, &layout.free_channel), &layout.free_source, &mut source);
        out.push(&source, if core.encode(&decoded) == received { 0 } else { ERROR });
    }
}

/// A word of `length` zeros with `bits` at `places`.
pub(super) fn spread(bits: &Bits, places: &[usize], length: usize) -> Bits {
    let mut word = Bits::zeros(length);
    scatter(bits, places, &mut word);
    word
}

fn scatter(bits: &Bits, places: &[usize], word: &mut Bits) {
    bits.iter().zip(places).for_each(|(bit, &place)| word.set(place, bit));
}

fn gather(word: &Bits, places: &[usize]) -> Bits {
    places.iter().map(|&place| word.bit(place)).collect()
}

fn mirrored(bits: &Bits) -> Bits {
    bits.iter().rev().collect()
}
