//! Finds operands that add nothing to an expression, such as the second `a` of `a && b && a`.
//!
//! A circuit that serves every parameter often has them. Synthesis would remove them too, but a
//! reader of the Verilog would wonder what was meant.

use super::Sig;
use super::netlist::{Binary, Module, NodeId, Op};

/// The search for a repeated term stops here, so that long chains take linear time to build.
const MAX_SEARCHED_NODES: usize = 32;

impl Module {
    /// Whether two nodes are the same expression.
    pub(super) fn are_same(&self, left: NodeId, right: NodeId) -> bool {
        let (one, other) = (&self.nodes[left], &self.nodes[right]);
        left == right
            || ((&one.op, one.width, one.args.len()) == (&other.op, other.width, other.args.len())
                && one.args.iter().zip(&other.args).all(|(&a, &b)| self.are_same(a, b)))
    }

    /// Whether `term` is `chain`, or one of the terms that `chain` joins by `op`.
    fn has_term(&self, chain: NodeId, op: Binary, term: NodeId) -> bool {
        let mut pending = vec![chain];
        let nodes = std::iter::from_fn(|| {
            let id = pending.pop()?;
            if self.nodes[id].op == Op::Binary(op) {
                pending.extend(&self.nodes[id].args);
            }
            Some(id)
        });
        nodes.take(MAX_SEARCHED_NODES).any(|id| self.are_same(id, term))
    }
}

impl Sig<'_> {
    /// Whether both are the same expression, although they may have been built separately.
    pub(super) fn is_same(self, other: Self) -> bool {
        self.builder.module.borrow().are_same(self.id, other.id)
    }

    /// `x`, if this is `!x`.
    pub(super) fn negated(self) -> Option<Self> {
        (self.node().op == Op::Not).then(|| self.args()[0])
    }

    /// A simpler form of `self op other`, if one operand repeats the other or its opposite.
    pub(super) fn without_repeats(self, op: Binary, other: Self) -> Option<Self> {
        let holds =
            |chain: Self, term: Self| self.builder.module.borrow().has_term(chain.id, op, term.id);
        let denies = |chain: Self, term: Self| term.negated().is_some_and(|it| holds(chain, it));
        match op {
            Binary::And | Binary::Or if holds(self, other) => Some(self),
            Binary::And | Binary::Or if holds(other, self) => Some(other),
            Binary::And | Binary::Or if denies(self, other) || denies(other, self) => {
                let zeros = self.builder.zeros(self.width());
                Some(if op == Binary::And { zeros } else { !zeros })
            }
            Binary::Xor | Binary::Sub if self.is_same(other) => {
                Some(self.builder.zeros(self.width()))
            }
            Binary::Xor => Some(self.negated()? ^ other.negated()?),
            _ => None,
        }
    }

    /// This arm of a multiplexer, without a second test of the `condition` that chose it.
    pub(super) fn given(self, condition: Self, is_true: bool) -> Self {
        match (self.node().op, &self.args()[..]) {
            (Op::Mux, &[again, if_one, if_zero]) if again.is_same(condition) => {
                if is_true {
                    if_one
                } else {
                    if_zero
                }
            }
            _ => self,
        }
    }
}
