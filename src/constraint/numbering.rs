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

/// A [`Numbering`] of the integers below a bound, which needs no hashing.
pub(crate) struct DenseNumbering {
    things: Vec<usize>,
    numbers: Vec<Option<u32>>,
    /// The integers below this are their own numbers. That usually holds for all of them, and then
    /// no look-up has to wait for memory.
    in_order: usize,
}

impl DenseNumbering {
    pub fn below(bound: usize) -> Self {
        Self { things: Vec::new(), numbers: vec![None; bound], in_order: 0 }
    }

    pub fn number(&mut self, thing: usize) -> usize {
        if thing < self.in_order {
            return thing;
        }
        *self.numbers[thing].get_or_insert_with(|| {
            self.in_order += usize::from(thing == self.in_order && thing == self.things.len());
            self.things.push(thing);
            self.things.len() as u32 - 1
        }) as usize
    }

    pub fn get(&self, number: usize) -> Option<usize> {
        self.things.get(number).copied()
    }

    pub fn len(&self) -> usize {
        self.things.len()
    }
}
