//! The decoder circuit. Only one multiplexer for each word is in the loop of the disparity.
//!
//! Most signals here are functions of at most four others, so that each is one LUT.

use super::ranks::{Lane, Ranks};
use super::{EightTen, WORD_BITS};
use crate::blocks::axis::{Axis, Bus};
use crate::rtl::{Builder, Module, Sig, concat};

/// How some bits bear on the running disparity.
#[derive(Clone, Copy)]
struct Balance<'m> {
    /// They belong to one disparity only. The other two fields mean nothing otherwise.
    is_tied: Sig<'m>,
    needs: Sig<'m>,
    leaves: Sig<'m>,
}

/// What the first rank knows of abcdei.
struct Six<'m> {
    bits: Sig<'m>,
    balance: Balance<'m>,
    is_bad: Sig<'m>,
    /// Of the ones in abcd.
    is_odd: Sig<'m>,
    is_k28: Sig<'m>,
}

/// What the first rank knows of fghj.
struct Four<'m> {
    /// HGF, unless the word is K28 at positive disparity.
    value: Sig<'m>,
    balance: Balance<'m>,
    is_usual_seven: Sig<'m>,
    is_alternate_seven: Sig<'m>,
    g_equals_i: Sig<'m>,
}

/// What the second rank knows of a word.
struct Reading<'m> {
    /// These two mean nothing if the word is no codeword.
    byte: Sig<'m>,
    is_control: Sig<'m>,
    is_bad: Sig<'m>,
    balance: Balance<'m>,
}

pub(super) fn build(code: EightTen) -> Module {
    let lanes = code.symbols.count();
    let m = Builder::new("code", "an 8b/10b decoder.");
    let input = Axis::input(&m, &Bus::plain(WORD_BITS * lanes));
    let output = Axis::output(&m, &Bus { lanes, ..Bus::decoded(8 * lanes) });
    let ranks = Ranks::new(&m, code, input, output);
    let lanes = ranks.lanes();

    m.section(
        "Classify the blocks abcdei and fghj. A block is tied if it belongs to one disparity only: \
         it then needs one disparity and leaves one, where 1 is positive.",
    );
    let words = lanes.iter().zip(input.data.chunks(WORD_BITS));
    let blocks: Vec<_> = words.map(|(&lane, word)| (six(lane, word), four(lane, word))).collect();

    m.section("Decode each word, and check that its blocks belong together.");
    let readings: Vec<Reading> =
        lanes.iter().zip(&blocks).map(|(&lane, (six, four))| read(lane, six, four)).collect();

    m.section("Follow the running disparity. A word that is no codeword gives a zero byte.");
    let disparity = m.reg("disparity", 1).reset_to(0);
    let mut running = disparity;
    let (mut bytes, mut flags) = (Vec::new(), Vec::new());
    for (lane, Reading { byte, is_control, is_bad, balance }) in lanes.into_iter().zip(readings) {
        let is_out_of_turn =
            lane.wire("wrong_disparity", balance.is_tied & (running ^ balance.needs));
        running = lane.wire("disparity_after", balance.is_tied.mux(balance.leaves, running));
        bytes.push(is_bad.mux(0, byte));
        flags.extend([is_bad.mux(0, is_control), is_bad | is_out_of_turn]);
    }
    m.when(ranks.leaves(1), || disparity.set(running));
    ranks.send(concat(bytes), concat(flags));
    m.finish()
}

/// The first bit first.
fn letters<const N: usize>(bits: Sig<'_>) -> [Sig<'_>; N] {
    std::array::from_fn(|place| bits.bit(N - 1 - place))
}

fn all_equal(bits: Sig<'_>) -> Sig<'_> {
    bits.all() | !bits.any()
}

fn majority(bits: Sig<'_>) -> Sig<'_> {
    let [x, y, z] = letters(bits);
    (x & y) | (z & (x | y))
}

fn six<'m>(lane: Lane<'m>, word: Sig<'m>) -> Six<'m> {
    let bits = word.high(6);
    let ones = |name, three: Sig<'m>| lane.wire(name, concat([majority(three), three.parity()]));
    let (early, late) = (ones("ones_in_abc", bits.high(3)), ones("ones_in_dei", bits.low(3)));
    let [early_two, early_one] = letters(early);
    let [late_two, late_one] = letters(late);
    let is_uneven = lane.wire("six_is_uneven", early.ne(!late));
    let is_step = lane.wire("six_is_step", !is_uneven & !(early_two ^ early_one));
    // Where the twos do not settle it, the count is 2 to 4 and the ones do.
    let is_heavy = (early_two ^ late_two).mux(early_one & late_one, early_two);
    let leaves = lane.wire("six_ends_high", is_uneven.mux(is_heavy, late_two));
    let is_extreme =
        early_two.eq(late_two) & early_two.mux(early_one | late_one, !(early_one & late_one));
    Six {
        bits: lane.hold("abcdei", bits),
        balance: Balance {
            is_tied: lane.hold("six_is_tied", is_uneven | is_step),
            needs: lane.hold("six_needs", leaves ^ is_uneven),
            leaves: lane.hold("six_leaves", leaves),
        },
        is_bad: lane
            .hold("block_is_bad", is_extreme | all_equal(bits.high(4)) | all_equal(word.low(4))),
        is_odd: lane.hold("abcd_odd", bits.high(4).parity()),
        is_k28: lane.hold("is_k28", all_equal(bits.low(4))),
    }
}

fn four<'m>(lane: Lane<'m>, word: Sig<'m>) -> Four<'m> {
    let bits = word.low(4);
    let [i, f, g, h, j] = letters(word.low(5));
    let is_either = |block: u32| bits.eq(block) | bits.eq(block ^ 0xf);
    let leaves = lane.wire("four_ends_high", (h & j) | (f & g & (h | j)));
    let is_odd = lane.wire("fghj_odd", bits.parity());
    let value = [
        is_odd.mux(g.eq(h) | f.eq(g), h & !j),
        is_odd.mux(g.eq(h), g | !f),
        is_odd.mux(g.eq(h), f | !g),
    ];
    Four {
        value: lane.hold("hgf", concat(value)),
        balance: Balance {
            is_tied: lane.hold("four_is_tied", !((f ^ g) & (h ^ j))),
            needs: lane.hold("four_needs", leaves ^ is_odd),
            leaves: lane.hold("four_leaves", leaves),
        },
        is_usual_seven: lane.hold("is_usual_seven", is_either(0b1110)),
        is_alternate_seven: lane.hold("is_alternate_seven", is_either(0b0111)),
        g_equals_i: lane.hold("g_equals_i", g.eq(i)),
    }
}

fn read<'m>(lane: Lane<'m>, six: &Six<'m>, four: &Four<'m>) -> Reading<'m> {
    let [.., e, i] = letters::<6>(six.bits);
    let (first, second) = (six.balance, four.balance);
    let e_equals_i = lane.wire("e_equals_i", e.eq(i));
    let clashes = first.is_tied & second.is_tied & (first.leaves ^ second.needs);
    let needs_alternate = lane.wire("needs_alternate", six.is_k28 | (four.g_equals_i & e_equals_i));
    let may_alternate = needs_alternate | (four.g_equals_i & first.is_tied);
    let wrong_seven =
        (four.is_usual_seven & needs_alternate) | (four.is_alternate_seven & !may_alternate);
    let inverts_hgf = lane.wire("inverts_hgf", six.is_k28 & !i & !second.is_tied);
    Reading {
        byte: lane.hold(
            "symbol",
            concat([four.value ^ inverts_hgf.repeat(3), edcba(lane, six, e_equals_i)]),
        ),
        is_control: lane.hold("is_control", six.is_k28 | (four.is_alternate_seven & !e_equals_i)),
        is_bad: lane.hold("is_bad", six.is_bad | clashes | wrong_seven),
        balance: Balance {
            is_tied: lane.hold("is_tied", first.is_tied | second.is_tied),
            needs: lane.hold("needs", first.is_tied.mux(first.needs, second.needs)),
            leaves: lane.hold("leaves", second.is_tied.mux(second.leaves, first.leaves)),
        },
    }
}

/// Most blocks hold ABCDE or its inverse. Those of x = 0, 15, 16, 24, 31 and K28 are irregular.
fn edcba<'m>(lane: Lane<'m>, six: &Six<'m>, e_equals_i: Sig<'m>) -> Sig<'m> {
    let [a, b, c, d, e, i] = letters(six.bits);
    let Balance { is_tied, needs, .. } = six.balance;
    let is_irregular = lane.wire("is_irregular", !six.is_odd & e_equals_i);
    let is_inverted = lane.wire("is_inverted", six.is_odd & i & (!e | is_tied));
    let bit = |irregular: Sig<'m>, own: Sig<'m>| is_irregular.mux(irregular, own ^ is_inverted);
    concat([
        (e ^ is_irregular.mux(d, is_tied & needs)) | six.is_k28,
        bit(a ^ d, d),
        bit(a.eq(c), c) | six.is_k28,
        bit(b.eq(d), b),
        bit(a.eq(c), a),
    ])
}
