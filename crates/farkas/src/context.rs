//! The state of a solving session: terms, scopes, assertions, limits and the last answer.
//!
//! Nothing here knows of text, so any front end can drive it.

use crate::Options;
use farkas_solver::{Budget, Config, Outcome, Solver, Stop};
use farkas_term::{Evaluator, Mark, Model, NotAnInteger, TermId, Terms, Value};
use std::time::{Duration, Instant};
use thiserror::Error;

/// The most scopes that may be open at once.
const MAX_SCOPES: usize = 1_000_000;

/// Why a request was not carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
pub enum ContextError {
    #[error("at most {MAX_SCOPES} scopes may be open")]
    TooManyScopes,
    #[error("cannot pop {count} when the number of open scopes is {open}")]
    TooFewScopes { count: usize, open: usize },
    #[error("model is not available")]
    NoModel,
    #[error("invalid model: {kind} {number} is false")]
    FalseInModel { kind: &'static str, number: usize },
    #[error("invalid model: {0}")]
    Fractional(#[from] NotAnInteger),
}

/// Limits on each single check.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub time: Option<Duration>,
    pub work: Option<u64>,
}

/// What to restore when a scope is popped.
#[derive(Clone, Copy)]
struct Scope {
    terms: Mark,
    assertions: usize,
    incomplete: bool,
}

pub struct Context {
    pub terms: Terms,
    pub limits: Limits,
    solver: Solver,
    config: Config,
    deadline: Option<Instant>,
    check_models: bool,
    assertions: Vec<TermId>,
    scopes: Vec<Scope>,
    /// An assertion in scope is missing, so a model of the others proves nothing.
    incomplete: bool,
    /// The outcome of the last check, unless the assertions or scopes have changed since.
    outcome: Option<Outcome>,
    /// The model of the last check, once someone has asked for it.
    model: Option<Model>,
}

impl Context {
    /// An empty context, whose clock starts now.
    pub fn new(options: &Options) -> Context {
        let config = options.config();
        Context {
            terms: Terms::new(),
            limits: Limits::default(),
            solver: Solver::new(config.clone()),
            config,
            deadline: options.timeout.and_then(deadline_after),
            check_models: options.check_models,
            assertions: Vec::new(),
            scopes: Vec::new(),
            incomplete: false,
            outcome: None,
            model: None,
        }
    }

    pub fn assert(&mut self, formula: TermId) {
        self.outcome = None;
        self.assertions.push(formula);
        self.solver.assert(formula);
    }

    /// Notes that an assertion was lost. Until this scope ends, no check answers `Sat`.
    pub fn lose_assertion(&mut self) {
        self.incomplete = true;
    }

    pub fn scope_count(&self) -> usize {
        self.scopes.len()
    }

    pub fn push(&mut self, count: usize) -> Result<(), ContextError> {
        if count > MAX_SCOPES - self.scopes.len() {
            return Err(ContextError::TooManyScopes);
        }
        for _ in 0..count {
            let (terms, assertions) = (self.terms.mark(), self.assertions.len());
            self.scopes.push(Scope { terms, assertions, incomplete: self.incomplete });
            self.solver.push();
            self.outcome = None;
        }
        Ok(())
    }

    /// Closes scopes, and frees the terms that were made in them.
    pub fn pop(&mut self, count: usize) -> Result<(), ContextError> {
        let open = self.scopes.len();
        let kept = open.checked_sub(count).ok_or(ContextError::TooFewScopes { count, open })?;
        for scope in self.scopes.drain(kept..).rev() {
            self.solver.pop();
            self.terms.truncate(scope.terms);
            self.assertions.truncate(scope.assertions);
            self.incomplete = scope.incomplete;
            self.outcome = None;
        }
        Ok(())
    }

    /// Removes all scopes and assertions. Terms made outside every scope stay valid.
    pub fn reset_assertions(&mut self) {
        if let Some(outermost) = self.scopes.first() {
            self.terms.truncate(outermost.terms);
        }
        self.solver = Solver::new(self.config.clone());
        self.scopes.clear();
        self.assertions.clear();
        self.incomplete = false;
        self.outcome = None;
    }

    /// Removes all terms and the limits on single checks as well. The clock keeps running.
    pub fn reset(&mut self) {
        self.reset_assertions();
        self.terms = Terms::new();
        self.limits = Limits::default();
    }

    /// Takes effect at once if nothing has been asserted or checked, and otherwise at a reset.
    pub fn set_seed(&mut self, seed: u64) {
        self.config.seed = seed;
        if self.assertions.is_empty() && self.scopes.is_empty() && self.outcome.is_none() {
            self.solver = Solver::new(self.config.clone());
        }
    }

    /// Decides the assertions together with `assumptions`. Fails if a checked model is wrong.
    pub fn check(&mut self, assumptions: &[TermId]) -> Result<Outcome, ContextError> {
        let outcome = match self.solver.check(&self.terms, assumptions, &self.budget()) {
            Outcome::Sat if self.incomplete => Outcome::Unknown(Stop::Incomplete),
            outcome => outcome,
        };
        (self.outcome, self.model) = (None, None);
        if self.check_models && outcome == Outcome::Sat {
            let model = self.solver.model(&self.terms);
            verify(&self.terms, &model, &self.assertions, assumptions)?;
            self.model = Some(model);
        }
        self.outcome = Some(outcome);
        Ok(outcome)
    }

    /// The terms, and the model that the last check found for them.
    pub fn model(&mut self) -> Result<(&Terms, &Model), ContextError> {
        if self.outcome != Some(Outcome::Sat) {
            return Err(ContextError::NoModel);
        }
        Ok((&self.terms, self.model.get_or_insert_with(|| self.solver.model(&self.terms))))
    }

    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        let mut statistics = vec![("terms", self.terms.len() as u64)];
        statistics.extend(self.solver.statistics());
        statistics
    }

    fn budget(&self) -> Budget {
        let mut budget = Budget::unlimited();
        let deadlines = [self.deadline, self.limits.time.and_then(deadline_after)];
        if let Some(deadline) = deadlines.into_iter().flatten().min() {
            budget = budget.with_deadline(deadline);
        }
        if let Some(work) = self.limits.work {
            budget = budget.with_work_limit(work);
        }
        budget
    }
}

/// `None` if the time is too long for the clock.
fn deadline_after(time: Duration) -> Option<Instant> {
    Instant::now().checked_add(time)
}

/// Checks that every assertion and assumption is true in the model.
fn verify(
    terms: &Terms,
    model: &Model,
    assertions: &[TermId],
    assumptions: &[TermId],
) -> Result<(), ContextError> {
    let mut evaluator = Evaluator::new(terms, model);
    for (kind, formulas) in [("assertion", assertions), ("assumption", assumptions)] {
        for (&formula, number) in formulas.iter().zip(1..) {
            if *evaluator.evaluate(formula)? != Value::Bool(true) {
                return Err(ContextError::FalseInModel { kind, number });
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use farkas_term::Sort;

    #[test]
    fn a_model_must_satisfy_assertions_and_assumptions() {
        let mut terms = Terms::new();
        let [p, q] = [Sort::Bool; 2].map(|sort| terms.new_var(sort));
        let mut model = Model::default();
        model.set_bool(terms.var(p), true);
        let is_false = |kind, number| Err(ContextError::FalseInModel { kind, number });
        assert_eq!(verify(&terms, &model, &[p], &[p]), Ok(()));
        assert_eq!(verify(&terms, &model, &[p, q], &[]), is_false("assertion", 2));
        assert_eq!(verify(&terms, &model, &[p], &[q]), is_false("assumption", 1));
    }

    #[test]
    fn a_bad_model_is_an_error_and_is_not_shown() {
        let mut context = Context::new(&Options::default());
        context.check_models = true;
        // An assertion that the solver never hears of stands in for a fault in the search.
        context.assertions.push(TermId::FALSE);
        let error = context.check(&[]).err();
        assert_eq!(error, Some(ContextError::FalseInModel { kind: "assertion", number: 1 }));
        assert_eq!(context.model().err(), Some(ContextError::NoModel));
    }

    #[test]
    fn pop_frees_the_terms_of_its_scope() {
        let mut context = Context::new(&Options::default());
        let empty = context.terms.mark();
        context.push(2).unwrap();
        let p = context.terms.new_var(Sort::Bool);
        context.assert(p);
        context.pop(1).unwrap();
        assert_eq!((context.terms.mark(), context.assertions.len()), (empty, 0));
    }
}
