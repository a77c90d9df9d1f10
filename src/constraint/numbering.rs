//! Numbers for states and other things.

use std::collections::HashMap;
use std::hash::Hash;

use foldhash::fast::RandomState;

/// Numbers things in the order in which they are first seen.
pub(crate) struct Numbering<S> {
    things: Vec<S>,
    numbers: HashMap<S, usize, RandomState>,
}

impl<S> Default for Numbering<S> {
    fn default() -> Self {
        Self { things: Vec::new(), numbers: HashMap::default() }
    }
}

impl<S> IntoIterator for Numbering<S> {
    type Item = S;
    type IntoIter = std::vec::IntoIter<S>;

    fn into_iter(self) -> Self::IntoIter {
        self.things.into_iter()
    }
}

impl<S: Clone + Eq + Hash> Numbering<S> {
    pub fn number(&mut self, thing: S) -> usize {
        *self.numbers.entry(thing).or_insert_with_key(|thing| {
            self.things.push(thing.clone());
            self.things.len() - 1
        })
    }

    /// The number of a thing that has one.
    pub fn find(&self, thing: &S) -> Option<usize> {
        self.numbers.get(thing).copied()
    }

    pub fn get(&self, number: usize) -> Option<&S> {
        self.things.get(number)
    }

    pub fn len(&self) -> usize {
        self.things.len()
    }
}
