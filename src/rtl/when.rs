//! Conditions in clocked blocks.

use super::netlist::Statement;
use super::{Builder, Sig};

impl Builder {
    /// Makes the `set`s and `write`s in `body` conditional. Of several that apply, the last wins.
    #[track_caller]
    pub fn when<'m>(&'m self, condition: Sig<'m>, body: impl FnOnce()) -> When<'m> {
        let mut when = When { builder: self, arms: Vec::new(), otherwise: Vec::new() };
        when.add_arm(condition, body);
        when
    }

    fn block(&self, body: impl FnOnce()) -> Vec<Statement> {
        self.open_blocks.borrow_mut().push(Vec::new());
        body();
        self.open_blocks.borrow_mut().pop().expect("pushed above")
    }
}

/// An `if` in a clocked block. It is complete when it is dropped.
pub(crate) struct When<'m> {
    builder: &'m Builder,
    arms: Vec<(Sig<'m>, Vec<Statement>)>,
    otherwise: Vec<Statement>,
}

impl<'m> When<'m> {
    #[track_caller]
    pub fn else_when(mut self, condition: Sig<'m>, body: impl FnOnce()) -> Self {
        self.add_arm(condition, body);
        self
    }

    pub fn otherwise(mut self, body: impl FnOnce()) {
        self.otherwise = self.builder.block(body);
    }

    #[track_caller]
    fn add_arm(&mut self, condition: Sig<'m>, body: impl FnOnce()) {
        assert_eq!(condition.width(), 1, "the width of a condition");
        self.arms.push((condition, self.builder.block(body)));
    }
}

impl Drop for When<'_> {
    fn drop(&mut self) {
        let mut rest = std::mem::take(&mut self.otherwise);
        for (condition, then) in self.arms.drain(..).rev() {
            rest = match condition.known_bit() {
                Some(true) => then,
                Some(false) => rest,
                None => vec![Statement::If { condition: condition.id, then, otherwise: rest }],
            };
        }
        rest.into_iter().for_each(|statement| self.builder.add_statement(statement));
    }
}
