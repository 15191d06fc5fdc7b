//! Alethe proofs from the traces of the simplifier and the search.
//!
//! ```text
//! refutation -> replay -> lazy steps -> trim, working out those that are needed -> write
//! ```
//!
//! Nothing here searches for a refutation. The search's clauses become steps, most of them *lazy*: a
//! clause and a hint. Trimming walks back from the empty clause and works out each lazy step that it
//! meets, by [Farkas coefficients](farkas), by [congruence closure](equality), or by a
//! [small search](local) among the hinted premises.
//!
//! No term is rewritten. Each formula of the simplifier is [spelled](spell) as the term that it came
//! from wherever that is possible, and a solved equation shows only as one more premise of the Farkas
//! sums that rely on it.
//!
//! A formula that the search was given, and that is no assertion, must be a [lemma](lemmas) about a
//! quantifier or a nonlinear term.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod abbreviations;
mod closure;
mod coefficients;
mod definitions;
mod derive;
mod equality;
mod equations;
mod farkas;
mod heads;
mod hints;
mod instances;
mod lemmas;
mod linear;
mod local;
mod replay;
mod spell;
mod steps;
mod trim;
mod write;

pub use farkas::Certificate;
use farkas_base::{Budget, Stop};
use farkas_simplify::Simplifier;
use farkas_term::{Op, TermError, TermId, Terms};
pub use linear::Linear;
pub use steps::Literal;
use steps::Steps;
pub use trim::Proof;
pub use write::{FORMAT_VERSION, Style};

/// Why there is no proof.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    /// The budget ran out.
    #[error("the budget ran out")]
    Stopped(Stop),
    /// A term of the proof is beyond a limit.
    #[error(transparent)]
    TooLarge(#[from] TermError),
    /// A constant or a function of the proof has no name.
    #[error("the proof needs a constant or function that a later declaration has hidden")]
    Nameless,
    /// The refutation uses a lemma that no rule concludes.
    #[error("the refutation uses a lemma that no rule concludes")]
    Unjustified,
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

/// How the formulas of a simplifier are written as terms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    /// As the input has them, if its trace says. The assertions make the two equivalent.
    Original,
    /// As they are.
    Canonical,
}

/// Turns what a simplifier and a search have made into terms and proof steps. After a [`Failure`] it
/// must be dropped.
pub struct Elaborator<'a> {
    /// The problem's terms, followed by those made here.
    pub terms: &'a mut Terms,
    simplifier: &'a Simplifier,
    budget: &'a Budget,
    names: spell::Names,
    readings: linear::Readings,
    steps: Steps,
    definitions: definitions::Definitions,
    equations: equations::Equations,
    hints: hints::Hints,
}

impl<'a> Elaborator<'a> {
    /// An elaborator for a simplifier of terms in a store, to which it adds.
    pub fn new(
        terms: &'a mut Terms,
        simplifier: &'a Simplifier,
        spelling: Spelling,
        budget: &'a Budget,
    ) -> Result<Elaborator<'a>> {
        let mut elaborator = Elaborator {
            terms,
            simplifier,
            budget,
            names: spell::Names::new(simplifier.store().node_count(), spelling),
            readings: linear::Readings::default(),
            steps: Steps::default(),
            definitions: definitions::Definitions::default(),
            equations: equations::Equations::default(),
            hints: hints::Hints::default(),
        };
        if spelling == Spelling::Original {
            elaborator.spell_out_abbreviations()?;
            elaborator.readings.learn_shared_sums(elaborator.terms, budget)?;
        }
        Ok(elaborator)
    }

    fn app(&mut self, op: Op, args: &[TermId]) -> Result<TermId> {
        Ok(self.terms.app(op, args)?)
    }

    /// The same literal, with all negations taken off its term.
    #[inline]
    fn plain(&self, mut literal: Literal) -> Literal {
        while self.terms.op(literal.term) == Op::Not {
            literal = Literal { term: self.terms.args(literal.term)[0], negated: !literal.negated };
        }
        literal
    }

    /// A literal as one term.
    pub fn term_of(&mut self, literal: Literal) -> Result<TermId> {
        if literal.negated { self.app(Op::Not, &[literal.term]) } else { Ok(literal.term) }
    }

    /// The first arguments of a term.
    fn args<const N: usize>(&self, term: TermId) -> [TermId; N] {
        std::array::from_fn(|position| self.terms.args(term)[position])
    }

    /// Whether a term is an equation between numbers.
    fn is_equation(&self, term: TermId) -> bool {
        self.terms.op(term) == Op::Eq && self.terms.sort(self.terms.args(term)[0]).is_numeric()
    }

    /// Whether a term is an equation between objects.
    fn equates_objects(&self, term: TermId) -> bool {
        self.terms.op(term) == Op::Eq && self.terms.sort(self.terms.args(term)[0]).is_object()
    }

    /// Whether a term is that or an inequality.
    fn is_atom(&self, term: TermId) -> bool {
        matches!(self.terms.op(term), Op::Le | Op::Lt | Op::Ge | Op::Gt) || self.is_equation(term)
    }
}
