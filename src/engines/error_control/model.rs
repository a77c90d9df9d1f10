//! The golden model of a protected block.

use std::sync::Arc;

use super::protection::{Joint, Protection};
use super::reed_solomon::{Blockwise, Received};
use crate::bits::Bits;
use crate::gf::Symbol;
use crate::model::{Chain, Coder, ERROR, Stream, Word, WordCoder, Wordwise};

impl Protection {
    /// Adds the check symbols, and any joints, to the data of each block.
    pub fn encoder_model(self: &Arc<Self>) -> Box<dyn Coder> {
        let protection = self.clone();
        let adder = Blockwise::boxed(self.data_bits, move |data, out| {
            out.push(&protection.unjoined(&data.bits), 0);
        });
        if !self.has_joints() {
            return adder;
        }
        let joiner = Joiner { protection: self.clone(), held: None };
        Box::new(Chain(vec![adder, Wordwise::boxed(self.block_bits(), joiner)]))
    }

    /// Corrects each block, and gives its data with flags. Bits with the error flag count as erased.
    pub fn decoder_model(self: &Arc<Self>) -> Box<dyn Coder> {
        let protection = self.clone();
        Blockwise::boxed(self.block_bits(), move |block, out| {
            let (message, flags) = protection.code.decode(&protection.symbols(block));
            for (symbol, length) in message.into_iter().zip(protection.tuples()) {
                out.push(&protection.data.tuple(symbol, length), flags);
            }
        })
    }

    /// The block for this data, with zeros in its joints.
    fn unjoined(&self, data: &Bits) -> Bits {
        let starts = (0..).step_by(self.data.len());
        let message: Vec<Symbol> = starts
            .zip(self.tuples())
            .map(|(start, length)| self.data.symbol(&data.slice(start..start + length)).value)
            .collect();
        let mut block = data.clone();
        for (index, symbol) in self.code.cyclic.check_symbols(&message).into_iter().enumerate() {
            block.resize(block.len() + self.joint(index).bits);
            block.append(&self.checks.tuple(symbol, self.checks.len()));
        }
        block.resize(self.block_bits());
        block
    }

    fn symbols(&self, block: &Stream) -> Vec<Received> {
        let data = self.tuples().map(|length| (&self.data, 0, length));
        let checks = (0..self.code.cyclic.checks())
            .map(|index| (&self.checks, self.joint(index).bits, self.checks.len()));
        let mut end = 0;
        let mut symbols = Vec::new();
        for (labels, skipped, length) in data.chain(checks) {
            end += skipped + length;
            let mut symbol = labels.symbol(&block.bits.slice(end - length..end));
            symbol.is_erased |= block.flags(end - length..end) & ERROR != 0;
            symbols.push(symbol);
        }
        symbols
    }
}

/// Holds each block until the start of the next settles its last joint.
struct Joiner {
    protection: Arc<Protection>,
    held: Option<Bits>,
}

impl Joiner {
    fn send(&mut self, next: &Bits, out: &mut Stream) {
        let Some(mut bits) = self.held.take() else { return };
        let (protection, length) = (&self.protection, bits.len());
        let d = protection.checks.limits.d;
        bits.append_range(next, 0..d);
        let mut start = protection.data_bits;
        for index in 0..=protection.code.cyclic.checks() {
            let Joint { bits: room, is_late } = protection.joint(index);
            let keeps_d = |place: &usize| (place - d..=place + d).all(|near| !bits.bit(near));
            let mut places = (start..start + room).filter(keeps_d);
            if let Some(place) = if is_late { places.next_back() } else { places.next() } {
                bits.set(place, true);
            }
            start += room + protection.checks.len();
        }
        out.push(&bits.slice(0..length), 0);
    }
}

impl WordCoder for Joiner {
    fn word(&mut self, block: &Word, out: &mut Stream) {
        self.send(&block.bits, out);
        self.held = Some(block.bits.clone());
    }

    fn end_frame(&mut self, out: &mut Stream) {
        self.send(&Bits::new(), out);
    }
}
