//! The grammar's actions for quantifiers. Each binds variables that are new to the store.

use crate::elaborate::{Call, Elaborator};
use crate::error::Result;
use crate::lexer::Span;
use farkas_term::{Op, Sort, TermId};
use rustc_hash::FxHashSet;

impl Elaborator<'_, '_> {
    /// `(forall (` or `(exists (`.
    pub fn open_binder(&mut self, op: Op) -> Call {
        self.stacks.binders.push((self.symbols.local_count(), self.stacks.operands.len(), 0));
        self.operator(op)
    }

    /// One variable of a quantifier.
    pub fn bind(&mut self, call: Call, name: Span, sort: Sort) -> Result<Call> {
        let (symbol, variable) = (self.symbols.intern(self.name(name)), self.terms.new_var(sort));
        let (group, _, count) = self.stacks.binders.last_mut().expect("an open quantifier");
        *count += 1;
        if !self.symbols.bind_local(symbol, variable, *group) {
            return Err(self.misused(name, "is bound twice by one quantifier"));
        }
        Ok(self.argument(call, variable))
    }

    /// The closing parenthesis of the quantifier at `offset`.
    pub fn close_binder(&mut self, offset: u32, call: Call, body: TermId) -> Result<TermId> {
        let (outer, ..) = self.stacks.binders.pop().expect("an open quantifier");
        self.symbols.unbind_locals(outer);
        let call = self.argument(call, body);
        self.close(offset, call)
    }

    /// Whether a term has a variable of a quantifier that is still open.
    pub fn is_bound(&self, term: TermId) -> bool {
        let binders = self.stacks.binders.iter();
        let variables =
            binders.flat_map(|&(_, start, count)| &self.stacks.operands[start..][..count]);
        let variables: Vec<_> = variables.copied().collect();
        let Some(&oldest) = variables.first() else { return false };
        let (mut seen, mut open) = (FxHashSet::default(), vec![term]);
        while let Some(term) = open.pop() {
            if term >= oldest && seen.insert(term) {
                open.extend(self.terms.args(term));
            }
        }
        variables.iter().any(|variable| seen.contains(variable))
    }
}
