//! Clauses for a search, each with its derivation from the assertions, and Alethe proofs from those.
//!
//! ```text
//! assertions -> encode -> clauses -> (a search) -> lemmas and resolutions -> trim -> write
//! ```
//!
//! Nothing is rewritten: every literal is a term of the problem or a bound on a linear form, and a
//! solved equation shows only as one more premise of the Farkas sums that rely on it. Most steps are
//! recorded as a promise, and are worked out only if the refutation turns out to need them.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod census;
mod encode;
mod lemma;
mod linear;
mod steps;
mod trim;
mod unknowns;
mod write;

pub use encode::{Bound, Cnf, Meaning};
pub use lemma::Certificate;
pub use linear::Linear;
pub use steps::{Literal, StepId};
pub use trim::Refutation;
pub use write::{FORMAT_VERSION, Style};

use census::Census;
use farkas_term::{Op, TermError, TermId, Terms};
use farkas_theory::Stop;
use farkas_tuning::Tuning;
use steps::Steps;

/// Why there is no proof.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    /// The budget ran out.
    #[error("the budget ran out")]
    Stopped(Stop),
    /// A term of the proof is beyond a limit.
    #[error(transparent)]
    TooLarge(#[from] TermError),
    /// A constant of the proof has no name.
    #[error("the proof needs a constant that a later declaration has hidden")]
    Nameless,
    /// A step cannot be justified, which is a fault in farkas.
    #[error("{0}")]
    Fault(&'static str),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure::Stopped(stop)
    }
}

type Result<T> = std::result::Result<T, Failure>;

/// A proof under construction. After a [`Failure`] it must be dropped.
pub struct Proof {
    /// The problem's terms, followed by those of the proof.
    terms: Terms,
    tuning: Tuning,
    census: Census,
    shortcuts: linear::Shortcuts,
    steps: Steps,
    unknowns: unknowns::Unknowns,
    encoder: encode::Encoder,
    atoms: lemma::Atoms,
}

impl Proof {
    /// A proof about terms of a store, which it copies.
    pub fn new(terms: &Terms, tuning: Tuning) -> Proof {
        let (census, shortcuts, steps, unknowns, encoder, atoms) = Default::default();
        Proof { terms: terms.clone(), tuning, census, shortcuts, steps, unknowns, encoder, atoms }
    }

    /// The problem's terms, and those made since.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    fn app(&mut self, op: Op, args: &[TermId]) -> Result<TermId> {
        Ok(self.terms.app(op, args)?)
    }

    /// The literal that a formula is, with all its negations taken off.
    fn literal(&self, formula: TermId) -> Literal {
        self.plain(Literal::of(formula))
    }

    fn plain(&self, mut literal: Literal) -> Literal {
        while self.terms.op(literal.term) == Op::Not {
            literal = Literal { term: self.terms.args(literal.term)[0], negated: !literal.negated };
        }
        literal
    }

    fn formula(&mut self, literal: Literal) -> Result<TermId> {
        if literal.negated { self.app(Op::Not, &[literal.term]) } else { Ok(literal.term) }
    }

    /// The first arguments of a term.
    fn args<const N: usize>(&self, term: TermId) -> [TermId; N] {
        std::array::from_fn(|position| self.terms.args(term)[position])
    }
}
