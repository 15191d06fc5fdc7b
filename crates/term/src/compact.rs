//! Garbage collection for the store. Truncation frees only the newest terms; this also frees those
//! that lie beneath terms still in use, and renumbers the rest.

use crate::{Op, TermId, Terms};

impl Terms {
    /// A store with the same sorts and functions, and no terms but `true` and `false`.
    pub fn emptied(&self) -> Terms {
        let mut empty = Terms::new();
        empty.signature = self.signature.clone();
        empty.declarations = self.declarations.clone();
        empty.oldest_datatype = self.oldest_datatype;
        empty.instances = self.instances.clone();
        empty.foreign = self.foreign.clone();
        empty
    }

    /// Keeps only `roots`, which must have no parameters, and their subterms. The roots are given
    /// their new identifiers; all other identifiers and marks are void afterwards. Sorts and
    /// functions stay as they are, and so do their definitions.
    pub fn compact(&mut self, roots: Vec<&mut TermId>) {
        let count = self.len();
        let all = || (0..count).map(TermId::from_index);
        let mut needed = vec![false; self.len()];
        roots.iter().for_each(|root| needed[root.index()] = true);
        self.definitions.values().for_each(|axiom| needed[axiom.index()] = true);
        for term in all().rev() {
            if needed[term.index()] {
                self.args(term).iter().for_each(|arg| needed[arg.index()] = true);
            }
        }

        let mut kept = self.emptied();
        let mut images = vec![TermId::FALSE; self.len()];
        let mut args = Vec::new();
        for term in all().filter(|term| needed[term.index()]) {
            debug_assert!(!self.has_parameters(term));
            args.clear();
            args.extend(self.args(term).iter().map(|arg| images[arg.index()]));
            images[term.index()] = match (self.op(term), self.constant(term)) {
                (Op::Var, _) => kept.new_var(self.sort(term)),
                (Op::Number, Some(value)) => kept.number(value.clone(), self.sort(term)),
                (op, _) => kept.app(op, &args).expect("it was built once, in a larger store"),
            };
        }
        roots.into_iter().for_each(|root| *root = images[root.index()]);
        kept.definitions = std::mem::take(&mut self.definitions);
        kept.definitions.values_mut().for_each(|axiom| *axiom = images[axiom.index()]);
        kept.names = std::mem::take(&mut self.names);
        *self = kept;
    }
}
