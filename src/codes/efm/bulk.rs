//! The fast path of the encoder's model.

use std::ops::Range;

use super::Efm;
use super::choices::{CHOICES, Choices, Place, SYMBOLS, SYNC, symbol};
use super::encoder_model::Encoder;
use super::symbols::{FRAME_SYMBOLS, MERGING_BITS, Symbol};
use crate::bits::Bits;

/// The most bytes that one call takes, which bounds the memory that it needs.
const MAX_BYTES: usize = 1 << 15;
/// With their merging bits, this many symbols fit in 64 bits even if one is a sync.
const GROUP: usize = 3;

/// Sends each symbol followed by its merging bits. Symbols beyond the last of `mergings` are left.
fn send(symbols: &[u16], mergings: &[u8], out: &mut Bits) {
    let patterns: [_; SYMBOLS] = std::array::from_fn(|number| symbol(number).pattern());
    let slots = patterns.map(|(bits, width)| (bits << MERGING_BITS, (width + MERGING_BITS) as u32));
    let joined = |symbols: &[u16], mergings: &[u8]| {
        symbols.iter().zip(mergings).fold((0, 0), |(all, length), (&number, &merging)| {
            let (bits, width) = slots[usize::from(number)];
            (all << width | u64::from(bits | u32::from(merging)), length + width as usize)
        })
    };
    let (groups, rest) = symbols[..mergings.len()].as_chunks::<GROUP>();
    let (chosen, chosen_rest) = mergings.as_chunks::<GROUP>();
    out.push_values(groups.iter().zip(chosen).map(|(group, mergings)| joined(group, mergings)));
    out.push_values((!rest.is_empty()).then(|| joined(rest, chosen_rest)));
}

impl Encoder {
    /// Encodes many bytes from `range`, and gives the number of source bits that it took. It takes
    /// none until the look-ahead is full, or while a control symbol or a flagged byte waits.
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

        let mut place = Place::from(self.line);
        let choose = if looks_ahead { Choices::looking_ahead } else { Choices::at_once };
        send(&symbols, &choose(&CHOICES, &mut place, &symbols[1..]), out);
        self.line = place.into();
        let unsent = &symbols[symbols.len() - self.waiting.len()..];
        self.waiting = unsent.iter().map(|&number| (symbol(number.into()), 0)).collect();
        taken
    }
}
