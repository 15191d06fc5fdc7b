//! The choices that are made before solving starts.

use crate::Limits;
use farkas_portfolio::{Config, Strategy, Tuning};
use std::time::Duration;

/// How to solve. Start from the default and set the fields that matter.
///
/// ```
/// let mut options = farkas::Options::default();
/// options.limits.time = Some(std::time::Duration::from_secs(10));
/// let solver = farkas::Solver::with_options(options);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Seeds the solver's random choices. Equal seeds give equal runs.
    pub seed: u64,
    /// The threads that search in a check that is not over at once, the calling one included; 1 by
    /// default, and at most 256 count. With more than one, runs do not repeat.
    pub threads: usize,
    /// A limit on the whole run, counted from when the solver is made. Once it has passed, every
    /// check answers `unknown`.
    pub timeout: Option<Duration>,
    /// Limits on each single check.
    pub limits: Limits,
    /// Before answering `sat`, evaluate the assertions and assumptions as they were written, with
    /// code that shares nothing with the search. If one is false, report an error instead.
    /// The same goes for a model that does not have the values reported for the objectives.
    pub check_models: bool,
    /// Before answering `unsat`, find a proof and check it, with code that shares nothing with the
    /// search. If that takes longer than one more check may, answer `unknown`.
    pub check_proofs: bool,
    /// The method for integer problems.
    pub lia_strategy: LiaStrategy,
    tuning: Tuning,
}

/// How integer problems are decided. All methods give the same answers; the others are there to be
/// compared with the default and checked against it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LiaStrategy {
    /// Every technique that pays, cheapest first.
    #[default]
    Auto,
    /// Textbook branch and bound, within the small-model bound.
    Branch,
    /// Gomory cuts, in turn with branching.
    Gomory,
    /// Splits from the Hermite normal form of the tight constraints, in turn with branching.
    CutsFromProofs,
    /// The Omega test, which eliminates variables. It has no proof steps, so proofs come from `Auto`.
    Omega,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            seed: 0,
            threads: 1,
            timeout: None,
            limits: Limits::default(),
            check_models: false,
            check_proofs: false,
            lia_strategy: LiaStrategy::Auto,
            tuning: Tuning::default(),
        }
    }
}

/// The number of threads that a request comes to.
pub(crate) fn thread_count(request: usize) -> usize {
    request.clamp(1, 256)
}

impl Options {
    /// Changes a heuristic constant, given as `name=value`. For work on farkas itself: the names
    /// may change in any release.
    #[doc(hidden)]
    pub fn tune(&mut self, setting: &str) -> Result<(), String> {
        self.tuning.set(setting)
    }

    pub(crate) fn config(&self) -> Config {
        let strategy = match self.lia_strategy {
            LiaStrategy::Auto => Strategy::Auto,
            LiaStrategy::Branch => Strategy::Branch,
            LiaStrategy::Gomory => Strategy::Gomory,
            LiaStrategy::CutsFromProofs => Strategy::CutsFromProofs,
            LiaStrategy::Omega => Strategy::Omega,
        };
        Config {
            tracing: farkas_portfolio::Tracing::Off,
            seed: self.seed,
            tuning: Tuning { strategy, ..self.tuning },
            threads: thread_count(self.threads),
        }
    }
}
