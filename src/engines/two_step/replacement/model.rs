//! The golden model. Places count from 0, where the papers count from 1.

use super::{Marking, Replacement};
use crate::bits::Bits;
use crate::engines::two_step::steps::{joined, split, verdict};
use crate::model::{Stream, Word, WordCoder};

pub(super) struct Encoder(pub Replacement);

impl WordCoder for Encoder {
    fn word(&mut self, source: &Word, out: &mut Stream) {
        let code = self.0;
        let mut block = Bits::ones(1);
        block.append(&source.bits);
        let mut symbols = split(&block, code.q);
        match code.marking {
            Marking::Chain => code.chain(&mut symbols),
            Marking::Mask => code.mask(&mut symbols),
        }
        out.push(&joined(symbols, code.q), 0);
    }
}

pub(super) struct Decoder(pub Replacement);

impl WordCoder for Decoder {
    fn word(&mut self, block: &Word, out: &mut Stream) {
        let code = self.0;
        let mut symbols = split(&block.bits, code.q);
        let is_sound = match code.marking {
            Marking::Chain => code.unchain(&mut symbols),
            Marking::Mask => code.unmask(&mut symbols),
        };
        out.push(&joined(symbols, code.q).slice(1..block.bits.len()), verdict(block, is_sound));
    }
}

impl Replacement {
    fn chain(self, symbols: &mut [u64]) {
        let w = self.w as u64;
        let mut tail = 0;
        for place in 1..symbols.len() {
            let barred = symbols[place];
            if barred < w {
                symbols[place] = symbols[tail];
                symbols[tail] = place as u64 * w + barred;
                tail = place;
            }
        }
    }

    /// Puts the barred symbols back. Gives whether the chain ran forwards, stayed inside the block,
    /// and ended at a symbol with the pivot bit.
    fn unchain(self, symbols: &mut [u64]) -> bool {
        let w = self.w as u64;
        let mut place = 0;
        while symbols[0] < self.pivot() {
            let (target, barred) = ((symbols[0] / w) as usize, symbols[0] % w);
            if target <= place || target >= symbols.len() {
                return false;
            }
            symbols[0] = std::mem::replace(&mut symbols[target], barred);
            place = target;
        }
        true
    }

    fn mask(self, symbols: &mut [u64]) {
        let holes: Vec<usize> = (1..self.q).filter(|&place| symbols[place] == 0).collect();
        let Some((&first, others)) = holes.split_first() else { return };
        symbols[first] = symbols[0];
        others.iter().for_each(|&place| symbols[place] = self.all_ones());
        symbols[0] = holes.iter().map(|place| self.pivot() >> place).sum();
    }

    /// Puts the zero symbols back. Gives whether the marked places held what the encoder puts
    /// there.
    fn unmask(self, symbols: &mut [u64]) -> bool {
        let mask = symbols[0];
        if mask >= self.pivot() {
            return true;
        }
        let holes = (1..self.q).filter(|place| mask & self.pivot() >> place != 0);
        let stand_ins: Vec<u64> = holes.map(|place| std::mem::take(&mut symbols[place])).collect();
        let Some((&first, others)) = stand_ins.split_first() else { return false };
        symbols[0] = first;
        first >= self.pivot() && others.iter().all(|&other| other == self.all_ones())
    }
}
