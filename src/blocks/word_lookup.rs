//! Looks a runlength-limited word up in a codebook. The word is first packed into fewer bits, so
//! the ROMs are far smaller than if the word itself were the address.

use std::ops::{BitAnd, BitOr, Not};

use crate::rtl::{Builder, Home, Rom, Sig, concat};

/// With more address bits than this, even a table one bit wide is better in block RAM than as the
/// logic that Yosys would make of it.
const MAX_LOGIC_ADDRESS_BITS: usize = 9;

/// A codebook in which every word keeps `d`.
pub(crate) struct WordLookup {
    pub word_bits: usize,
    pub d: usize,
    pub data_bits: usize,
    /// What the data of an entry means, as a noun phrase.
    pub data_doc: &'static str,
    /// The names of the marks, the most significant first. A mark is a flag of an entry, such as
    /// `is_codeword`.
    pub marks: &'static [&'static str],
    pub entries: Vec<Entry>,
}

/// One word of the codebook.
pub(crate) struct Entry {
    pub word: u32,
    pub data: u32,
    /// The marks of this word. Those of a word that is not in the codebook are all 0.
    pub marks: u32,
}

/// The result for the word of the clock before.
pub(crate) struct Found<'m> {
    /// This is undefined for a word that is not in the codebook.
    pub data: Sig<'m>,
    pub marks: Vec<Sig<'m>>,
}

impl WordLookup {
    pub fn address_bits(&self) -> usize {
        self.address(0).len()
    }

    /// Looks `word` up in each clock with `enable`.
    pub fn build<'m>(&self, hw: &'m Builder, enable: Sig<'m>, word: Sig<'m>) -> Found<'m> {
        hw.section(&format!(
            "Look the channel word up. Few {}-bit words keep d = {}, so a few gates pack each \
             of them into a shorter address of its own.",
            self.word_bits, self.d
        ));
        let address = concat(packed(&word.chunks(1), self.d)).named("address");
        let mut data = vec![None; 1 << address.width()];
        let mut marks = vec![0; data.len()];
        for entry in &self.entries {
            let place = self.address(entry.word).iter().fold(0, |n, &bit| 2 * n + usize::from(bit));
            (data[place], marks[place]) = (Some(entry.data), entry.marks);
        }
        let doc = |what: &str| format!("By packed channel word: {what}.");
        let data = Rom::sparse("decode_data", &doc(self.data_doc), self.data_bits, data);
        let names = format!("{{{}}}", self.marks.join(", "));
        let home =
            if address.width() > MAX_LOGIC_ADDRESS_BITS { Home::BlockRam } else { Home::Anywhere };
        let marks = Rom::new("decode_marks", &doc(&names), self.marks.len(), marks).at_home(home);

        let near = |gap: usize| word.high(self.word_bits - gap) & word.low(self.word_bits - gap);
        let too_close = hw.any((1..=self.d.min(2)).map(|gap| near(gap).any()));
        let breaks_d = hw
            .held("breaks_d", enable, too_close)
            .doc("Two ones were too close, so the tables' result is void");
        let data = hw.fetch("found_data", enable, &data, address);
        let marks = hw.fetch("found_marks", enable, &marks, address).chunks(1);
        let mark = |(bit, name): (Sig<'m>, &&str)| (bit & !breaks_d).named(name);
        Found { data, marks: marks.into_iter().zip(self.marks).map(mark).collect() }
    }

    fn address(&self, word: u32) -> Vec<bool> {
        let bits: Vec<bool> = (0..self.word_bits).rev().map(|bit| word >> bit & 1 == 1).collect();
        packed(&bits, self.d)
    }
}

/// Fewer bits that still tell apart all words that keep `d`. Each depends on at most four bits of
/// the word, so it is one LUT.
fn packed<B>(bits: &[B], d: usize) -> Vec<B>
where
    B: Copy + BitAnd<Output = B> + BitOr<Output = B> + Not<Output = B>,
{
    let (mut address, rest) = match (d, bits) {
        (_, []) => return Vec::new(),
        // Three bits in a row hold at most one 1, so two address bits describe them. A 1 in p or q
        // forces zeros into both triples, which leaves room to say which of the two it is.
        (2.., &[a, b, c, p, q, f, g, h, ref rest @ ..]) => {
            (vec![p | q, b | c | q, a | c, f | g | (q & b), f | h], rest)
        }
        (2.., &[a, b, c, ref rest @ ..]) => (vec![a | b, a | c], rest),
        (1, &[a, b, c, e, ref rest @ ..]) => (vec![a | (b & !e), b | c, b | e], rest),
        (_, &[bit, ref rest @ ..]) => (vec![bit], rest),
    };
    address.extend(packed(rest, d));
    address
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn words_that_keep_d_have_different_addresses() {
        for (d, word_bits, address_bits) in [(2, 14, 9), (2, 15, 10), (2, 16, 10), (1, 13, 10)] {
            let lookup = WordLookup {
                word_bits,
                d,
                data_bits: 1,
                data_doc: "",
                marks: &[],
                entries: vec![],
            };
            let keeps_d = |word: &u32| (1..=d).all(|gap| word & word >> gap == 0);
            let mut seen = HashSet::new();
            assert!(
                (0..1 << word_bits).filter(keeps_d).all(|word| seen.insert(lookup.address(word)))
            );
            assert_eq!(lookup.address_bits(), address_bits);
        }
    }
}
