//! Quantifiers over arithmetic and their elimination, by model-based projection over the solver; and
//! interpolants, from its refutations.
//!
//! The functions add terms to the store that they are given, and the caller may truncate it after.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod build;
mod candidate;
mod counterexample;
mod eliminate;
mod interpolate;
mod interpret;
mod points;
mod prenex;
mod project;
mod qsat;
mod rename;

pub use qsat::Verdict;

use farkas_portfolio::{Budget, Config, Outcome, Solver, Stop};
use farkas_term::{EvaluationError, Evaluator, Meter, Model, TermError, TermId, Terms};

/// Why there is no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The budget ran out, or the formula is beyond the method.
    Stopped(Stop),
    /// A term or a number is beyond the limit that the text names.
    TooLarge(String),
    /// Formulas that were to be interpolated can all hold.
    Satisfiable,
    /// The formulas are beyond the method, in the way that the text says.
    Unsupported(&'static str),
    /// A fault in farkas.
    Fault(&'static str),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure::Stopped(stop)
    }
}

impl From<TermError> for Failure {
    fn from(error: TermError) -> Failure {
        Failure::TooLarge(error.to_string())
    }
}

impl From<farkas_proof::Failure> for Failure {
    fn from(failure: farkas_proof::Failure) -> Failure {
        match failure {
            farkas_proof::Failure::Stopped(stop) => stop.into(),
            farkas_proof::Failure::TooLarge(error) => error.into(),
            farkas_proof::Failure::Nameless => Failure::Fault("a variable has no name"),
            farkas_proof::Failure::Unjustified => Failure::Fault("a formula is no assertion"),
            farkas_proof::Failure::Fault(fault) => Failure::Fault(fault),
        }
    }
}

type Result<T> = std::result::Result<T, Failure>;

/// Work on the terms of one store, within one budget.
pub struct Reasoner<'a> {
    /// The store.
    pub terms: &'a mut Terms,
    /// How the solvers search.
    pub config: &'a Config,
    /// The limits on all of it.
    pub budget: &'a Budget,
}

impl Reasoner<'_> {
    fn solver(&self) -> Solver {
        Solver::new(self.config.clone())
    }

    /// Whether a solver's assertions and some assumptions can all hold.
    fn check(&self, solver: &mut Solver, assumptions: &[TermId]) -> Result<bool> {
        self.budget.spend(256 + 16 * assumptions.len() as u64)?;
        match solver.check(self.terms, assumptions, self.budget) {
            Outcome::Unknown(stop) => Err(stop.into()),
            outcome => Ok(outcome == Outcome::Sat),
        }
    }

    /// Runs `read` with an evaluator that stops with the budget.
    fn evaluating<T>(
        &self,
        model: &Model,
        read: impl FnOnce(&mut Evaluator) -> std::result::Result<T, EvaluationError>,
    ) -> Result<T> {
        let should_stop = || self.budget.poll().is_err();
        let result = read(&mut Evaluator::metered(self.terms, model, Meter::new(&should_stop)));
        result.map_err(|error| match self.budget.stop() {
            Some(stop) => stop.into(),
            None => Failure::TooLarge(error.to_string()),
        })
    }
}
