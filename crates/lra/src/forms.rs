//! The definitions of slack variables. The simplex bounds only variables, so `x + 2y <= 7` becomes
//! `s <= 7` for a slack `s = x + 2y`, which all atoms over that form share. Pivots rewrite the
//! tableau, but these forms stay as given.

use crate::{Term, Variable};
use farkas_base::{Index, hash};

/// Invariant: forms mention only original variables, and no two are equal.
#[derive(Default)]
pub struct Forms {
    terms: Vec<Term>,
    /// Where each variable's form lies in `terms`; empty for an original variable.
    spans: Vec<(u32, u32)>,
    /// For each original variable, the slacks that mention it, oldest first.
    uses: Vec<Vec<Variable>>,
    slacks: Index<Variable>,
}

impl Forms {
    #[inline]
    pub fn get(&self, variable: Variable) -> &[Term] {
        let (start, end) = self.spans[variable.index()];
        &self.terms[start as usize..end as usize]
    }

    #[inline]
    pub fn len_of(&self, variable: Variable) -> usize {
        let (start, end) = self.spans[variable.index()];
        (end - start) as usize
    }

    #[inline]
    pub fn uses(&self, variable: Variable) -> &[Variable] {
        &self.uses[variable.index()]
    }

    pub fn find(&self, form: &[Term]) -> Option<Variable> {
        self.slacks.find(hash(form), |slack| self.get(slack) == form)
    }

    /// Adds a variable: the slack of `form`, or an original one if that is empty.
    pub fn push(&mut self, form: &[Term]) -> Variable {
        debug_assert!(form.is_sorted_by(|a, b| a.0 < b.0), "a form that is not normalised");
        let (variable, start) = (Variable::new(self.spans.len()), self.terms.len() as u32);
        self.terms.extend_from_slice(form);
        self.spans.push((start, self.terms.len() as u32));
        self.uses.push(Vec::new());
        for (original, _) in form {
            debug_assert_eq!(self.len_of(*original), 0);
            self.uses[original.index()].push(variable);
        }
        if !form.is_empty() {
            self.slacks.insert(hash(form), variable);
        }
        variable
    }

    /// Removes the newest variable.
    pub fn pop(&mut self) {
        let variable = Variable::new(self.spans.len() - 1);
        self.slacks.remove(hash(self.get(variable)), variable);
        for (original, _) in self.terms.drain(self.spans[variable.index()].0 as usize..) {
            self.uses[original.index()].pop();
        }
        self.spans.pop();
        self.uses.pop();
    }
}
