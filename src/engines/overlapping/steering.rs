//! The part of the encoder circuit that chooses between two codewords.

use super::code::SUM_BITS;
use super::{OverlappingCode, OverlappingTable};
use crate::blocks::digital_sum::{magnitude, sign_extended, turned};
use crate::blocks::layout::Layout;
use crate::rtl::{Builder, Sig, concat, width_for};

/// What one source word may be sent as.
pub(super) struct Offer<'m> {
    /// The address bits above the source word, for the first candidate.
    pub page: Sig<'m>,
    pub has_choice: Sig<'m>,
    /// What each of the two candidates does to the sum; the same twice where there is no choice.
    pub swings: [Sig<'m>; 2],
}

/// What is known of the choices before a word.
#[derive(Clone, Copy)]
struct Choices<'m> {
    sums: [Sig<'m>; 2],
    open: Sig<'m>,
    took_second: Sig<'m>,
    earlier_seconds: Option<Sig<'m>>,
}

impl<'m> Offer<'m> {
    /// A copy in registers. A filler offers no choice, and leaves the sums alone.
    pub fn held(&self, hw: &'m Builder, shifts: Sig<'m>, is_real: Sig<'m>) -> Self {
        let if_real = |name: &str, value| hw.held(name, shifts, is_real.mux(value, 0)).reset_to(0);
        Self {
            page: hw.held("page", shifts, self.page),
            has_choice: if_real("has_choice", self.has_choice),
            swings: [0, 1].map(|path| if_real(&format!("swing_{path}"), self.swings[path])),
        }
    }
}

pub(super) fn swing_layout(table: &OverlappingTable) -> Layout<2> {
    let largest =
        (0..table.words.len()).map(|address| table.swing(address).sum.unsigned_abs()).max();
    Layout([("sum", width_for(largest.unwrap_or(0) as usize) + 1), ("turns", 1)])
}

/// The beats for which a word waits between its offer and the choice of its page.
pub(super) fn waiting_beats(code: &OverlappingCode) -> usize {
    (code.lookahead + 1).div_ceil(code.symbols.count())
}

/// Gives the pages of the words of the oldest beat.
pub(super) fn build<'m>(
    hw: &'m Builder,
    code: &OverlappingCode,
    shifts: Sig<'m>,
    offers: &[Offer<'m>],
) -> Vec<Sig<'m>> {
    hw.section(
        "Two running digital sums follow the two outcomes of the latest choice; each is inverted \
         while its line is low. The choice stays open until another comes or its word must leave.",
    );
    let places = code.lookahead + 1;
    let registers = Choices {
        sums: ["sum_0", "sum_1"].map(|name| hw.reg(name, SUM_BITS).reset_to(0)),
        open: hw
            .reg("open", places)
            .doc("One-hot: the waiting word whose choice is open")
            .reset_to(0),
        took_second: hw
            .reg("took_second", 1)
            .doc("The latest choice took its second codeword")
            .reset_to(0),
        earlier_seconds: (places > 1).then(|| {
            hw.reg("earlier_seconds", places - 1)
                .doc("The waiting words that take their second codeword")
        }),
    };
    let mut choices = registers;
    let mut seconds = concat(hw.each_word(offers, |offer| choices.step(hw, &code.table, offer)));
    hw.when(shifts, || registers.set(choices));

    hw.section("The words that wait: the first page of each, and whether it takes the next.");
    let newest = concat(offers.iter().map(|offer| offer.page));
    let pages = hw.delay_line("pages", shifts, newest, waiting_beats(code));
    let early = waiting_beats(code) * offers.len() - places;
    if early > 0 {
        let made = hw.reg("made_early", early).doc("Choices that wait for the rest of their beat");
        hw.when(shifts, || made.set(seconds.low(early)));
        seconds = concat([made, seconds]).high(offers.len());
    }
    let oldest = pages.high(newest.width()).chunks(offers[0].page.width());
    hw.each_word(oldest.into_iter().zip(seconds.chunks(1)), |(page, is_second)| {
        (page + is_second.resize(page.width())).named("chosen_page")
    })
}

impl<'m> Choices<'m> {
    /// Takes a word in. Gives whether the oldest waiting word, which must now leave, takes its
    /// second page.
    fn step(&mut self, hw: &'m Builder, table: &OverlappingTable, offer: &Offer<'m>) -> Sig<'m> {
        let Self { sums, open, took_second, earlier_seconds } = *self;
        let second_is_better = magnitude(sums[1]).lt(magnitude(sums[0])).named("second_is_better");
        let takes_second = open.any().mux(second_is_better, took_second).named("takes_second");
        let follows_second = [offer.has_choice & takes_second, !offer.has_choice | takes_second];
        let next_sums = [0, 1].map(|path| {
            let [sum, turns] =
                swing_layout(table).unpack(&format!("path_{path}"), offer.swings[path]);
            let start = follows_second[path].mux(sums[1], sums[0]).named(&format!("start_{path}"));
            turned(start + sign_extended(sum, SUM_BITS), turns).named(&format!("next_sum_{path}"))
        });
        let earlier = concat(earlier_seconds.into_iter().chain([hw.zeros(1)]));
        let seconds =
            ((open & takes_second.repeat(open.width())) | (!open & earlier)).named("seconds");
        *self = Self {
            sums: next_sums,
            open: offer.has_choice.mux(1, open.shifted_in(hw.zeros(1))).named("next_open"),
            took_second: takes_second,
            earlier_seconds: earlier_seconds.map(|earlier| seconds.low(earlier.width())),
        };
        seconds.high(1)
    }

    fn set(self, next: Self) {
        (0..2).for_each(|path| self.sums[path].set(next.sums[path]));
        self.open.set(next.open);
        self.took_second.set(next.took_second);
        if let Some((register, value)) = self.earlier_seconds.zip(next.earlier_seconds) {
            register.set(value);
        }
    }
}
