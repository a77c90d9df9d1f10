//! Counts the permutations of one word: multinomials, which need no table.

use num_bigint::BigUint;
use num_traits::One;

use super::{Counting, Subwords, Walk, Weight};
use crate::blocks::counter::Counter;
use crate::blocks::runs::{Alphabet, Outline};
use crate::rtl::{Builder, Sig, concat, width_for};

pub(super) struct Permutations {
    /// For each kind, how many runs of each excess its words have.
    stocks: Vec<Vec<usize>>,
    factorials: Vec<BigUint>,
}

impl Permutations {
    pub fn new(alphabet: Alphabet, outlines: &[Outline]) -> Self {
        let shares = maxentropic_shares(alphabet);
        let mut factorials = vec![BigUint::one()];
        for runs in 1..=outlines.iter().map(|outline| outline.runs).max().unwrap_or(0) {
            factorials.push(&factorials[runs - 1] * runs);
        }
        Self {
            stocks: outlines.iter().map(|outline| stock(&shares, *outline)).collect(),
            factorials,
        }
    }
}

/// The probability of each excess. Only sums and products are used, which give the same bits on
/// every platform.
fn maxentropic_shares(alphabet: Alphabet) -> Vec<f64> {
    let shares = |base: f64| {
        let powers = std::iter::successors(Some(base), move |power| Some(power * base));
        powers.take(alphabet.k + 1).skip(alphabet.d)
    };
    let (mut low, mut high) = (0.5, 1.0);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = (low + high) / 2.0;
        if shares(middle).sum::<f64>() < 1.0 { low = middle } else { high = middle }
    }
    shares(high).collect()
}

/// The paper's Algorithm 8: round the shares, then move runs by one step until the length is right.
fn stock(shares: &[f64], outline: Outline) -> Vec<usize> {
    let mut stock = vec![0; shares.len()];
    let most = shares.len() - 1;
    stock[most] = outline.runs;
    for excess in 0..most {
        stock[excess] = stock[most].min((shares[excess] * outline.runs as f64).round() as usize);
        stock[most] -= stock[excess];
    }
    let mut total: usize = stock.iter().enumerate().map(|(excess, runs)| excess * runs).sum();
    for upper in (1..=most).rev().cycle() {
        if total == outline.excess {
            break;
        }
        let (from, to) =
            if total > outline.excess { (upper, upper - 1) } else { (upper - 1, upper) };
        if stock[from] > 0 {
            stock[from] -= 1;
            stock[to] += 1;
            total = total + to - from;
        }
    }
    stock
}

impl Counting for Permutations {
    fn completions(&self, kind: usize, outline: Outline, used: &[usize]) -> BigUint {
        let left = self.stocks[kind].iter().zip(used).map(|(all, used)| all.checked_sub(*used));
        let repeats: Option<BigUint> = left.map(|left| Some(&self.factorials[left?])).product();
        let runs = outline.runs - used.iter().sum::<usize>();
        repeats.map_or(BigUint::ZERO, |repeats| &self.factorials[runs] / repeats)
    }

    /// One multinomial follows from the last by small factors, which spares a long division.
    fn with_run(
        &self,
        kind: usize,
        outline: Outline,
        used: &[usize],
        before: &BigUint,
        excess: usize,
    ) -> BigUint {
        let stock = self.stocks[kind][excess].saturating_sub(used[excess]);
        before * stock / (outline.runs - used.iter().sum::<usize>())
    }

    fn circuit<'m>(&self, hw: &'m Builder, words: &Subwords, walk: &Walk<'m>) -> Weight<'m> {
        let stock = self.stock_of_candidate(hw, walk);
        hw.section(
            "The weight is the number of words that go on with the candidate: count * stock / \
             runs_left. It is made in one pass over the count from its top bit, and each bit \
             gives a quotient digit of 0, 1 or 2.",
        );
        let (width, small) = (words.rank_width(), walk.runs_left.width() + 2);
        let first = walk.by_kind("word_count", width, |kind| words.counts[kind].clone());
        let count =
            hw.reg("count", width + 1).doc("The ways to end the word; it rotates once in a pass");
        let value = hw.reg("weight", width);
        let remainder = hw.reg("remainder", small - 2).doc("The remainder of the division so far");
        let digit = hw.reg("digit", 2).doc("The latest digit of the quotient");
        let is_ready = hw.reg("is_ready", 1).doc("The weight is complete").reset_to(1);
        let pass =
            Counter::up(hw, "count_place", "The bits of count that this pass has used", width + 1);

        let twice = |value: Sig<'m>| concat([value, hw.zeros(1)]).resize(small);
        let dividend =
            (twice(remainder) + count.high(1).mux(stock.resize(small), 0)).named("dividend");
        let less_one = (dividend - walk.runs_left.resize(small)).named("less_one");
        let less_two = (dividend - twice(walk.runs_left)).named("less_two");
        let (below_one, below_two) = (less_one.high(1), less_two.high(1));
        let rest = below_one.mux(dividend, below_two.mux(less_one, less_two)).named("rest");
        hw.when(walk.loads | walk.steps, || {
            hw.when(walk.loads | walk.chooses, || {
                count.set(concat([walk.is_busy.mux(value, first), hw.zeros(1)]));
            });
            [value, remainder, digit].into_iter().for_each(|register| register.set(0));
            is_ready.set(walk.finishes);
        })
        .else_when(!is_ready, || {
            count.set(count.shifted_in(count.high(1)));
            remainder.set(rest.low(remainder.width()));
            digit.set(concat([!below_two, below_two & !below_one]));
            value.set(value.shifted_in(hw.zeros(1)) + digit.resize(width));
            is_ready.set(pass.at_end);
            pass.step();
        });
        Weight { value, is_ready, is_dead_end: walk.chooses & stock.eq(0) }
    }

    fn clocks_per_step(&self, rank_width: usize) -> usize {
        rank_width + 2
    }
}

impl Permutations {
    /// How many unused runs have the excess that the walk is trying.
    fn stock_of_candidate<'m>(&self, hw: &'m Builder, walk: &Walk<'m>) -> Sig<'m> {
        hw.section("Count how many runs of each excess the word has yet to use.");
        let width = width_for(self.stocks.iter().flatten().copied().max().unwrap_or(0));
        let stock = |excess: usize| {
            let left = hw.reg(&format!("stock_{excess}"), width);
            let all = walk
                .by_kind(&format!("word_stock_{excess}"), width, |kind| self.stocks[kind][excess]);
            hw.when(walk.loads, || left.set(all))
                .else_when(walk.steps & walk.chooses & walk.candidate.eq(excess), || {
                    left.set(left - 1)
                });
            (excess as u64, left)
        };
        let mut arms: Vec<_> = (0..self.stocks[0].len()).map(stock).collect();
        let (_, longest) = arms.pop().expect("there are at least two lengths");
        hw.case("stock", walk.candidate, arms, longest)
    }
}
