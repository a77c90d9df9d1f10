//! Checks the parameters, and works out the sizes of a block.

use super::front::Front;
use super::suffixes::Suffixes;
use crate::blocks::runs::{Alphabet, OneAt};
use crate::error::{Result, ensure, invalid};
use crate::rtl::width_for;
use crate::spec::Params;
use crate::text::counted;

pub(super) const VARIANTS: [(&str, Variant); 4] = [
    ("vl1", Variant::Vl1),
    ("vl2", Variant::Vl2),
    ("fl", Variant::Fl),
    ("marker", Variant::Marker),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variant {
    /// The interfix balances the word, and a balanced suffix gives its place.
    Vl1,
    /// The interfix is a shortest run. The suffix gives its place, and cancels the unbalance left.
    Vl2,
    /// As `Vl2`, for words with a fixed length in place of a fixed number of runs.
    Fl,
    /// An interfix of three runs balances the word. The first is too long, and so shows the place.
    Marker,
}

pub(super) struct Knuth {
    pub variant: Variant,
    pub alphabet: Alphabet,
    /// The size of a word before balancing: its bits for [`Variant::Fl`], and otherwise its runs.
    pub size: usize,
    pub front: Front,
    /// `None` for [`Variant::Marker`].
    pub suffixes: Option<Suffixes>,
}

impl Knuth {
    pub fn new(params: &Params) -> Result<Self> {
        let variant = params
            .choice("variant", &VARIANTS)?
            .ok_or_else(|| invalid!("variant is missing: add variant=vl1, vl2, fl or marker"))?;
        let alphabet = Alphabet::new(params, OneAt::Start)?;
        let (front, size) = if variant == Variant::Fl {
            let least = 2 * alphabet.d + 1;
            ensure!(
                alphabet.k >= least,
                "variant=fl needs k >= 2d + 1, which {} misses: use k={least} or variant=vl2",
                alphabet.limits()
            );
            Front::of_fixed_length(params, alphabet)?
        } else {
            Front::of_fixed_runs(params, alphabet)?
        };
        let suffixes = match variant {
            Variant::Vl1 => Some(Suffixes::balanced(alphabet, size)?),
            Variant::Vl2 => Some(Suffixes::of_both_parities(alphabet, size)?),
            Variant::Fl => {
                let places = size / alphabet.shortest() + 1;
                Some(Suffixes::of_parity(alphabet, places, (size + alphabet.shortest()) % 2)?)
            }
            Variant::Marker => None,
        };
        Ok(Self { variant, alphabet, size, front, suffixes })
    }

    /// The runs that the channel carries.
    pub fn channel_alphabet(&self) -> Alphabet {
        Alphabet {
            k: self.alphabet.k + usize::from(self.variant == Variant::Marker),
            ..self.alphabet
        }
    }

    /// The most runs in a word before balancing.
    pub fn most_runs(&self) -> usize {
        if self.variant == Variant::Fl { self.size / self.alphabet.shortest() } else { self.size }
    }

    /// The width of a signed number that holds any sum of the runs of a block.
    pub fn sum_width(&self) -> usize {
        width_for(self.longest_block()) + 1
    }

    /// The bits of the interfix, when a single run of this excess would balance the word.
    fn interfix_bits(&self, gap: f64) -> f64 {
        let (shortest, longest) = (self.alphabet.shortest() as f64, (self.alphabet.k + 1) as f64);
        match self.variant {
            Variant::Vl1 => shortest + gap,
            Variant::Vl2 | Variant::Fl => shortest,
            Variant::Marker => 2.0 * (longest + 1.0) - gap + shortest,
        }
    }

    fn suffix_bits(&self) -> [usize; 2] {
        self.suffixes.as_ref().map_or([0; 2], |suffixes| suffixes.lengths)
    }

    /// An upper bound on the bits in a block. For [`Variant::Fl`] it is the length of every block.
    pub fn longest_block(&self) -> usize {
        let interfix =
            self.interfix_bits(0.0).max(self.interfix_bits(self.alphabet.most_excess() as f64));
        let [even, odd] = self.suffix_bits();
        // A balanced block has an even length.
        (self.longest_word() + interfix as usize + even.max(odd)) / 2 * 2
    }

    /// The mean bits in a block over all source words, with every gap and either parity taken as
    /// equally likely.
    pub fn mean_block(&self) -> f64 {
        let [even, odd] = self.suffix_bits();
        let interfix = self.interfix_bits(self.alphabet.most_excess() as f64 / 2.0);
        self.mean_word() + interfix + (even + odd) as f64 / 2.0
    }

    /// What a block consists of, as a noun phrase.
    pub fn block_contents(&self) -> String {
        let word = counted(self.size, if self.variant == Variant::Fl { "bit" } else { "run" });
        match self.suffix_bits() {
            [0, 0] => format!(
                "{word} and a marker, which alone has {} zeros in a row",
                self.alphabet.k + 1
            ),
            [even, odd] if even == odd => {
                format!("{word}, one more run and a suffix of {even} bits")
            }
            [even, odd] => {
                format!("{word}, one more run and a suffix of {even} or {odd} bits")
            }
        }
    }
}
