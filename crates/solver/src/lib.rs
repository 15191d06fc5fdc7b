//! The DPLL(T) engine: turns simplified formulas into clauses and theory atoms, and runs one search
//! in which the theories cooperate.
//!
//! ```text
//! Engine = Problem (simplifier, formulas, routing) + Search (internaliser, sat, combiner)
//! ```
//!
//! A [`Problem`] is only read during a check, so any number of searches may look at it. Models, cores
//! and [refutations](Refutation) all come from a [`Search`].
//!
//! This crate is internal to farkas and its interface may change in any release.

mod combiner;
mod engine;
mod gates;
mod internalise;
mod lemmas;
mod point;
mod problem;
mod refutation;
mod relevancy;
mod routing;
mod search;
mod spell;
mod study;
mod symmetry;

pub use combiner::{Atom, Cover, Window};
pub use engine::Engine;
pub use farkas_base::{Budget, Stop, Strategy, Tuning};
pub use farkas_euf::Axiom;
pub use farkas_sat::Outcome;
pub use farkas_simplify::trace::Tracing;
use farkas_term::TermId;
pub use gates::Key;
pub use point::Point;
pub use problem::Problem;
pub use refutation::{Meaning, Refutation, Rule, Term};
pub use relevancy::Relevancy;
pub use search::{Plan, Search};

/// How the solver searches.
#[derive(Clone, Debug, Default)]
pub struct Config {
    /// Varies the search. Equal seeds give equal runs.
    pub seed: u64,
    /// The heuristic constants.
    pub tuning: Tuning,
    /// The threads for a check that is not over at once; 0 counts as 1.
    pub threads: usize,
    /// What is recorded about the reasons for an answer.
    pub tracing: Tracing,
}

impl Config {
    /// The constants, with the techniques off whose inferences the trace could not account for.
    fn traceable_tuning(&self) -> Tuning {
        let mut tuning = self.tuning;
        tuning.drop_constants &= self.tracing == Tracing::Off;
        if self.tracing == Tracing::Proofs && tuning.strategy == Strategy::Omega {
            tuning.strategy = Strategy::Auto;
        }
        tuning
    }
}

/// What one check is asked.
#[derive(Clone, Copy, Debug, Default)]
pub struct Query<'a> {
    /// Boolean terms that hold for this check only.
    pub assumptions: &'a [TermId],
    /// A numeric term that [`Engine::improve`] will be asked to maximise.
    pub objective: Option<TermId>,
    /// The number of conflicts after which to give up with [`Stop::WorkLimit`].
    pub conflict_limit: Option<u64>,
}
