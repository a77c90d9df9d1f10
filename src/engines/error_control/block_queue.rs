//! A short queue that carries something about each block past the inner code's circuit.

use crate::rtl::{Builder, Ram, Sig};

/// Holds one entry for each block that is inside the inner code's circuit.
pub(super) struct BlockQueue<'m> {
    entries: Ram<'m>,
    head: Sig<'m>,
    tail: Sig<'m>,
    blocks: usize,
}

impl<'m> BlockQueue<'m> {
    /// A queue with room for `blocks` entries, which must be a power of two.
    pub fn new(hw: &'m Builder, doc: &str, width: usize, blocks: usize) -> Self {
        let entries = hw.ram("queue", doc, width, blocks);
        let count = |name, doc| hw.reg(name, blocks.ilog2() as usize + 1).doc(doc).reset_to(0);
        let head = count("head", "Counts the entries that have left the queue");
        let tail = count("tail", "Counts the entries that have joined the queue");
        Self { entries, head, tail, blocks }
    }

    pub fn is_full(&self) -> Sig<'m> {
        (self.head ^ self.tail).eq(self.blocks)
    }

    pub fn oldest(&self) -> Sig<'m> {
        self.entries.read(self.head.low(self.head.width() - 1))
    }

    /// Adds an entry, under the enclosing conditions.
    pub fn push(&self, entry: Sig<'m>) {
        self.entries.write(self.tail.low(self.tail.width() - 1), entry);
        self.tail.set(self.tail + 1);
    }

    /// Drops the oldest entry, under the enclosing conditions.
    pub fn pop(&self) {
        self.head.set(self.head + 1);
    }
}
