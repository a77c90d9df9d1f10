//! The tables of the closing code, which both circuits read.

use super::closing::Closing;
use crate::rtl::{Builder, Rom, Sig, concat, index_width, width_for};

/// What is known of a place in the closing word.
pub(super) struct Place<'m> {
    pub weight: Sig<'m>,
    /// The syndrome that is still needed if the place has a one.
    pub needed_after: Sig<'m>,
}

/// The fields of a [`super::closing::Holding`]. Its origins are one bit wider than a rank.
pub(super) struct HoldingSignals<'m> {
    pub split: Sig<'m>,
    origins: Sig<'m>,
}

impl<'m> HoldingSignals<'m> {
    pub fn origin(&self, ends_in_one: Sig<'m>) -> Sig<'m> {
        let width = self.origins.width() / 2;
        ends_in_one.mux(self.origins.high(width), self.origins.low(width)).named("list_origin")
    }
}

impl Closing {
    pub fn rank_bits(&self) -> usize {
        width_for(self.most_pairs() as usize).max(self.source_bits)
    }

    /// Looks up a place of the closing word, and gives the result one step later. `left` is
    /// {the word ends in a one, the syndrome that is still needed}.
    pub fn read_place<'m>(
        &self,
        hw: &'m Builder,
        steps: Sig<'m>,
        place: Sig<'m>,
        left: Sig<'m>,
    ) -> Place<'m> {
        let width = width_for(
            self.weights.iter().flatten().flatten().max().map_or(0, |&most| most as usize),
        );
        let words = self.weights.iter().zip(&self.shares).flat_map(|(lists, share)| {
            let entry = move |(&weight, needed): (&i64, u32)| {
                u64::from(needed ^ share) << width | weight as u64
            };
            lists.iter().flat_map(move |weights| weights.iter().zip(0..).map(entry))
        });
        let doc = "The address is {place in the closing word, its last bit, syndrome still needed}. A word \
                   is {syndrome needed after a one in that place, weight}. The weight counts the pairs of \
                   a closing word and a next state that go on with that one.";
        let p = index_width(self.holdings.len());
        let rom = Rom::new("closing_weights", doc, p + width, words);
        let address = concat([place.resize(index_width(self.channel_bits)), left]);
        let entry = hw.held("place_entry", steps, hw.read_rom(&rom, address));
        Place { weight: entry.low(width), needed_after: entry.high(p) }
    }

    /// Looks up what a state owns for a syndrome, and gives the result one step later.
    pub fn read_holding<'m>(
        &self,
        hw: &'m Builder,
        steps: Sig<'m>,
        state: Sig<'m>,
        syndrome: Sig<'m>,
    ) -> HoldingSignals<'m> {
        let (width, states) = (self.rank_bits() + 1, self.holdings[0].len());
        let holdings = || {
            (0..states).flat_map(|state| self.holdings.iter().map(move |holdings| holdings[state]))
        };
        let split_bits =
            width_for(holdings().map(|holding| holding.split as usize).max().unwrap_or(0));
        let words = holdings().map(|holding| {
            let origins =
                holding.origins.iter().rev().map(|origin| origin.rem_euclid(1 << width) as u128);
            origins.fold(holding.split as u128, |high, origin| high << width | origin)
        });
        let doc = "The address is {state, syndrome}, and a word is {split, low origin, high origin}. A source \
                   word below the split, plus the low origin, is a rank among the closing words that end \
                   in a one. Any other, plus the high origin, is a rank among those that end in a zero.";
        let rom = Rom::new("closing_holdings", doc, split_bits + 2 * width, words);
        let address = concat([state.resize(index_width(states)), syndrome]);
        let entry = hw.held("holding", steps, hw.read_rom(&rom, address));
        HoldingSignals {
            split: entry.high(split_bits).resize(self.source_bits + 1),
            origins: entry.low(2 * width),
        }
    }
}
