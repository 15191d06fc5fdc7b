//! Recursive functions. The axiom of one that evidently exists says nothing about other symbols, so it
//! is asserted only once a check needs the function.

use super::Stack;
use farkas_portfolio::{Budget, Stop};
use farkas_term::{Evaluator, FunctionId, Meter, Model, Op, TermId, Value};
use rustc_hash::FxHashSet;

/// A function whose definition may have no solution.
pub(super) struct Doubtful {
    function: FunctionId,
    /// The number of scopes that it was defined in; `None` if it outlasts them and `reset-assertions`.
    depth: Option<usize>,
    is_in_scope: bool,
}

impl Stack {
    /// Puts the definitions of functions into effect, which the store has got in one command.
    pub fn define(&mut self, functions: &[FunctionId], is_global: bool) {
        self.answer = None;
        if !self.terms.is_consistent(functions) {
            let depth = (!is_global).then_some(self.scopes.len());
            let doubtful = |&function| Doubtful { function, depth, is_in_scope: true };
            self.doubtful.extend(functions.iter().map(doubtful));
        }
    }

    /// Ends the definitions that were made in so many scopes, or in more.
    pub(super) fn end_definitions(&mut self, scopes: usize) {
        self.doubtful.retain_mut(|it| {
            it.is_in_scope &= it.depth.is_none_or(|depth| depth < scopes);
            // After `reset-assertions` a function can still be used.
            it.is_in_scope || it.depth == Some(0)
        });
    }

    /// Asserts the axioms that the check needs.
    pub(super) fn assert_definitions(&mut self, budget: &Budget) -> Result<(), Stop> {
        let axiom = |function| self.terms.definition(function).map(|it| it.axiom);
        let doubtful = self.doubtful.iter().filter(|it| it.is_in_scope);
        let mut open: Vec<_> = doubtful.filter_map(|it| axiom(it.function)).collect();
        open.extend(self.assumed.iter().copied().chain(self.objectives.terms()));
        open.extend(&self.assertions);
        let asserted: FxHashSet<_> = self.assertions.iter().copied().collect();
        let (mut seen, mut missing) = (FxHashSet::default(), Vec::new());
        while let Some(term) = open.pop() {
            budget.tick(8)?;
            if self.terms.is_arithmetic(term) || !seen.insert(term) {
                continue;
            }
            open.extend(self.terms.args(term));
            match self.terms.op(term) {
                Op::Apply(function) => open.extend(axiom(function)),
                _ if self.is_axiom(term) && !asserted.contains(&term) => missing.push(term),
                _ => {}
            }
        }
        missing.into_iter().for_each(|axiom| self.assert(axiom, None));
        Ok(())
    }

    fn is_axiom(&self, formula: TermId) -> bool {
        self.terms.defined_by(formula).is_some()
    }

    /// Whether a candidate is a model, once the recursive functions in it are as they are defined.
    pub(super) fn holds_by_unfolding(&self, candidate: &Model, budget: &Budget) -> bool {
        let doubtful: FxHashSet<_> = self.doubtful.iter().map(|it| it.function).collect();
        let should_stop = || budget.poll().is_err();
        let mut evaluator = Evaluator::metered(&self.terms, candidate, Meter::new(&should_stop));
        self.assertions.iter().chain(&self.assumed).all(|&formula| {
            match self.terms.defined_by(formula) {
                Some(function) => !doubtful.contains(&function),
                None => evaluator.evaluate(formula) == Ok(&Value::Bool(true)),
            }
        })
    }
}
