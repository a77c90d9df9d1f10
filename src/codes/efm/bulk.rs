//! The fast path of the encoder's model.

use std::ops::Range;

use super::Efm;
use super::choices::{CHOICES, Place, SYMBOLS, SYNC, symbol};
use super::encoder_model::Encoder;
use super::symbols::{FRAME_SYMBOLS, MERGING_BITS, Symbol};
use crate::bits::Bits;

/// The bytes that are unpacked at once.
const MAX_BYTES: usize = 1 << 15;

/// Sends each symbol that has enough others after it, with its merging bits.
fn send(symbols: &[u16], looks_ahead: bool, mut place: Place, out: &mut Bits) -> Place {
    let patterns: [_; SYMBOLS] = std::array::from_fn(|number| symbol(number).pattern());
    let slots = patterns.map(|(bits, width)| (bits << MERGING_BITS, (width + MERGING_BITS) as u32));
    let slot = |number: u16, merging: u8| {
        let (bits, width) = slots[usize::from(number)];
        (u64::from(bits | u32::from(merging)), width as usize)
    };
    let choices = &*CHOICES;
    if looks_ahead {
        let ahead = choices.ahead();
        let choose = |view: &[u16]| choices.looking_ahead(ahead, &mut place, [view[1], view[2]]);
        let mergings = symbols.windows(3).map(choose);
        out.push_values(mergings.zip(symbols).map(|(merging, &left)| slot(left, merging)));
    } else {
        let mergings = symbols[1..].iter().map(|&next| choices.at_once(&mut place, next));
        out.push_values(mergings.zip(symbols).map(|(merging, &left)| slot(left, merging)));
    }
    place
}

impl Encoder {
    /// Gives the number of bits taken: none while control symbols or flags wait.
    pub(super) fn take_many(&mut self, input: &Bits, range: Range<usize>, out: &mut Bits) -> usize {
        let number = |waiting: &(Symbol, u32)| match *waiting {
            (Symbol::Data(byte), 0) => Some(u16::from(byte)),
            (Symbol::Sync, 0) => Some(SYNC),
            _ => None,
        };
        let Efm { looks_ahead, is_framed, .. } = self.code;
        let waiting = self.waiting.iter().map(number).collect::<Option<Vec<u16>>>();
        let Some(mut symbols) = waiting.filter(|all| all.len() > looks_ahead.into()) else {
            return 0;
        };

        let taken = range.len().min(8 * MAX_BYTES);
        let bytes = input.slice(range.start..range.start + taken).to_bytes();
        let to_sync = if is_framed { (FRAME_SYMBOLS - self.place) % FRAME_SYMBOLS } else { taken };
        let (first, frames) = bytes.split_at(to_sync.min(bytes.len()));
        symbols.extend(first.iter().copied().map(u16::from));
        for frame in frames.chunks(FRAME_SYMBOLS) {
            symbols.push(SYNC);
            symbols.extend(frame.iter().copied().map(u16::from));
        }
        if is_framed {
            self.place = (self.place + bytes.len()) % FRAME_SYMBOLS;
        }

        self.line = send(&symbols, looks_ahead, self.line.into(), out).into();
        let unsent = &symbols[symbols.len() - self.waiting.len()..];
        self.waiting = unsent.iter().map(|&number| (symbol(number.into()), 0)).collect();
        taken
    }
}
