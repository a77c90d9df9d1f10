//! Lists of allowed words, and the constraint that they amount to.

use std::collections::HashMap;

use crate::constraint::{Constraint, Graph, Numbering, RunLimits};

/// At least two different words of one length.
pub(crate) struct WordList {
    pub width: usize,
    pub words: Vec<u32>,
    places: HashMap<u32, u32>,
    /// The place of every bit pattern, which is faster than hashing. It is empty if the words are
    /// too wide for such a table.
    direct: Vec<Option<u32>>,
}

impl WordList {
    /// The longest words that a table with an entry for every bit pattern can read.
    pub const MAX_TABLE_WIDTH: usize = 16;
    /// The most words that logic can tell apart where such a table is too large.
    pub const MAX_WITHOUT_TABLE: usize = 1024;
    pub const MAX_WIDTH: usize = 32;

    pub fn new(width: usize, words: Vec<u32>) -> Self {
        let places: HashMap<u32, u32> = words.iter().copied().zip(0..).collect();
        let mut direct = Vec::new();
        if width <= Self::MAX_TABLE_WIDTH {
            direct.resize(1 << width, None);
            places.iter().for_each(|(&word, &place)| direct[word as usize] = Some(place));
        }
        Self { width, words, places, direct }
    }

    /// The words that `is_allowed`, in rising order.
    pub fn all(width: usize, is_allowed: impl Fn(u32) -> bool) -> Self {
        Self::new(width, (0..1 << width).filter(|&word| is_allowed(word)).collect())
    }

    pub fn place(&self, word: u32) -> Option<u64> {
        let search = || self.places.get(&word).copied();
        self.direct.get(word as usize).copied().unwrap_or_else(search).map(u64::from)
    }

    /// The first word, if each of the others is one more than the one before.
    pub fn counts_from(&self) -> Option<u64> {
        let counts = self.words.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
        counts.then_some(self.words[0].into())
    }

    /// The constraint that any sequence of these words keeps.
    pub fn constraint(&self, summary: &str, on_levels: bool) -> Constraint {
        let constraint = Constraint::anchored(summary, self.graph());
        if !on_levels {
            let edges = [self.words.iter().map(|&word| (word, 0)).collect()];
            return constraint.implying(RunLimits::of_paths(&edges, self.width));
        }
        let longest_run = |level: u32| {
            let flip = level * (u32::MAX >> (32 - self.width));
            longest_zero_run(self.words.iter().map(|word| word ^ flip), self.width)
        };
        match longest_run(0).zip(longest_run(1)) {
            Some((low, high)) => {
                constraint.on_levels().implying(RunLimits { d: 0, k: Some(low.max(high) - 1) })
            }
            None => constraint.on_levels(),
        }
    }

    /// The smallest graph that spells the words, from state 0 and back to it.
    fn graph(&self) -> Graph {
        let mut sorted = self.words.clone();
        sorted.sort_unstable();
        let mut nodes = Numbering::default();
        let end = nodes.number([None; 2]);
        let start = endings(&sorted, self.width, &mut nodes).expect("a list has words");
        Graph::explore([start], |&node, bit| {
            let next = nodes.get(node)?[usize::from(bit)]?;
            Some(if next == end { start } else { next })
        })
    }
}

/// Gives the graph node from which the last `bits` bits of `words` can be spelt. The words are
/// sorted, and equal in all their earlier bits.
fn endings(words: &[u32], bits: usize, nodes: &mut Numbering<[Option<usize>; 2]>) -> Option<usize> {
    if words.is_empty() {
        return None;
    }
    let mut edges = [None; 2];
    if let Some(place) = bits.checked_sub(1) {
        let (zeros, ones) = words.split_at(words.partition_point(|word| word >> place & 1 == 0));
        edges = [zeros, ones].map(|words| endings(words, place, nodes));
    }
    Some(nodes.number(edges))
}

/// The longest run of zeros in any sequence of these words, or `None` if one word is all zeros.
pub(crate) fn longest_zero_run(words: impl Iterator<Item = u32>, width: usize) -> Option<usize> {
    let (mut leading, mut trailing, mut inner) = (0, 0, 0);
    for word in words {
        leading = leading.max(width - 1 - word.checked_ilog2()? as usize);
        trailing = trailing.max(word.trailing_zeros() as usize);
        let zeros = !word & (u32::MAX >> (32 - width));
        let shortened = std::iter::successors(Some(zeros), |zeros| Some(zeros & zeros >> 1));
        inner = inner.max(shortened.take_while(|&zeros| zeros != 0).count());
    }
    Some(inner.max(leading + trailing))
}
