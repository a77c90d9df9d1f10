//! The enumerative core as an unrolled array whose weights are constants.

use super::enumeration::Enumeration;
use crate::blocks::pipeline::Pipeline;
use crate::rtl::{Builder, Sig, concat};

/// A function of this many bits is one LUT.
const TABLE_BITS: usize = 4;
/// The end of the encoder is a table, once the remainder has no more bits than this.
const TAIL_BITS: usize = 5;
/// How many subtractions the pipelined encoder makes in one clock.
const STEPS_IN_A_STAGE: usize = 2;

/// Gives the bits of the core that has this index, earliest first. With a pipeline, the logic is
/// cut into stages of it.
pub(super) fn encode<'m>(
    hw: &'m Builder,
    code: &Enumeration,
    index: Sig<'m>,
    mut pipeline: Option<&mut Pipeline<'m>>,
) -> Vec<Sig<'m>> {
    hw.section(
        "Each bit of the core is a one if the remainder is below its weight. Otherwise it is a \
         zero, and the weight is subtracted.",
    );
    let mut remainder = index.named("index");
    let mut largest = (1_u64 << code.source_bits) - 1;
    let (mut bits, mut steps) = (Vec::new(), 0);
    for (&weight, number) in code.weights().iter().zip(1..) {
        if largest < weight {
            bits.push(hw.ones(1));
            continue;
        }
        if let Some(pipeline) = &mut pipeline
            && steps == STEPS_IN_A_STAGE
        {
            pipeline.add_stage("Register the core bits so far and the remainder, and go on.");
            (bits, steps) = (pipeline.hold("core", concat(bits)).chunks(1), 0);
            remainder = pipeline.hold("remainder", remainder);
        }
        if remainder.width() <= TAIL_BITS {
            bits.extend(tail(hw, &code.weights()[bits.len()..], remainder, largest).chunks(1));
            break;
        }
        let widened = remainder.resize(remainder.width() + 1);
        let difference = (widened - weight).named(&format!("difference_{number}"));
        let bit = difference.high(1).named(&format!("y{number}"));
        largest = (weight - 1).max(largest - weight);
        let width = width_of(largest);
        remainder = bit
            .mux(remainder.low(width), difference.low(width))
            .named(&format!("remainder_{number}"));
        bits.push(bit);
        steps += 1;
    }
    bits
}

/// A table that gives the last bits of the core, for each remainder up to `largest`.
fn tail<'m>(hw: &'m Builder, weights: &[u64], remainder: Sig<'m>, largest: u64) -> Sig<'m> {
    let bits_of = |index: u64| {
        let step = |(bits, left): (u64, u64), &weight| match left.checked_sub(weight) {
            Some(less) => (bits << 1, less),
            None => (bits << 1 | 1, left),
        };
        weights.iter().fold((0, index), step).0
    };
    let arms = (0..largest).map(|index| (index, bits_of(index)));
    hw.case("last_bits", remainder, arms, hw.literal(bits_of(largest), weights.len()))
}

/// A sum of weights, and the most that it can be.
#[derive(Clone, Copy)]
struct Sum<'m> {
    value: Sig<'m>,
    largest: u64,
}

/// Gives the index of `core`, and whether the encoder never sends it. With a pipeline, each level
/// of adders is a stage of it.
pub(super) fn decode<'m>(
    hw: &'m Builder,
    code: &Enumeration,
    core: Sig<'m>,
    mut pipeline: Option<&mut Pipeline<'m>>,
) -> (Sig<'m>, Sig<'m>) {
    hw.section("The index is the sum of the weights of the zeros: a table for each four bits.");
    let core = core.named("core").chunks(1);
    let mut has_long_run = hw.any(long_runs(code, &core)).named("has_long_run");
    let groups = core.chunks(TABLE_BITS).zip(code.weights().chunks(TABLE_BITS));
    let mut sums: Vec<Sum> = groups.map(|(bits, weights)| group_sum(hw, bits, weights)).collect();
    while sums.len() > 1 {
        if let Some(pipeline) = &mut pipeline {
            pipeline.add_stage("Register the partial sums, and add them in pairs.");
            has_long_run = pipeline.hold("has_long_run", has_long_run);
            for (number, sum) in sums.iter_mut().enumerate() {
                sum.value = pipeline.hold(&format!("sum_{number}"), sum.value);
            }
        }
        // Pairing starts at the narrow end, so an odd one out is the widest sum.
        sums = sums.rchunks(2).rev().map(|pair| add(hw, pair)).collect();
    }
    let total = sums[0].value.resize(sums[0].value.width().max(code.source_bits + 1));
    let is_too_large = total.slice(code.source_bits..total.width()).any();
    (total.low(code.source_bits), has_long_run | is_too_large)
}

/// A signal for each stretch of the core that must hold a one, high if it is all zeros. A stretch
/// is left out if a shorter one ends at the same bit.
fn long_runs<'m>(code: &Enumeration, core: &[Sig<'m>]) -> Vec<Sig<'m>> {
    let last_of = |first: usize| Some(first + code.run_limits.get(first)?);
    let test = |first: usize| {
        let last = last_of(first).filter(|&last| last_of(first + 1) != Some(last))?;
        Some(!concat(core.get(first..=last)?.iter().copied()).any())
    };
    (0..core.len()).filter_map(test).collect()
}

fn group_sum<'m>(hw: &'m Builder, bits: &[Sig<'m>], weights: &[u64]) -> Sum<'m> {
    let sum_of = |pattern: u64| -> u64 {
        let zeros = weights.iter().rev().enumerate().filter(|(place, _)| pattern >> place & 1 == 0);
        zeros.map(|(_, weight)| weight).sum()
    };
    let largest = sum_of(0);
    let arms = (0..(1 << bits.len()) - 1).map(|pattern| (pattern, sum_of(pattern)));
    let selector = concat(bits.iter().copied());
    let value = hw.case(&hw.fresh_name("weights"), selector, arms, hw.zeros(width_of(largest)));
    Sum { value, largest }
}

fn add<'m>(hw: &'m Builder, sums: &[Sum<'m>]) -> Sum<'m> {
    let [left, right] = sums else { return sums[0] };
    let largest = left.largest + right.largest;
    let width = width_of(largest);
    let value = (left.value.resize(width) + right.value.resize(width)).named(&hw.fresh_name("sum"));
    Sum { value, largest }
}

/// The bits needed for `largest`. `width_for` takes a `usize`, which may have only 32 bits.
fn width_of(largest: u64) -> usize {
    largest.max(1).ilog2() as usize + 1
}
