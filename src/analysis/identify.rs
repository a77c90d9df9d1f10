//! How much of a captured stream a code's decoder takes without an error.
//!
//! A capture does not say where words start, and that changes at each splice. So the stream is
//! covered with stretches, each of which decodes cleanly from some bit on.

use std::ops::Range;

use serde::Serialize;

use super::violations::violations;
use crate::bits::Bits;
use crate::constraint::{Constraint, RunLimits};
use crate::core::Core;
use crate::design::{Framing, Side};
use crate::model::{ERROR, Stream};

/// A stretch counts once the code's redundancy in it reaches this, so that chance seldom makes one.
const EVIDENCE_BITS: f64 = 32.0;
const FEWEST_WORDS: usize = 3;
/// A decoder that starts in mid-stream may flag this much before it has found its state.
const SETTLING_BITS: usize = 16;
/// Trying every start of a word takes the square of its length, so longer ones get only the first.
const LONGEST_SEARCHED_WORD: usize = 1100;
/// The bits that it takes to say where a stretch lies. Each further stretch lowers a code's score
/// by this much.
const BITS_FOR_A_STRETCH: f64 = 24.0;

#[derive(Serialize)]
pub(super) struct Fit {
    pub name: String,
    pub rate: f64,
    /// The share of the stream that lies in clean stretches.
    pub clean: f64,
    pub stretches: usize,
    /// The share of the stream's bits that knowing the code saves. A loose code takes many streams
    /// cleanly, so this is what tells the likeliest one.
    pub explained: f64,
    /// Whether the code's run limits are those that the stream usually keeps. That matters because
    /// some decoders also take the streams of a tighter code.
    pub runs_match: bool,
}

impl Fit {
    /// Tries the decoder on pieces of one stream, nearly all of whose runs keep to `usual`.
    pub fn of(core: &Core, pieces: &[Bits], usual: RunLimits) -> Self {
        let constraint = core.code().design().constraint();
        let graph = constraint.graph();
        let mut search = Search::new(core);
        for bits in pieces {
            let ends = violations(&graph, bits);
            let starts = [0].into_iter().chain(ends.iter().copied());
            starts
                .zip(ends.iter().copied().chain([bits.len()]))
                .for_each(|(start, end)| search.cover(bits, start..end));
        }
        let Search { covered, stretches, rate, .. } = search;
        let total = pieces.iter().map(Bits::len).sum::<usize>() as f64;
        let saved =
            covered as f64 * (1.0 - rate) - stretches.saturating_sub(1) as f64 * BITS_FOR_A_STRETCH;
        Self {
            name: core.code().to_string(),
            rate,
            clean: covered as f64 / total,
            stretches,
            explained: saved.max(0.0) / total,
            runs_match: runs_match(&constraint, usual),
        }
    }
}

fn runs_match(constraint: &Constraint, usual: RunLimits) -> bool {
    let Some(own) = constraint.runs.filter(|_| !constraint.on_levels) else { return true };
    // A code's longest run may be too rare to count as usual.
    own.d == usual.d && own.k.zip(usual.k).is_none_or(|(own, seen)| own == seen || own == seen + 1)
}

struct Search<'a> {
    core: &'a Core,
    rate: f64,
    word: usize,
    /// How many starts to try at each place.
    phases: usize,
    shortest_stretch: usize,
    covered: usize,
    stretches: usize,
    /// Channel bits given to decoders so far.
    spent: usize,
}

impl<'a> Search<'a> {
    fn new(core: &'a Core) -> Self {
        let shape = core.shape();
        let (rate, word) = (shape.rate(), shape.channel_bits);
        let searches = shape.framing != Framing::SelfAligning && word <= LONGEST_SEARCHED_WORD;
        let shortest_stretch = ((EVIDENCE_BITS / (1.0 - rate)) as usize).max(FEWEST_WORDS * word);
        Self {
            core,
            rate,
            word,
            phases: if searches { word } else { 1 },
            shortest_stretch,
            covered: 0,
            stretches: 0,
            spent: 0,
        }
    }

    /// Whether the search may do more work. Its allowance grows with what it has covered, so a
    /// wrong code is soon given up.
    fn may_go_on(&self) -> bool {
        self.spent < (1 << 19) + 6 * self.phases * self.word + 16 * self.covered
    }

    /// Covers what it can of a range that obeys the constraint.
    fn cover(&mut self, bits: &Bits, range: Range<usize>) {
        let Range { mut start, end } = range;
        // In a stream too short for a full stretch, all its whole words count as one.
        let shortest = self.shortest_stretch.min(bits.len() / self.word * self.word).max(1);
        while start + shortest <= end && self.may_go_on() {
            let firsts = start..(start + self.phases).min(end - shortest + 1);
            let found = firsts.into_iter().find_map(|first| {
                let length = self.clean_length(bits, first..end, first > 0);
                (length >= shortest).then_some((first, length))
            });
            let Some((first, length)) = found else {
                start += shortest.max(self.word) / 2 + 1;
                continue;
            };
            self.covered += length;
            self.stretches += 1;
            start = first + length;
        }
    }

    /// The channel bits from the start of `range` that decode before the first error.
    fn clean_length(&mut self, bits: &Bits, range: Range<usize>, may_settle: bool) -> usize {
        let settling = if may_settle {
            SETTLING_BITS.div_ceil(self.word) * self.core.shape().source_bits
        } else {
            0
        };
        let whole_words = range.len() / self.word * self.word;
        let is_fixed = self.core.shape().framing == Framing::Fixed;
        let end = if is_fixed { range.start + whole_words } else { range.end };
        let (mut decoder, mut decoded) = (self.core.model(Side::Decoder), Stream::default());
        let (mut fed, mut clean) = (range.start, None);
        while clean.is_none() {
            let more = (fed - range.start).max(self.word).max(2 * SETTLING_BITS).min(end - fed);
            decoder.feed(&bits.slice(fed..fed + more).into(), &mut decoded);
            fed += more;
            self.spent += more;
            let error = decoded.spans(ERROR).find(|span| span.end > settling);
            clean = error.map(|span| (span.start as f64 / self.rate) as usize).or_else(|| {
                // A decoder may hold its last words back, so the whole range counts if nearly all
                // of it came out. Otherwise only what came out counts.
                let said = (decoded.len() as f64 / self.rate) as usize;
                let length = fed - range.start;
                (fed == end).then_some(if said > 0 && said + length / 8 + 2 * self.word >= length {
                    length
                } else {
                    said
                })
            });
        }
        clean.unwrap_or(0).min(range.len())
    }
}
