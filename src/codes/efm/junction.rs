//! All that the choice of merging bits needs to know of two symbols, worked out ahead of it.

use super::symbols::{LONG_RUN, MERGING_BITS, Symbol, WORD_BITS};
use crate::blocks::digital_sum::sign_extended;
use crate::blocks::layout::Layout;
use crate::rtl::{Builder, Rom, Sig, concat};

/// The width of what a symbol and its merging bits add to the sum.
pub(super) const STEP_BITS: usize = 5;

const TRAITS: Layout<8> = Layout([
    ("word", WORD_BITS),
    ("leading_zeros", 4),
    ("trailing_zeros", 4),
    ("starts_long", 1),
    ("ends_long", 1),
    ("has_one_one", 1),
    ("half_sum", STEP_BITS - 1),
    ("turns", 1),
]);

/// The next beat of symbols.
pub(super) struct Offer<'m> {
    pub valid: Sig<'m>,
    pub bytes: Vec<Byte<'m>>,
    /// Overrides the bytes.
    pub is_sync: Sig<'m>,
    /// Overrides `is_sync`.
    pub is_end: Sig<'m>,
}

pub(super) struct Byte<'m> {
    pub value: Sig<'m>,
    pub is_subcode: Sig<'m>,
    pub is_refused: Sig<'m>,
}

/// What is sent with the merging bits of a junction.
#[derive(Clone, Copy)]
pub(super) struct Left<'m> {
    pub word: Sig<'m>,
    /// Nothing is sent: the junction only starts a stream.
    pub is_end: Sig<'m>,
    pub is_refused: Sig<'m>,
    pub is_last: Sig<'m>,
    pub is_before_sync: Sig<'m>,
}

/// The place between two symbols. Bit i of a mask is about the merging bits whose one is bit i,
/// and bit 3 is about 000.
#[derive(Clone, Copy)]
pub(super) struct Junction<'m> {
    pub left: Left<'m>,
    /// The merging bits that keep d and k and make no false sync with the right symbol.
    pub fits: Sig<'m>,
    /// Those that make the first run a long one, so that none may come before it.
    pub opens_long: Sig<'m>,
    /// Those after which the last run that the right symbol completes is a long one.
    pub closes_long: Sig<'m>,
    /// Of the right symbol.
    pub half_sum: Sig<'m>,
    pub turns: Sig<'m>,
    /// What 000 and the right symbol add to the sum.
    pub plain_step: Sig<'m>,
}

impl<'m> Junction<'m> {
    /// A copy in registers.
    pub fn held(self, hw: &'m Builder, prefix: &str, enable: Sig<'m>) -> Self {
        let hold = |name: &str, value| hw.held(&format!("{prefix}_{name}"), enable, value);
        Self {
            left: Left {
                word: hold("word", self.left.word),
                is_end: hold("starts_stream", self.left.is_end),
                is_refused: hold("is_refused", self.left.is_refused),
                is_last: hold("is_last", self.left.is_last),
                is_before_sync: hold("is_before_sync", self.left.is_before_sync),
            },
            fits: hold("fits", self.fits),
            opens_long: hold("opens_long", self.opens_long),
            closes_long: hold("closes_long", self.closes_long),
            half_sum: hold("half_sum", self.half_sum),
            turns: hold("turns", self.turns),
            plain_step: hold("plain_step", self.plain_step),
        }
    }
}

/// A symbol in registers.
#[derive(Clone, Copy)]
struct Held<'m> {
    traits: [Sig<'m>; 8],
    is_end: Sig<'m>,
    is_sync_or_end: Sig<'m>,
    is_refused: Sig<'m>,
}

impl<'m> Held<'m> {
    fn copy(self, hw: &'m Builder, prefix: &str, enable: Sig<'m>) -> Self {
        let hold = |name: &str, value| hw.held(&format!("{prefix}_{name}"), enable, value);
        Self {
            traits: std::array::from_fn(|field| hold(TRAITS.0[field].0, self.traits[field])),
            is_end: hold("is_end", self.is_end),
            is_sync_or_end: hold("is_sync_or_end", self.is_sync_or_end),
            is_refused: hold("is_refused", self.is_refused),
        }
    }
}

/// The registers of the junction after each symbol of a beat, and whether they hold any.
pub(super) fn build<'m>(
    hw: &'m Builder,
    offer: &Offer<'m>,
    advances: Sig<'m>,
) -> (Vec<Junction<'m>>, Sig<'m>) {
    hw.section("Look up each symbol. A run is long if it has 10 zeros; two in a row make a sync.");
    let valid =
        hw.reg("valid", 3).doc("The table's entry, the right symbol, the junction").reset_to(0);
    hw.when(advances, || valid.set(valid.shifted_in(offer.valid)));
    let symbols = hw.each_word(&offer.bytes, |byte| look_up(hw, offer, byte, advances));

    hw.section("The symbols on the two sides of the junction. An end mark stands before a stream.");
    let takes = (advances & valid.bit(0)).named("takes_symbol");
    let right = hw.each_word(symbols, |symbol| symbol.copy(hw, "right", takes));
    for symbol in &right {
        symbol.is_end.reset_to(1);
    }
    let left = hw.each_word(&right, |symbol| symbol.copy(hw, "left", takes));
    let junctions = hw
        .each_word(left.iter().zip(left[1..].iter().chain(&right)), |(left, right)| {
            between(hw, left, right).held(hw, "junction", advances)
        });
    (junctions, valid.high(1))
}

fn between<'m>(hw: &'m Builder, left: &Held<'m>, right: &Held<'m>) -> Junction<'m> {
    let [word, _, trailing, ..] = left.traits;
    let [_, leading, _, starts_long, ends_long, has_one_one, half_sum, turns] = right.traits;
    let left = Left {
        word,
        is_end: left.is_end,
        is_refused: left.is_refused,
        is_last: right.is_end,
        is_before_sync: right.is_sync_or_end,
    };

    hw.section("What the merging bits {000, 100, 010, 001} would do to the runs.");
    let zeros = (trailing.resize(5) + leading.resize(5)).named("zeros_around");
    let spans_long = zeros.eq(LONG_RUN - MERGING_BITS).named("spans_long");
    let fits = concat([
        zeros.lt(LONG_RUN - MERGING_BITS + 1) & !(spans_long & starts_long),
        trailing.ge(2) & leading.le(LONG_RUN - 2),
        trailing.ge(1) & leading.ge(1),
        leading.ge(2),
    ]);
    let first_is_long = concat([spans_long, hw.zeros(2), trailing.eq(LONG_RUN - 2)]);
    let last_is_long =
        concat([spans_long, leading.eq(LONG_RUN - 2), leading.eq(LONG_RUN - 1), hw.zeros(1)]);
    let merging_sum = left.is_end.mux(0, hw.literal(MERGING_BITS, STEP_BITS));
    Junction {
        left,
        fits: left.is_end.mux(0b1000, fits),
        opens_long: left.is_end.mux(0, first_is_long),
        closes_long: (has_one_one & !left.is_end).mux(last_is_long, ends_long.repeat(4)),
        half_sum,
        turns,
        plain_step: doubled(hw, half_sum, STEP_BITS) + merging_sum,
    }
}

/// A symbol's sum, from its half.
pub(super) fn doubled<'m>(hw: &'m Builder, half_sum: Sig<'m>, width: usize) -> Sig<'m> {
    let sum = concat([half_sum, hw.zeros(1)]);
    if width == sum.width() { sum } else { sign_extended(sum, width) }
}

fn look_up<'m>(hw: &'m Builder, offer: &Offer<'m>, byte: &Byte<'m>, advances: Sig<'m>) -> Held<'m> {
    let doc = format!("By byte: {}.", TRAITS.describe());
    let table =
        Rom::new("encode_table", &doc, TRAITS.width(), (0..=255).map(Symbol::Data).map(traits));
    let entry = hw.fetch("entry", advances, &table, byte.value);
    let is_end = hw.held("entry_is_end", advances, offer.is_end);
    let is_sync_or_end = hw.held("entry_is_sync_or_end", advances, offer.is_sync | offer.is_end);
    let is_subcode = hw.held("entry_is_subcode", advances, byte.is_subcode);
    let is_s1 = hw.held("entry_is_s1", advances, byte.value.bit(0));
    let constant = |name, symbol| hw.constant(name, traits(symbol), TRAITS.width());
    let subcode = is_s1.mux(constant("S1", Symbol::Subcode(1)), constant("S0", Symbol::Subcode(0)));
    let mark = is_end.mux(constant("END_MARK", Symbol::End), constant("SYNC", Symbol::Sync));
    let symbol = is_sync_or_end.mux(mark, is_subcode.mux(subcode, entry)).named("symbol");
    Held {
        traits: TRAITS.unpack("symbol", symbol),
        is_end,
        is_sync_or_end,
        is_refused: hw.held("entry_is_refused", advances, byte.is_refused),
    }
}

fn traits(symbol: Symbol) -> u64 {
    let ((bits, width), swing) = (symbol.pattern(), symbol.swing());
    let ones: Vec<usize> = (0..width).filter(|place| bits >> place & 1 == 1).collect();
    let is_long = |pair: Option<&[usize]>| pair.is_some_and(|pair| pair[1] - pair[0] > LONG_RUN);
    TRAITS.pack([
        (bits % (1 << WORD_BITS)) as i32,
        width as i32 - 1 - bits.ilog2() as i32,
        bits.trailing_zeros() as i32,
        is_long(ones.windows(2).next_back()).into(),
        is_long(ones.windows(2).next()).into(),
        (ones.len() == 1).into(),
        (swing.sum / 2).into(),
        swing.turns.into(),
    ])
}
