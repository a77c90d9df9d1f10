//! The golden model. `z` is the paper's Z: what is left of the source word, and a final one.

use std::iter::repeat_n;
use std::ops::Range;

use super::design::{Method, Seqrep};
use super::pointer::Cut;
use crate::model::{ERROR, Stream, Word, WordCoder};

/// Follows each pointer of methods A and B.
const MARKER: [bool; 2] = [true, false];

pub(super) struct Encoder(pub Seqrep);

impl WordCoder for Encoder {
    fn word(&mut self, source: &Word, out: &mut Stream) {
        let source: Vec<bool> = source.bits.iter().collect();
        out.push(&self.0.encode(&source).into_iter().collect(), 0);
    }
}

pub(super) struct Decoder(pub Seqrep);

impl WordCoder for Decoder {
    fn word(&mut self, word: &Word, out: &mut Stream) {
        let received: Vec<bool> = word.bits.iter().collect();
        let source = self.0.decode(&received);
        let is_codeword = !word.padded && self.0.encode(&source) == received;
        out.push(&source.into_iter().collect(), if is_codeword { 0 } else { ERROR });
    }
}

/// Encoding.
impl Seqrep {
    pub fn encode(&self, source: &[bool]) -> Vec<bool> {
        let (mut word, cuts) = self.cut(source);
        if self.method == Method::C {
            let (blocks, zeros) = (cuts.len() / self.block_bits(), cuts.len() % self.block_bits());
            word.extend(repeat_n(false, zeros).chain(self.block().repeat(blocks)));
        } else {
            word.extend(cuts.into_iter().flat_map(|cut| self.pointer(cut).bits().chain(MARKER)));
        }
        word
    }

    /// Z, and the cuts in the order in which they are made.
    pub fn cut(&self, source: &[bool]) -> (Vec<bool>, Vec<Cut>) {
        if self.method == Method::A {
            return self.cut_in_one_pass(source);
        }
        let (mut z, mut cuts, mut from) = ([source, &[true]].concat(), Vec::new(), 0);
        while let Some((cut, hole)) = self.leftmost_cut(&z, from) {
            let data_bits = z.len() - 1;
            let mut filling = Vec::new();
            if self.fills_holes && hole.end + hole.len() <= data_bits {
                filling.extend(z.drain(data_bits - hole.len()..data_bits));
            }
            from = hole.start;
            z.splice(hole, filling);
            if self.method == Method::C {
                z.splice(z.len() - 1..z.len() - 1, self.pointer(cut).bits());
            }
            cuts.push(cut);
        }
        (z, cuts)
    }

    fn cut_in_one_pass(&self, source: &[bool]) -> (Vec<bool>, Vec<Cut>) {
        let (mut z, mut cuts, mut zeros) = (Vec::new(), Vec::new(), 0);
        for (place, &bit) in source.iter().chain(&[true]).enumerate() {
            z.push(bit);
            zeros = if bit { 0 } else { zeros + 1 };
            if zeros > self.k {
                cuts.push(Cut::Inner(place - self.k));
            } else if zeros == z.len() && zeros > self.most_leading() {
                cuts.push(Cut::Front(zeros));
            } else {
                continue;
            }
            z.truncate(z.len() - std::mem::take(&mut zeros));
        }
        (z, cuts)
    }

    /// Finds the first one at or after `from` that has too many zeros before it. Gives the cut to
    /// make there, and the bits that it removes.
    fn leftmost_cut(&self, z: &[bool], from: usize) -> Option<(Cut, Range<usize>)> {
        (from..z.len()).filter(|&one| z[one]).find_map(|one| {
            let zeros = z[..one].iter().rev().take(self.k + 1).take_while(|&&bit| !bit).count();
            let start = one - zeros;
            match zeros > self.k {
                true if one == z.len() - 1 => Some((Cut::End, start..one)),
                true => Some((Cut::Inner(start), start..one + 1)),
                false if start == 0 && zeros > self.most_leading() => {
                    Some((Cut::Front(zeros), 0..one + 1))
                }
                false => None,
            }
        })
    }

    /// One block of the suffix of method C.
    fn block(&self) -> Vec<bool> {
        repeat_n(true, self.block_bits() - 1).chain([false]).collect()
    }
}

/// The data while its cuts are being undone, from the last cut to the first.
struct Restored {
    data: Vec<bool>,
    /// The encoder had scanned this far, so no earlier cut can lie beyond.
    scanned: usize,
}

/// Decoding. Any word gives n - 1 bits: a cut that lies too far to the right is moved to the left.
impl Seqrep {
    pub fn decode(&self, word: &[bool]) -> Vec<bool> {
        match self.method {
            Method::A => self.decode_a(word),
            Method::B => self.decode_b(word),
            Method::C => self.decode_c(word).unwrap_or_else(|| vec![false; self.n - 1]),
        }
    }

    fn decode_a(&self, word: &[bool]) -> Vec<bool> {
        let (z, cuts) = self.peel(word);
        let mut restored = Restored::of(z);
        for cut in cuts {
            // The pointers count the zeros of the earlier cuts, which are not back yet.
            let missing = self.n - 1 - restored.data.len() - self.zeros_in(cut);
            let place = if let Cut::Inner(place) = cut { place.saturating_sub(missing) } else { 0 };
            let place = place.min(restored.scanned);
            restored.data.splice(place..place, repeat_n(false, self.zeros_in(cut)));
            restored.scanned = place;
        }
        restored.data
    }

    fn decode_b(&self, word: &[bool]) -> Vec<bool> {
        let (z, cuts) = self.peel(word);
        let (mut restored, cuts) = match z {
            [] => (Restored::of(&vec![false; self.k + 1]), &cuts[1..]),
            _ => (Restored::of(z), &cuts[..]),
        };
        let (ends, others): (Vec<Cut>, Vec<Cut>) = cuts.iter().partition(|&&cut| cut == Cut::End);
        ends.into_iter().chain(others).for_each(|cut| self.undo(cut, &mut restored));
        restored.data
    }

    /// `None` if the suffix counts more cuts than the data has pointers.
    fn decode_c(&self, word: &[bool]) -> Option<Vec<bool>> {
        let (block, mut rest) = (self.block(), &word[1..]);
        while let Some(before) = rest.strip_suffix(&block[..]) {
            rest = before;
        }
        while let Some(before) = rest.strip_suffix(&[false]) {
            rest = before;
        }
        let mut restored = Restored::of(&word[..=rest.len()]);
        while restored.data.len() < self.n - 1 {
            let (cut, width) = self.read_pointer(&restored.data)?;
            restored.data.truncate(restored.data.len() - width);
            restored.scanned = restored.scanned.min(restored.data.len());
            self.undo(cut, &mut restored);
        }
        Some(restored.data)
    }

    /// Z, and the cuts from the last to the first. Z is empty only after a last cut at the front.
    fn peel<'w>(&self, word: &'w [bool]) -> (&'w [bool], Vec<Cut>) {
        let (mut z, mut cuts) = (word, Vec::new());
        while let Some(unmarked) = z.strip_suffix(&MARKER)
            && let Some((cut, width)) = self.read_pointer(unmarked)
            && (width < unmarked.len()
                || self.method == Method::B && matches!(cuts.first(), Some(Cut::Front(_))))
        {
            z = &unmarked[..unmarked.len() - width];
            cuts.push(cut);
        }
        (z, cuts)
    }

    /// Puts back the bits of one cut of method B or C.
    fn undo(&self, cut: Cut, Restored { data, scanned }: &mut Restored) {
        let place = match cut {
            Cut::Inner(place) => place.min(*scanned),
            Cut::End => *scanned,
            Cut::Front(_) => 0,
        };
        let zeros = self.zeros_in(cut);
        let hole: Vec<bool> =
            repeat_n(false, zeros).chain((cut != Cut::End).then_some(true)).collect();
        let was_filled = self.fills_holes && place + hole.len() <= data.len();
        let filling = place..place + if was_filled { hole.len() } else { 0 };
        let filling: Vec<bool> = data.splice(filling, hole).collect();
        data.extend(filling);
        *scanned = place + zeros;
    }
}

impl Restored {
    fn of(z: &[bool]) -> Self {
        Self { data: z[..z.len() - 1].to_vec(), scanned: z.len() - 1 }
    }
}
