//! An enumerative coder from source bits to a fixed number of runs, for the front of other codes.

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

use super::{Subwords, Sums, Total};
use crate::bits::Bits;
use crate::blocks::bus::Flag;
use crate::blocks::circuit::Circuit;
use crate::blocks::runs::{Alphabet, Outline, deserialiser, serialiser};
use crate::error::{Result, ensure, invalid};
use crate::model::{ERROR, Stream};
use crate::spec::Params;

const MAX_M: usize = 4096;
/// The table grows with the cube of a group's bits.
const MAX_GROUP_BITS: usize = 64;
const USUAL_GROUP_BITS: usize = 32;

/// Reads the key `front`. With `front=none` the size of a word must still be given, by `m` or by
/// the key that `size` names.
pub(crate) fn has_front(params: &Params, size: &str) -> Result<bool> {
    let has_front =
        params.choice("front", &[("enumerative", true), ("none", false)])?.unwrap_or(true);
    ensure!(
        has_front || params.value(size).or(params.value("m")).is_some(),
        "front=none needs the size of a word: add {size}=NUMBER"
    );
    Ok(has_front)
}

/// Cuts a source word into equal groups, and takes each as the rank of a subword.
pub(crate) struct RunSource {
    pub groups: usize,
    group_bits: usize,
    words: Subwords,
}

impl RunSource {
    /// Reads `m` and `groups`, and picks the outline that makes the longest subword shortest. A
    /// word has `runs` if that is given, and an odd or even number if `is_odd` says which.
    pub fn new(
        params: &Params,
        alphabet: Alphabet,
        total: Total,
        runs: Option<usize>,
        is_odd: Option<bool>,
    ) -> Result<Self> {
        let m = params.required("m", 1..=MAX_M)?;
        let groups = groups(m, params.number("groups", 1..=MAX_M)?, is_odd == Some(true))?;
        let group_bits = m / groups;
        let bounds = Outline { runs: 2 * group_bits + 8, excess: 8 * group_bits + 32 };
        let sums = Sums::new(alphabet, bounds, total);
        let shortest = |runs: usize| {
            let mut outlines = (0..=bounds.excess).map(|excess| Outline { runs, excess });
            outlines.find(|outline| sums.count(*outline).bits() as usize > group_bits)
        };
        let outlines: Vec<Outline> = (1..=bounds.runs)
            .filter(|runs| is_odd.is_none_or(|is_odd| is_odd == (groups * runs % 2 == 1)))
            .filter_map(shortest)
            .collect();
        let best = *outlines
            .iter()
            .min_by_key(|outline| outline.length(alphabet))
            .expect("two lengths of run carry a bit, and the bounds leave room for the total");
        let asked = |runs| outlines.iter().copied().find(|outline| groups * outline.runs == runs);
        let outline = runs.map_or(Some(best), asked).ok_or_else(|| {
            invalid!(
                "that many runs do not suit m={m} with groups={groups}: use runs={}, or leave \
                 runs out",
                groups * best.runs
            )
        })?;
        Ok(Self { groups, group_bits, words: Subwords::all(alphabet, vec![outline], total) })
    }

    pub fn source_bits(&self) -> usize {
        self.groups * self.group_bits
    }

    /// The runs of a word, and the most excess that it has.
    pub fn outline(&self) -> Outline {
        let Outline { runs, excess } = self.words.outlines[0];
        Outline { runs: self.groups * runs, excess: self.groups * excess }
    }

    /// The mean excess of a word under [`Total::AtMost`], over all source words.
    pub fn mean_excess(&self) -> f64 {
        let mut left = self.words.outlines[0];
        let (sums, budget) = (Sums::new(self.words.alphabet, left, Total::AtMost), left.excess);
        let count = |outline| sums.count(outline).to_f64().unwrap_or(f64::NAN);
        // A word that leaves x of the budget unspent is counted under x smaller budgets too.
        let unspent = |outline: Outline| -> f64 {
            (0..outline.excess).map(|excess| count(Outline { excess, ..outline })).sum()
        };
        let mut all_unspent = 0.0;
        for chosen in self.words.unrank(0, (BigUint::one() << self.group_bits) - 1_u8) {
            left.runs -= 1;
            for _ in 0..chosen {
                all_unspent += unspent(left);
                left.excess -= 1;
            }
        }
        let mean_unspent = (all_unspent + left.excess as f64) / (self.group_bits as f64).exp2();
        self.groups as f64 * (budget as f64 - mean_unspent)
    }

    /// The most clocks that either circuit takes for a word.
    pub fn clocks(&self) -> usize {
        self.groups * self.words.clocks().max(self.group_bits)
    }

    /// A description for `info`.
    pub fn summary(&self) -> String {
        let count = crate::text::counted;
        format!(
            "{}, each the rank of {}",
            count(self.groups, "group") + " of " + &count(self.group_bits, "bit"),
            count(self.words.outlines[0].runs, "run")
        )
    }

    pub fn encode(&self, source: &Bits) -> Vec<usize> {
        let starts = (0..source.len()).step_by(self.group_bits);
        let ranks = starts.map(|start| source.value(start, self.group_bits));
        ranks.flat_map(|rank| self.words.unrank(0, rank.into())).collect()
    }

    /// Sends the source bits of a word with `status`, and flagged zeros for each group that has
    /// none.
    pub fn decode(&self, word: Option<&[usize]>, status: u32, out: &mut Stream) {
        let Some(word) = word else { return out.push(&Bits::zeros(self.source_bits()), ERROR) };
        for subword in word.chunks(self.words.outlines[0].runs) {
            match self.words.rank(0, subword).filter(|rank| rank.bits() as usize <= self.group_bits)
            {
                Some(rank) => out.push(&Bits::from_integer(&rank, self.group_bits), status),
                None => out.push(&Bits::zeros(self.group_bits), ERROR | status),
            }
        }
    }

    pub fn encoder_stages(&self) -> Vec<Circuit> {
        let width = self.words.rank_width();
        vec![deserialiser(self.group_bits, self.groups, width), self.words.unranker(self.groups)]
    }

    pub fn decoder_stages(&self, status: Option<Flag>) -> Vec<Circuit> {
        let width = self.words.rank_width();
        vec![self.words.ranker(status), serialiser(width, self.group_bits, status)]
    }
}

/// The number of groups: as asked, or the one that makes them nearest the usual size.
fn groups(m: usize, asked: Option<usize>, must_be_odd: bool) -> Result<usize> {
    let suits = |groups: &usize| {
        m.is_multiple_of(*groups)
            && m / groups <= MAX_GROUP_BITS
            && (groups % 2 == 1 || !must_be_odd)
    };
    let is_worthwhile = |groups: &usize| *groups == 1 || m / groups >= USUAL_GROUP_BITS / 2;
    let best = (1..=m).filter(suits).filter(is_worthwhile).min_by_key(|groups| {
        let bits = m / groups;
        1024 * bits.max(USUAL_GROUP_BITS) / bits.min(USUAL_GROUP_BITS)
    });
    asked.or(best).filter(suits).ok_or_else(|| {
        let odd_multiple = (m.min(MAX_M - 1) / USUAL_GROUP_BITS) | 1;
        let other_m = format!("m={}", odd_multiple * USUAL_GROUP_BITS);
        invalid!(
            "m={m} must be cut into {}equal groups of at most {MAX_GROUP_BITS} bits, and \
             small ones waste the channel: use {}",
            if must_be_odd { "an odd number of " } else { "" },
            best.map_or(other_m, |best| format!("groups={best}"))
        )
    })
}
