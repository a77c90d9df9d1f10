//! The graph unrolled along a word, with a weight for each edge that sends a one.

use num_bigint::BigUint;

use super::counting::{Boundary, Counts, Precision};
use crate::constraint::Graph;
use crate::error::{Result, ensure};

/// The limit on the number of states times the number of bits in a word.
pub(super) const MAX_NODES: usize = 1 << 21;
const MAX_WEIGHTS: usize = 1 << 18;
/// This is enough for the largest d: runs of 33 and 34 bits add up to any length from 1056 on.
const MAX_STEERING_BITS: usize = 2048;

/// How weights are cut to their precision.
#[derive(Clone, Copy)]
pub(crate) enum Rounding {
    /// Each weight keeps its own top bits.
    Each(Precision),
    /// All weights at one place are cut at the same bit as the largest. That drops the states with
    /// very few words, which would otherwise widen the window and fill the ROM.
    Together(Precision),
}

/// One place in a word.
pub(super) struct Layer {
    /// The states that a word can be in before this bit, sorted.
    pub states: Vec<usize>,
    /// Each state that a one leads to, sorted, with the number of words that go on from there.
    pub weights: Vec<(usize, BigUint)>,
    /// The largest number of words that go on from any one of `states`.
    pub most_words: BigUint,
}

/// Bits that carry nothing, and bring the end of a word to where the next may start.
pub(crate) struct Steering {
    pub bits: usize,
    boundary: Boundary,
}

pub(crate) struct Trellis {
    pub(super) graph: Graph,
    /// Where each word starts.
    pub(super) start: usize,
    /// The layers of a block, then those of the steering bits.
    pub(super) layers: Vec<Layer>,
    pub(super) block_bits: usize,
    /// The number of blocks that can be sent from the start state that has the fewest.
    pub codewords: BigUint,
}

impl Steering {
    /// The fewest bits in which every start can reach an end.
    pub fn shortest(graph: &Graph, boundary: Boundary) -> Option<Self> {
        let mut counts = Counts::new(graph, &boundary.ends, Precision::Bits(1));
        let bits = (0..=MAX_STEERING_BITS).find(|&bits| {
            counts.lengthen(usize::from(bits > 0)).fewest(&boundary.starts).bits() > 0
        })?;
        Some(Self { bits, boundary })
    }
}

impl Trellis {
    /// Unrolls the graph for blocks of `bits` bits. If the steering bits could take several paths,
    /// the encoder sends the one of rank 0.
    pub fn new(
        graph: Graph,
        boundary: &Boundary,
        bits: usize,
        rounding: Rounding,
        steering: Option<Steering>,
    ) -> Result<Self> {
        let (mut layers, codewords) = unroll(&graph, boundary, bits, rounding)?;
        if let Some(Steering { bits, boundary }) = steering {
            layers.extend(unroll(&graph, &boundary, bits, Rounding::Each(Precision::Exact))?.0);
        }
        Ok(Self { graph, start: boundary.starts[0], layers, block_bits: bits, codewords })
    }

    pub(super) fn block(&self) -> &[Layer] {
        &self.layers[..self.block_bits]
    }

    pub(super) fn steering(&self) -> &[Layer] {
        &self.layers[self.block_bits..]
    }

    /// How many of the words from `state` go on with a one.
    pub(super) fn weight<'a>(&self, layer: &'a Layer, state: usize) -> &'a BigUint {
        self.weight_index(layer, state).map_or(&BigUint::ZERO, |index| &layer.weights[index].1)
    }

    pub(super) fn weight_index(&self, layer: &Layer, state: usize) -> Option<usize> {
        let target = self.graph.step(state, true)?;
        layer.weights.binary_search_by_key(&target, |(known, _)| *known).ok()
    }
}

/// Gives the layers, and the number of words from the start state that has the fewest.
fn unroll(
    graph: &Graph,
    boundary: &Boundary,
    bits: usize,
    rounding: Rounding,
) -> Result<(Vec<Layer>, BigUint)> {
    let mut states = states_on_a_path(graph, boundary, bits);
    let weights: usize = states[..bits].iter().map(|each| graph.step_all(each, true).len()).sum();
    ensure!(
        weights <= MAX_WEIGHTS,
        "this code has {weights} weights, past the limit of {MAX_WEIGHTS}: use shorter words"
    );
    let mut later: Vec<(usize, BigUint)> =
        states.pop().into_iter().flatten().map(|end| (end, 1_u8.into())).collect();
    let mut layers = Vec::new();
    while let Some(states) = states.pop() {
        let weights = rounding.weights(&graph.step_all(&states, true), &later);
        let words = |state| {
            count_of(&weights, graph.step(state, true)) + count_of(&later, graph.step(state, false))
        };
        later = states.iter().map(|&state| (state, words(state))).collect();
        later.retain(|(_, words)| words.bits() > 0);
        let states = later.iter().map(|(state, _)| *state).collect();
        let most_words = later.iter().map(|(_, words)| words).max().cloned().unwrap_or_default();
        layers.push(Layer { states, weights, most_words });
    }
    layers.reverse();
    drop_the_unreached(graph, &mut layers);
    let fewest = boundary.starts.iter().map(|&start| count_of(&later, Some(start))).min();
    Ok((layers, fewest.cloned().unwrap_or_default()))
}

impl Rounding {
    /// The weights of the ones that lead to `targets`, given the counts of the `later` layer.
    fn weights(self, targets: &[usize], later: &[(usize, BigUint)]) -> Vec<(usize, BigUint)> {
        let counts = || targets.iter().map(|&target| count_of(later, Some(target)));
        let largest = counts().max().unwrap_or(&BigUint::ZERO);
        let weight = |words: &BigUint| match self {
            Self::Each(p) => p.weight(words, words),
            Self::Together(p) => p.weight(words, largest),
        };
        targets.iter().copied().zip(counts().map(weight)).collect()
    }
}

/// Removes the states that no word reaches, because the weight that led there was cut to zero.
fn drop_the_unreached(graph: &Graph, layers: &mut [Layer]) {
    let mut reached: Option<Vec<usize>> = None;
    for Layer { states, weights, .. } in layers {
        if let Some(reached) = &reached {
            states.retain(|state| reached.binary_search(state).is_ok());
        }
        let targets = graph.step_all(states, true);
        weights.retain(|(target, _)| targets.binary_search(target).is_ok());
        let mut next = graph.step_all(states, false);
        next.extend(weights.iter().filter(|(_, weight)| weight.bits() > 0).map(|entry| entry.0));
        next.sort_unstable();
        reached = Some(next);
    }
}

fn count_of(counts: &[(usize, BigUint)], state: Option<usize>) -> &BigUint {
    let index = state.and_then(|state| counts.binary_search_by_key(&state, |entry| entry.0).ok());
    index.map_or(&BigUint::ZERO, |index| &counts[index].1)
}

/// Before each bit and after the last, the states that lie between a start and an end.
fn states_on_a_path(graph: &Graph, boundary: &Boundary, bits: usize) -> Vec<Vec<usize>> {
    let in_order = |mut states: Vec<usize>| {
        states.sort_unstable();
        states.dedup();
        states
    };
    let mut states = vec![in_order(boundary.starts.clone())];
    for place in 0..bits {
        states.push(in_order(states[place].iter().flat_map(|&s| graph.targets(s)).collect()));
    }
    let ends = in_order(boundary.ends.clone());
    states[bits].retain(|state| ends.binary_search(state).is_ok());
    for place in (0..bits).rev() {
        let (earlier, later) = states.split_at_mut(place + 1);
        earlier[place]
            .retain(|&state| graph.targets(state).any(|to| later[0].binary_search(&to).is_ok()));
    }
    states
}
