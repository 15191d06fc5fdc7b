//! Checks with quantifiers, their elimination, and interpolants.
//!
//! The engine never hears of a quantified assertion. A check that has one starts afresh from all the
//! assertions, and the terms that it makes are freed again.

use super::Stack;
use crate::{Error, reason_of};
use farkas_portfolio::{Budget, Config};
use farkas_quantify::{Failure, Reasoner, Verdict};
use farkas_term::{Op, TermId, Terms};
use rustc_hash::FxHashSet;

/// Does some work with a reasoner. The terms that it makes stay.
pub fn with_reasoner<T>(
    terms: &mut Terms,
    config: &Config,
    budget: &Budget,
    work: impl FnOnce(&mut Reasoner) -> Result<T, Failure>,
) -> Result<T, Error> {
    let result = budget.poll().map_err(Failure::from);
    result.and_then(|()| work(&mut Reasoner { terms, config, budget })).map_err(|failure| {
        match failure {
            Failure::Stopped(stop) => Error::Unknown(reason_of(stop)),
            Failure::TooLarge(limit) => Error::TooLarge(limit),
            Failure::Satisfiable => Error::NoInterpolants,
            Failure::Unsupported(cause) => Error::Invalid(cause.to_owned()),
            Failure::Fault(fault) => Error::InvalidProof(fault.to_owned()),
        }
    })
}

/// The premises that are neither parts nor conjuncts of those, whatever variables they bind.
fn unlisted(
    reasoner: &mut Reasoner,
    premises: &[TermId],
    parts: &[TermId],
) -> Result<Vec<TermId>, Failure> {
    let mut renamed = reasoner.rename_bound(&[premises, parts].concat())?;
    let (mut listed, mut open) = (FxHashSet::default(), renamed.split_off(premises.len()));
    while let Some(formula) = open.pop() {
        if listed.insert(formula) && reasoner.terms.op(formula) == Op::And {
            open.extend(reasoner.terms.args(formula));
        }
    }
    let pairs = premises.iter().zip(renamed);
    Ok(pairs.filter(|(_, renamed)| !listed.contains(renamed)).map(|pair| *pair.0).collect())
}

impl Stack {
    /// Does some work with a reasoner, within the limits of one check.
    pub(super) fn reasoning<T>(
        &mut self,
        work: impl FnOnce(&mut Reasoner) -> Result<T, Failure>,
    ) -> Result<T, Error> {
        self.within_limits(|stack, budget| {
            with_reasoner(&mut stack.terms, &stack.config, budget, work)
        })
    }

    /// An equivalent formula without quantifiers.
    pub fn eliminate(&mut self, formula: TermId) -> Result<TermId, Error> {
        self.reasoning(|reasoner| reasoner.eliminate(formula))
    }

    /// Interpolants, for which the last part takes in `assumed` and the assertions, except for those
    /// that are parts or their conjuncts.
    pub fn interpolants(
        &mut self,
        parts: &[TermId],
        assumed: &[TermId],
    ) -> Result<Vec<TermId>, Error> {
        let [earlier @ .., last] = parts else {
            return Err(Error::Invalid("interpolants need at least one formula".to_owned()));
        };
        let named = self.named.iter().map(|named| &named.0);
        let premises: Vec<_> =
            self.assertions.iter().chain(named).chain(assumed).copied().collect();
        self.reasoning(|reasoner| {
            let mut rest = unlisted(reasoner, &premises, parts)?;
            rest.push(*last);
            let last = reasoner.terms.app(Op::And, &rest)?;
            reasoner.interpolants(&[earlier, &[last]].concat())
        })
    }

    /// Whether the assertions or some assumptions have a quantifier.
    pub(super) fn is_quantified(&self, assumptions: &[TermId]) -> bool {
        self.first_quantified.is_some() || assumptions.iter().any(|&f| self.terms.has_quantifier(f))
    }

    /// Whether they have one, and are all linear arithmetic, so that the complete method applies.
    pub(super) fn is_quantified_arithmetic(&self, assumptions: &[TermId]) -> bool {
        self.is_quantified(assumptions)
            && self.first_foreign.is_none()
            && assumptions.iter().all(|&it| self.terms.is_arithmetic(it))
    }

    /// Decides the assertions together with assumptions.
    pub(super) fn decide_quantified(
        &mut self,
        assumptions: &[TermId],
        budget: &Budget,
    ) -> Result<Verdict, Error> {
        let mark = self.terms.mark();
        let mut verdict = with_reasoner(&mut self.terms, &self.config, budget, |reasoner| {
            reasoner.decide(&self.assertions, assumptions)
        });
        self.terms.truncate(mark);
        if let Ok(Verdict::Sat(model)) = &mut verdict {
            model.truncate(self.terms.var_count());
        }
        verdict
    }
}
