//! A junction is the place between two symbols, where merging bits go. This circuit works out all
//! that the choice of those bits needs from the two symbols, which keeps that work out of the loop
//! through the running digital sum.

use super::symbols::{LONG_RUN, MERGING_BITS, Symbol, WORD_BITS};
use crate::blocks::digital_sum::sign_extended;
use crate::blocks::layout::Layout;
use crate::rtl::{Builder, Rom, Sig, concat};

/// The width of what a symbol and its merging bits add to the sum.
pub(super) const STEP_BITS: usize = 5;

/// What the encoder's table holds about each symbol.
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
/// The comment on each field of [`TRAITS`].
const TRAIT_DOCS: [&str; 8] = [
    "Its 14 bits; for a sync, the last 14",
    "The zeros before its first one",
    "The zeros after its last one",
    "Its first complete run is long",
    "Its last complete run is long",
    "It has a single one, and so no complete run",
    "Half its own digital sum, signed",
    "It has an odd number of ones, and so inverts the line",
];

/// The next beat of symbols.
pub(super) struct Offer<'m> {
    pub valid: Sig<'m>,
    pub bytes: Vec<Byte<'m>>,
    /// The symbol is a frame sync, and `bytes` mean nothing.
    pub is_sync: Sig<'m>,
    /// The symbol is an end mark, whatever `is_sync` and `bytes` say.
    pub is_end: Sig<'m>,
}

pub(super) struct Byte<'m> {
    pub value: Sig<'m>,
    pub is_subcode: Sig<'m>,
    pub is_refused: Sig<'m>,
}

/// The symbol on the left of a junction, which is sent together with its merging bits.
#[derive(Clone, Copy)]
pub(super) struct Left<'m> {
    pub word: Sig<'m>,
    /// It is an end mark, so nothing is sent and the junction only starts a stream.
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
    /// Those that end the left symbol's last run as a long one, which must not follow a long run.
    pub opens_long: Sig<'m>,
    /// Those after which the last run that the right symbol completes is a long one.
    pub closes_long: Sig<'m>,
    /// Half the digital sum of the right symbol.
    pub half_sum: Sig<'m>,
    /// The right symbol inverts the line.
    pub turns: Sig<'m>,
    /// What 000 and the right symbol add to the sum.
    pub plain_step: Sig<'m>,
}

impl<'m> Junction<'m> {
    /// A copy in registers.
    pub fn held(self, hw: &'m Builder, prefix: &str, enable: Sig<'m>) -> Self {
        let hold =
            |name: &str, value, doc| hw.held(&format!("{prefix}_{name}"), enable, value).doc(doc);
        Self {
            left: Left {
                word: hold("word", self.left.word, "The word on the left"),
                is_end: hold(
                    "starts_stream",
                    self.left.is_end,
                    "An end mark is on the left: send nothing",
                ),
                is_refused: hold(
                    "is_refused",
                    self.left.is_refused,
                    "That word stands for an undefined control symbol",
                ),
                is_last: hold("is_last", self.left.is_last, "An end mark is on the right"),
                is_before_sync: hold(
                    "is_before_sync",
                    self.left.is_before_sync,
                    "A sync or an end mark is on the right",
                ),
            },
            fits: hold("fits", self.fits, "Mask: keeps d and k, and by itself makes no false sync"),
            opens_long: hold(
                "opens_long",
                self.opens_long,
                "Mask: the first run that it completes is long",
            ),
            closes_long: hold(
                "closes_long",
                self.closes_long,
                "Mask: the last complete run is then long",
            ),
            half_sum: hold(
                "half_sum",
                self.half_sum,
                "Half the right symbol's digital sum, signed",
            ),
            turns: hold("turns", self.turns, "The right symbol inverts the line"),
            plain_step: hold(
                "plain_step",
                self.plain_step,
                "What 000 and the right symbol add to the sum",
            ),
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
        let hold =
            |name: &str, value, doc| hw.held(&format!("{prefix}_{name}"), enable, value).doc(doc);
        Self {
            traits: std::array::from_fn(|field| {
                hold(TRAITS.0[field].0, self.traits[field], TRAIT_DOCS[field])
            }),
            is_end: hold("is_end", self.is_end, "It is an end mark"),
            is_sync_or_end: hold(
                "is_sync_or_end",
                self.is_sync_or_end,
                "It is a sync or an end mark",
            ),
            is_refused: hold(
                "is_refused",
                self.is_refused,
                "It stands for an undefined control symbol",
            ),
        }
    }
}

/// Gives the registers of the junction after each symbol of a beat, and whether they are valid.
pub(super) fn build<'m>(
    hw: &'m Builder,
    offer: &Offer<'m>,
    advances: Sig<'m>,
) -> (Vec<Junction<'m>>, Sig<'m>) {
    hw.section(
        "Look up each symbol. A run is called long if it has 10 zeros. Two long runs in a row are \
         the pattern of a frame sync, so they must not arise anywhere else.",
    );
    let valid = hw
        .reg("valid", 3)
        .doc("Bit 0: entry is valid. Bit 1: right_*. Bit 2: junction_*")
        .reset_to(0);
    hw.when(advances, || valid.set(valid.shifted_in(offer.valid)));
    let symbols = hw.each_word(&offer.bytes, |byte| look_up(hw, offer, byte, advances));

    hw.section(
        "The symbols on the two sides of the junction, where the merging bits go. The left one is \
         the earlier. Reset puts an end mark before the first stream.",
    );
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

    hw.section(
        "Work out what each choice of merging bits would do to the runs. The zeros on each side \
         join those of the merging bits, and every run must have from d = 2 to k = 10. A mask has \
         one bit for each choice, in the order {000, 100, 010, 001}.",
    );
    let zeros = (trailing.resize(5) + leading.resize(5))
        .named("zeros_around")
        .doc("The zeros next to the junction, on both sides");
    let spans_long = zeros
        .eq(LONG_RUN - MERGING_BITS)
        .named("spans_long")
        .doc("With 000 between them, they make a long run");
    let fits = concat([
        (zeros.lt(LONG_RUN - MERGING_BITS + 1) & !(spans_long & starts_long))
            .named("fits_000")
            .doc("One run, of zeros_around + 3"),
        (trailing.ge(2) & leading.le(LONG_RUN - 2))
            .named("fits_100")
            .doc("The run on the right gains two zeros"),
        (trailing.ge(1) & leading.ge(1)).named("fits_010").doc("Both runs gain a zero"),
        leading.ge(2).named("fits_001").doc("The run on the left gains two zeros"),
    ]);
    let only_000 =
        hw.pattern("ONLY_000", 0b1000_u8, 4).doc("The mask before a stream's first symbol");
    let first_is_long = concat([spans_long, hw.zeros(2), trailing.eq(LONG_RUN - 2)])
        .named("first_is_long")
        .doc("Mask: the left symbol's last zeros end up in a long run");
    let last_is_long =
        concat([spans_long, leading.eq(LONG_RUN - 2), leading.eq(LONG_RUN - 1), hw.zeros(1)])
            .named("last_is_long")
            .doc("Mask: the right symbol's first zeros end up in a long run");
    let merging_sum = left
        .is_end
        .mux(0, hw.literal(MERGING_BITS, STEP_BITS))
        .named("merging_sum")
        .doc("What 000 adds to the sum, if it is sent");
    Junction {
        left,
        fits: left.is_end.mux(only_000, fits),
        opens_long: left.is_end.mux(0, first_is_long),
        closes_long: (has_one_one & !left.is_end).mux(last_is_long, ends_long.repeat(4)),
        half_sum,
        turns,
        plain_step: doubled(hw, half_sum, STEP_BITS) + merging_sum,
    }
}

/// A symbol's digital sum. The sum is always even, so only its half is stored.
pub(super) fn doubled<'m>(hw: &'m Builder, half_sum: Sig<'m>, width: usize) -> Sig<'m> {
    let sum = concat([half_sum, hw.zeros(1)]);
    if width == sum.width() { sum } else { sign_extended(sum, width) }
}

fn look_up<'m>(hw: &'m Builder, offer: &Offer<'m>, byte: &Byte<'m>, advances: Sig<'m>) -> Held<'m> {
    let doc = format!("For each byte, the fields {}.", TRAITS.describe());
    let table =
        Rom::new("encode_table", &doc, TRAITS.width(), (0..=255).map(Symbol::Data).map(traits));
    let entry = hw
        .fetch("entry", advances, &table, byte.value)
        .doc("The table's entry for the offered byte");
    let is_end = hw.held("entry_is_end", advances, offer.is_end);
    let is_sync_or_end = hw.held("entry_is_sync_or_end", advances, offer.is_sync | offer.is_end);
    let is_subcode = hw.held("entry_is_subcode", advances, byte.is_subcode);
    let is_s1 = hw
        .held("entry_is_s1", advances, byte.value.bit(0))
        .doc("If it is a subcode sync, it is S1 and not S0");
    let constant = |name, symbol, what: &str| {
        hw.constant(name, traits(symbol), TRAITS.width()).doc(&format!("The entry for {what}"))
    };
    let s0 = constant("S0", Symbol::Subcode(0), "the subcode sync S0");
    let s1 = constant("S1", Symbol::Subcode(1), "the subcode sync S1");
    let sync = constant("SYNC", Symbol::Sync, "the frame sync");
    let end = constant("END_MARK", Symbol::End, "an end mark: a sync with no sum");
    let (subcode, mark) = (is_s1.mux(s1, s0), is_end.mux(end, sync));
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
