//! The words that co-simulation must not miss.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

use super::model::Interval;
use super::{Enumerative, Plan};
use crate::bits::Bits;

/// These two limits bound the run time. A code that exceeds them has only some weights tested.
const MAX_CHANNEL_BITS: usize = 1 << 18;
const MAX_SEARCHED_NODES: usize = 1 << 25;

/// A state at one place of a block.
struct Node {
    /// Which of its layer's weights it has, if any.
    weight: Option<usize>,
    /// That weight as the window sees it; exact unless the window is very wide.
    scaled: f64,
    /// After each bit, the index of the next layer's node; 0 after the last layer.
    next: [Option<usize>; 2],
}

/// A path to a node. Of two, the better has more pairs of weight and bit that no block has used
/// yet. If they tie, it is the one that keeps more ranks.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Way {
    new_uses: usize,
    ranks: f64,
    from: usize,
    bit: bool,
}

/// Steers blocks towards the weights that have not yet met both a zero and a one.
struct Tour<'a> {
    code: &'a Enumerative,
    nodes: Vec<Vec<Node>>,
    /// For each layer, weight and bit, whether some block so far has sent that bit at that weight.
    is_used: Vec<Vec<[bool; 2]>>,
}

impl<'a> Tour<'a> {
    fn new(code: &'a Enumerative) -> Self {
        let (trellis, layers) = (&code.plan.trellis, code.plan.trellis.block());
        let node = |place: usize, state: usize| {
            let scaled = code.window.scaled(place, trellis.weight(&layers[place], state));
            let index = |target| match layers.get(place + 1) {
                Some(next) => next.states.binary_search(&target).ok(),
                None => Some(0),
            };
            Node {
                weight: trellis.weight_index(&layers[place], state),
                scaled: scaled.to_f64().unwrap_or(f64::MAX),
                next: [false, true].map(|bit| trellis.graph.step(state, bit).and_then(index)),
            }
        };
        let nodes = |place: usize| layers[place].states.iter().map(|&s| node(place, s)).collect();
        let is_used = layers.iter().map(|layer| vec![[false; 2]; layer.weights.len()]).collect();
        Self { code, nodes: (0..layers.len()).map(nodes).collect(), is_used }
    }

    /// The best ways into the next layer, from those into the layer at `place`.
    fn extended(&self, place: usize, ways: &[Option<Way>]) -> Vec<Option<Way>> {
        let mut best = vec![None; self.nodes.get(place + 1).map_or(1, Vec::len)];
        let scale = if self.code.window.shifts(place) { 2.0 } else { 1.0 };
        for (from, (node, way)) in self.nodes[place].iter().zip(ways).enumerate() {
            let Some(way) = way else { continue };
            let after_one = way.ranks.min(node.scaled);
            for (bit, ranks) in [(false, way.ranks - after_one), (true, after_one)] {
                let is_new = |weight: usize| !self.is_used[place][weight][usize::from(bit)];
                let new_uses = way.new_uses + usize::from(node.weight.is_some_and(is_new));
                let longer = Some(Way { new_uses, ranks: ranks * scale, from, bit });
                if let Some(next) = node.next[usize::from(bit)]
                    && ranks > 0.0
                    && longer > best[next]
                {
                    best[next] = longer;
                }
            }
        }
        best
    }

    /// The bits of the best block from a node of the first layer, last bit first.
    fn best_block(&self, start: usize) -> Vec<bool> {
        let ranks = (self.code.window.head_bits as f64).exp2();
        let mut ways = vec![vec![None; self.nodes[0].len()]];
        ways[0][start] = Some(Way { new_uses: 0, ranks, from: start, bit: false });
        for place in 0..self.nodes.len() {
            ways.push(self.extended(place, &ways[place]));
        }
        let back = |node: &mut usize, ways: &Vec<Option<Way>>| {
            let way = ways[*node]?;
            *node = way.from;
            Some(way.bit)
        };
        ways[1..].iter().rev().scan(0, back).collect()
    }

    /// Narrows a whole interval to one rank, and tells whether that used anything new.
    fn walk(&mut self, interval: &mut Interval) -> bool {
        let trellis = &self.code.plan.trellis;
        let start = trellis.layers[0].states.binary_search(&interval.state).expect("a start");
        let (mut best, mut is_new) = (self.best_block(start), false);
        for (layer, is_used) in trellis.block().iter().zip(&mut self.is_used) {
            let (weight, wanted) = (trellis.weight_index(layer, interval.state), best.pop());
            let mut choices = wanted.into_iter().chain([true, false]);
            let bit = choices.find(|&bit| interval.narrow(trellis, layer, bit)).expect("a word");
            if let Some(weight) = weight {
                is_new |= !std::mem::replace(&mut is_used[weight][usize::from(bit)], true);
            }
        }
        is_new
    }
}

impl Enumerative {
    /// Source words that between them send both a zero and a one at every weight that allows it.
    pub(super) fn using_every_weight(&self) -> Bits {
        let (plan, mut tour) = (&self.plan, Tour::new(self));
        let nodes = plan.blocks * tour.nodes.iter().map(Vec::len).sum::<usize>();
        let words = (MAX_CHANNEL_BITS / plan.channel_bits()).min(MAX_SEARCHED_NODES / nodes);
        let mut source = Bits::new();
        for _ in 0..words.max(1) {
            let (mut state, mut is_new) = (plan.trellis.start, false);
            for _ in 0..plan.blocks {
                let mut interval = Interval::whole(plan.m, state);
                is_new |= tour.walk(&mut interval);
                source.append(&Bits::from_integer(&interval.first, plan.m));
                state = interval.state;
            }
            if !is_new {
                break;
            }
        }
        source
    }
}

impl Plan {
    /// Ranks at a power of two and just below it: a carry runs a long way, or just fails to.
    pub(super) fn with_long_carries(&self) -> Bits {
        let (m, mut source) = (self.m, Bits::new());
        for power in BTreeSet::from([1.min(m - 1), m / 4, m / 2, m.saturating_sub(2), m - 1]) {
            let rank = BigUint::one() << power;
            source.append(&Bits::from_integer(&rank, m));
            source.append(&Bits::from_integer(&(rank - 1_u8), m));
        }
        source
    }

    /// Words that keep to the graph. Half of them end in as many zeros as it allows. That leads to
    /// the highest ranks of a branch, which are often no codewords because weights are truncated.
    pub(super) fn paths_of_any_rank(&self) -> Bits {
        let (trellis, mut rng) = (&self.trellis, fastrand::Rng::with_seed(0));
        let mut channel = Bits::new();
        for word in 0..(24 / self.blocks).max(4) {
            let mut state = trellis.start;
            let zeros_from =
                if word % 2 == 0 { rng.usize(..self.channel_bits()) } else { usize::MAX };
            for (step, place) in self.places().enumerate() {
                let next_states = trellis.layers.get(place + 1).map(|layer| &layer.states);
                let leads_on = |&bit: &bool| {
                    let is_live = |target| next_states.is_none_or(|all| all.contains(&target));
                    trellis.graph.step(state, bit).is_some_and(is_live)
                };
                let wanted = step < zeros_from && rng.bool();
                let bit = [wanted, !wanted].into_iter().find(leads_on).unwrap_or(wanted);
                state = trellis.graph.step(state, bit).unwrap_or(state);
                channel.push(bit != self.inverted);
            }
        }
        channel
    }
}
