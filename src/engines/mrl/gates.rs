//! The cores of Constructions B to E as gates. `x` is the source word and `y` the core, as in the
//! paper, and the cases are named after the rows of its tables.

use super::rules::Table;
use crate::rtl::{Builder, Module, Sig, concat};

const X_DOC: &str = "The source bits of the core code; x1 is the most significant";
const Y_DOC: &str = "The bits of the constrained positions; y1 is the most significant";

fn purpose(table: Table, direction: &str) -> String {
    format!(
        "the rate {}/{} core code as gates, {direction}. Names such as v1 and w10 are the \
         cases in van Wijngaarden and Immink's tables.",
        table.len() - 1,
        table.len()
    )
}

/// Pure logic from `x` to `y`.
pub(super) fn encoder(table: Table) -> Module {
    let hw = Builder::new("core", &purpose(table, "from source bits x to channel bits y"));
    let (x, y) =
        (hw.input("x", table.len() - 1).doc(X_DOC), hw.output("y", table.len()).doc(Y_DOC));
    let bits = match table {
        Table::B => encode_b(numbered(x, "x")),
        Table::C => encode_c(numbered(x, "x")),
        Table::D => encode_d(numbered(x, "x")),
        Table::E => encode_e(numbered(x, "x")),
    };
    y.drive(joined(bits, "y"));
    hw.finish()
}

/// Pure logic from `y` to `x`.
pub(super) fn decoder(table: Table) -> Module {
    let hw = Builder::new("core", &purpose(table, "from channel bits y to source bits x"));
    let (y, x) =
        (hw.input("y", table.len()).doc(Y_DOC), hw.output("x", table.len() - 1).doc(X_DOC));
    let bits = match table {
        Table::B => decode_b(numbered(y, "y")),
        Table::C => decode_c(numbered(y, "y")),
        Table::D => decode_d(numbered(y, "y")),
        Table::E => decode_e(numbered(y, "y")),
    };
    x.drive(joined(bits, "x"));
    hw.finish()
}

/// Whether the encoder sends the core `y`.
pub(super) fn is_codeword(table: Table, y: Sig) -> Sig {
    match table {
        Table::B => {
            let [y1, y2, y3, y4] = numbered(y, "y");
            y3.mux(y1 | y2, y2 & y4)
        }
        Table::C => {
            let [y1, y2, y3, y4, y5, y6, y7] = numbered(y, "y");
            y4.mux((y1 | y2) & (y5 | y6 | y7), y5.mux(y2, (y1 | y2) & y3 & y6))
        }
        Table::D => {
            let [y1, y2, y3, y4, y5, y6, y7, y8] = numbered(y, "y");
            let (left, right) = ((y1 | y2 | y3).named("left"), (y7 | y8).named("right"));
            y5.mux(left & right, y4.mux(left & y7, y6 & y3.mux(right, y2 & y7)))
        }
        Table::E => {
            let [y1, y2, y3, y4, y5, y6, y7, y8, y9] = numbered(y, "y");
            let (left, right) = ((y1 | y2 | y3).named("left"), (y7 | y8 | y9).named("right"));
            let unchanged = (left & right & (y2 | y3 | y4) & (y6 | y7 | y8)).named("good_w00");
            let rare = y2.mux(right & (!y3 | y1 | y8 | y9), y1 & y3 & y7).named("good_w11_w20_w02");
            y5.mux(unchanged, y4.mux(y6.mux(rare, left & y7), y3 & y6 & right))
        }
    }
}

/// A wire for each bit of `word`, earliest first, with names that count from 1 as the paper does.
fn numbered<'m, const N: usize>(word: Sig<'m>, stem: &str) -> [Sig<'m>; N] {
    std::array::from_fn(|index| word.bit(N - 1 - index).named(&format!("{stem}{}", index + 1)))
}

fn joined<'m>(bits: Vec<Sig<'m>>, stem: &str) -> Sig<'m> {
    concat(bits.into_iter().zip(1..).map(|(bit, number)| bit.named(&format!("{stem}{number}"))))
}

/// Names two wires for one end of a word: that it has a one, and that it is all zeros.
fn end<'m>(has_one: Sig<'m>, name: &str) -> (Sig<'m>, Sig<'m>) {
    let has_one = has_one.named(&format!("{name}_has_one"));
    (has_one, (!has_one).named(&format!("{name}_is_zero")))
}

fn encode_b([x1, x2, x3]: [Sig; 3]) -> Vec<Sig> {
    let (left, no_left) = end(x1 | x2, "left");
    vec![x1 | (no_left & x3), x2 | no_left, left, x3 | no_left]
}

fn decode_b([y1, y2, y3, y4]: [Sig; 4]) -> Vec<Sig> {
    vec![y3 & y1, y3 & y2, (y3 & y4) | (!y3 & y1)]
}

fn encode_c([x1, x2, x3, x4, x5, x6]: [Sig; 6]) -> Vec<Sig> {
    let (left, v1) = end(x1 | x2, "left");
    let (right, no_right) = end(x4 | x5 | x6, "right");
    let v2 = (left & no_right).named("v2");
    vec![x1 | (v1 & x4), x2 | v1, x3 | v2, left & right, x4 | v1, x5 | v2, x6 | (v2 & x3)]
}

fn decode_c([y1, y2, y3, y4, y5, y6, y7]: [Sig; 7]) -> Vec<Sig> {
    let (right, v2) = end(y4 | y5, "right");
    let left = (y4 | v2).named("left_has_one");
    let x3 = (right & y3) | (v2 & y7);
    vec![left & y1, left & y2, x3, (y1 | y4) & y5, right & y6, right & y7]
}

fn encode_d([x1, x2, x3, x4, x5, x6, x7]: [Sig; 7]) -> Vec<Sig> {
    let (left, v1) = end(x1 | x2 | x3, "left");
    let (right, v2) = end(x6 | x7, "right");
    let middle = (x4 | v2).named("middle");
    vec![
        x1 | (v1 & x5),
        x2 | (v1 & middle),
        x3 | (v1 & right),
        left & middle,
        left & right,
        x5 | v1,
        x6 | v2,
        x7 | (v2 & x4),
    ]
}

fn decode_d([y1, y2, y3, y4, y5, y6, y7, y8]: [Sig; 8]) -> Vec<Sig> {
    let (left, v1) = end(y4 | y5, "left");
    let w10 = (v1 & y3).named("w10");
    let (right, v2) = end(y5 | w10, "right");
    let x4 = (y5 & y4) | (w10 & y2) | (v2 & y8);
    let x5 = (left & y6) | (v1 & y1);
    vec![left & y1, left & y2, left & y3, x4, x5, right & y7, right & y8]
}

fn encode_e([x1, x2, x3, x4, x5, x6, x7, x8]: [Sig; 8]) -> Vec<Sig> {
    let (inner_left, inner_right) = ((x2 | x3).named("x2_or_x3"), (x6 | x7).named("x6_or_x7"));
    let (left, no_left) = end(x1 | inner_left, "left");
    let (right, no_right) = end(inner_right | x8, "right");
    let (both, second) = ((left & right).named("both"), (inner_left | x4).named("not_1000"));
    let (third, neither) = ((x5 | inner_right).named("not_0001"), (both & second).named("w00_w02"));
    let (w00, w02) = ((neither & third).named("w00"), (neither & !third).named("w02"));
    let (w10, w20) = ((no_left & right).named("w10"), (both & !second).named("w20"));
    let stays = (w00 | (left & no_right)).named("left_stays");
    vec![
        (stays & x1) | ((w10 | w20) & x5) | (w02 & x4) | (no_left & no_right),
        x2 | (w10 & x4) | w20 | w02,
        x3 | no_left | w02,
        no_right | w20 | w02 | (left & x4),
        w00,
        !stays | (right & x5),
        x6 | no_right | (w02 & x1),
        x7 | (no_right & x5) | (w02 & x2),
        (no_right & x4) | (x8 & (x3 | !w02)),
    ]
}

fn decode_e([y1, y2, y3, y4, y5, y6, y7, y8, y9]: [Sig; 9]) -> Vec<Sig> {
    let changed = (!y5).named("changed");
    let (w10, marked) = ((changed & !y4).named("w10"), (changed & y4).named("marked"));
    let second = (marked & y6 & y2).named("w20_w02");
    let (w20, w02) = ((second & !y3).named("w20"), (second & y3).named("w02"));
    let no_right = (marked & !second).named("right_is_zero");
    let left_stays = (y5 | (y4 & !y6)).named("left_stays");
    let moved = (w10 | w20).named("w10_w20");
    let right_stays = (y5 | moved).named("right_stays");
    vec![
        (left_stays & y1) | w20 | (w02 & y7),
        (left_stays & y2) | (w02 & y8),
        (left_stays & y3) | (w02 & y9),
        (y5 & y4) | (w10 & y2) | (no_right & y9) | (w02 & y1),
        (y5 & y6) | (moved & y1) | (no_right & y8),
        right_stays & y7,
        right_stays & y8,
        (right_stays & y9) | w02,
    ]
}
