//! What a request can come to: an answer, a reason for having none, or an error.

use crate::MAX_SCOPES;
use farkas_portfolio::Stop;
use farkas_term::TermError;
use std::fmt;

/// The result of a check. It displays as SMT-LIB's `sat`, `unsat` or `unknown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Answer {
    /// The formulas can all hold; `Solver::model` says how.
    Sat,
    /// They cannot; `Solver::core` says which of them conflict.
    Unsat,
    /// The check ended early. The solver can still be used.
    Unknown(Reason),
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(crate::spelling::answer(*self))
    }
}

/// Why a check has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    /// The time for the check or for the whole run has passed.
    #[error("time ran out")]
    Timeout,
    /// [`Limits::work`](crate::Limits::work) was used up.
    #[error("the work limit was reached")]
    WorkLimit,
    /// [`Limits::memory`](crate::Limits::memory) was reached.
    #[error("the memory limit was reached")]
    Memory,
    /// An [`Interrupt`](crate::Interrupt) was raised.
    #[error("the check was interrupted")]
    Interrupted,
    /// The method in use cannot decide the problem.
    #[error("the method in use is incomplete")]
    Incomplete,
    /// An assertion of a script was rejected, so a model of the others proves nothing.
    #[error("an assertion was rejected")]
    RejectedAssertion,
}

/// The reason that users are given when the engine stops.
pub fn reason_of(stop: Stop) -> Reason {
    match stop {
        Stop::Timeout => Reason::Timeout,
        Stop::WorkLimit => Reason::WorkLimit,
        Stop::Memory => Reason::Memory,
        Stop::Interrupted => Reason::Interrupted,
        Stop::Incomplete => Reason::Incomplete,
    }
}

/// Why a request was not carried out. The assertions and scopes are as they were before it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A product has two factors with variables in them, or a divisor has a variable in it, where that is
    /// not supported. Assertions may have such terms.
    #[error("nonlinear arithmetic is not supported")]
    Nonlinear,
    /// A divisor is zero.
    #[error("division by zero")]
    DivisionByZero,
    /// A number or a formula is beyond the limit that the text names.
    #[error("{0}")]
    TooLarge(String),
    /// An argument is not of the kind that is needed; the text says why.
    #[error("{0}")]
    Invalid(String),
    /// A million scopes are open already.
    #[error("at most {MAX_SCOPES} scopes may be open")]
    TooManyScopes,
    /// There is no scope to pop.
    #[error("no scope is open")]
    NoScope,
    /// The last check found no model, or the assertions or scopes have changed since.
    #[error("model is not available")]
    NoModel,
    /// The last check was not unsatisfiable, or the assertions or scopes have changed since.
    #[error("unsat core is not available")]
    NoCore,
    /// The last check was not unsatisfiable, or the assertions or scopes have changed since.
    #[error("proof is not available")]
    NoProof,
    /// The last check has eliminated quantifiers, which has no proof, and instances do not refute it.
    #[error("there are no proofs for formulas with quantifiers that instances alone do not refute")]
    Unprovable,
    /// The formulas to interpolate can all hold, together with the assertions.
    #[error("the formulas are satisfiable, so they have no interpolants")]
    NoInterpolants,
    /// A proof is wrong. If farkas made it, that is a fault in farkas.
    #[error("invalid proof: {0}")]
    InvalidProof(String),
    /// The last check was unsatisfiable, or the assertions, objectives or scopes have changed since.
    #[error("objective values are not available")]
    NoOptima,
    /// [`Options::check_models`](crate::Options::check_models) has found a fault in farkas.
    #[error("invalid model: {0}")]
    InvalidModel(String),
    /// A check that the request depends on has no answer.
    #[error("no answer: {0}")]
    Unknown(Reason),
}

/// For a term that is well-sorted and linear, and so can fail only by its size.
pub fn too_large(error: TermError) -> Error {
    Error::TooLarge(error.to_string())
}
