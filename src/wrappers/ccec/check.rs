//! The choice of systematic code that makes the check bits.

use std::sync::Arc;

use super::binary::Binary;
use crate::blocks::bus::Flag;
use crate::blocks::circuit::Circuit;
use crate::constraint::RunLimits;
use crate::engines::error_control::Protection;
use crate::engines::error_control::reed_solomon::Strength;
use crate::error::{Result, ensure};
use crate::model::Coder;
use crate::spec::Params;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    ReedSolomon,
    Hamming,
    Crc { bits: usize, polynomial: usize },
}

const KINDS: &[(&str, Kind)] = &[
    ("rs", Kind::ReedSolomon),
    ("hamming", Kind::Hamming),
    ("crc8", Kind::Crc { bits: 8, polynomial: 0x07 }),
    ("crc16", Kind::Crc { bits: 16, polynomial: 0x1021 }),
    ("crc32", Kind::Crc { bits: 32, polynomial: 0x04c1_1db7 }),
];

/// A check code as the user asks for it, before the length of its data is known.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    kind: Kind,
    strength: Strength,
}

impl Choice {
    pub fn new(params: &Params) -> Result<Self> {
        let kind = params.choice("check", KINDS)?.unwrap_or(Kind::ReedSolomon);
        ensure!(
            kind == Kind::ReedSolomon || params.value("t").or(params.value("s")).is_none(),
            "t and s are for check=rs: leave them out"
        );
        Ok(Self { kind, strength: Strength::new(params, 2)? })
    }

    pub fn parameters(self) -> Vec<(&'static str, String)> {
        let (name, _) =
            KINDS.iter().find(|(_, kind)| *kind == self.kind).expect("chosen from them");
        let mut parameters = vec![("check", (*name).to_owned())];
        if self.kind == Kind::ReedSolomon {
            let Strength { symbol_bits, t } = self.strength;
            parameters.extend([("t", t.to_string()), ("s", symbol_bits.to_string())]);
        }
        parameters
    }

    pub fn check_bits(self, data_bits: usize) -> Result<usize> {
        Ok(match self.kind {
            Kind::ReedSolomon => self.strength.check_bits(),
            Kind::Hamming => Binary::hamming(data_bits)?.cyclic.checks(),
            Kind::Crc { bits, .. } => bits,
        })
    }

    /// The code for data that never has more than `k` zeros in a row.
    pub fn code(self, data_bits: usize, k: usize) -> Result<Check> {
        let binary = match self.kind {
            Kind::ReedSolomon => {
                let limits = RunLimits { d: 0, k: Some(k) };
                let protection = Protection::plain(self.strength, data_bits, limits)?;
                return Ok(Check::ReedSolomon(Arc::new(protection)));
            }
            Kind::Hamming => Binary::hamming(data_bits)?,
            Kind::Crc { bits, polynomial } => Binary::crc(data_bits, bits, polynomial),
        };
        Ok(Check::Binary(Arc::new(binary)))
    }
}

/// A check code. Its encoder sends the data and then the check bits, one bit a clock.
pub(super) enum Check {
    ReedSolomon(Arc<Protection>),
    Binary(Arc<Binary>),
}

impl Check {
    pub fn summary(&self) -> String {
        match self {
            Self::ReedSolomon(protection) => protection.code.summary(),
            Self::Binary(binary) => binary.summary(),
        }
    }

    pub fn status(&self) -> Option<Flag> {
        match self {
            Self::ReedSolomon(protection) => Some(protection.code.status()),
            Self::Binary(binary) => binary.status(),
        }
    }

    /// The clocks that the decoder takes for a block of `bits` channel bits.
    pub fn decoder_clocks(&self, bits: usize) -> usize {
        match self {
            Self::ReedSolomon(protection) => protection.decoder_clocks(bits),
            Self::Binary(_) => bits,
        }
    }

    pub fn encoder_model(&self) -> Box<dyn Coder> {
        match self {
            Self::ReedSolomon(protection) => protection.encoder_model(),
            Self::Binary(binary) => binary.encoder_model(),
        }
    }

    pub fn decoder_model(&self) -> Box<dyn Coder> {
        match self {
            Self::ReedSolomon(protection) => protection.decoder_model(),
            Self::Binary(binary) => binary.decoder_model(),
        }
    }

    pub fn encoder_rtl(&self) -> Vec<Circuit> {
        match self {
            Self::ReedSolomon(protection) => protection.encoder_rtl(),
            Self::Binary(binary) => vec![binary.cyclic.encoder_rtl(&binary.definition())],
        }
    }

    /// The stages of a decoder that is sized to keep up with blocks of `bits` channel bits.
    pub fn decoder_rtl(&self, bits: usize) -> Vec<Circuit> {
        match self {
            Self::ReedSolomon(protection) => protection.decoder_rtl(bits),
            Self::Binary(binary) => vec![binary.decoder_rtl()],
        }
    }
}
