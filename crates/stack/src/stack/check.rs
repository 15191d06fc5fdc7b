//! Runs a check within the limits, verifies its model, and hands that out.

use super::{Stack, with_reasoner};
use crate::limits::Governor;
use crate::{Answer, Error, Reason, reason_of};
use farkas_portfolio::{Budget, Outcome, Stop, Tracing};
use farkas_quantify::{Reasoner, Verdict};
use farkas_term::{EvaluationError, Evaluator, Meter, Op, TermId, Terms, Value};
use rustc_hash::FxHashSet;

/// The model of the last check, with what is needed to evaluate terms under it.
pub struct StoredModel<'a> {
    /// The store.
    pub terms: &'a Terms,
    /// The value of each variable.
    pub values: &'a farkas_term::Model,
    /// The limits that an evaluation must heed.
    pub governor: &'a Governor,
    /// Whether it is only a candidate, which the assertions need not hold in.
    pub is_candidate: bool,
}

impl Stack {
    /// Decides the assertions together with assumptions, and optimises if there are objectives.
    pub fn check(
        &mut self,
        assumptions: impl IntoIterator<Item = TermId>,
    ) -> Result<Answer, Error> {
        self.debug_check();
        let is_repeated = self.answer.take().is_some();
        (self.model, self.proofs.found, self.proofs.is_traced) = (None, None, false);
        self.is_instantiated = false;
        self.choose_tracing();
        self.assumed.clear();
        self.assumed.extend(self.named.iter().map(|&(formula, _)| formula).chain(assumptions));
        self.has_candidate = false;
        let answer = self.within_limits(|stack, budget| {
            stack.check_with(budget, |stack| match stack.objective_count() {
                0 => stack.decide(budget),
                _ => stack.optimize(is_repeated, budget),
            })
        })?;
        self.answer = Some(answer);
        Ok(answer)
    }

    /// The answer to the last check, unless the assertions or scopes have changed since.
    pub fn last_answer(&self) -> Option<Answer> {
        self.answer
    }

    /// The model of the last check, its candidate, or the best model of a stopped optimisation.
    pub fn stored_model(&mut self) -> Result<StoredModel<'_>, Error> {
        match self.answer {
            Some(Answer::Sat) => {}
            Some(Answer::Unknown(_)) if self.model.is_some() || self.has_candidate => {}
            _ => return Err(Error::NoModel),
        }
        let values = self.model.get_or_insert_with(|| self.engine.model());
        Ok(StoredModel {
            terms: &self.terms,
            values,
            governor: &self.governor,
            is_candidate: self.has_candidate,
        })
    }

    /// The operators that divide by zero in what the last check was given.
    pub fn dividing_by_zero(&self) -> FxHashSet<Op> {
        let formulas = self.assertions.iter().chain(&self.assumed).copied();
        self.terms.dividing_by_zero(formulas.chain(self.objectives.terms()))
    }

    /// Does `work` on the budget of one check.
    pub(super) fn within_limits<T>(&mut self, work: impl FnOnce(&mut Stack, &Budget) -> T) -> T {
        let budget = self.governor.budget().with_numbers_of(self.terms.largest_constant_bits());
        let result = work(self, &budget);
        if budget.stop() == Some(Stop::Memory) {
            self.restart_engine();
        }
        self.governor.settle(&budget);
        result
    }

    fn decide(&mut self, budget: &Budget) -> Result<Answer, Error> {
        if self.is_quantified_arithmetic(&self.assumed) {
            match self.decide_with_quantifiers(budget)? {
                // Instances may do what elimination cannot, as under a division by zero.
                Answer::Unknown(Reason::Incomplete) => {}
                answer => return Ok(answer),
            }
        }
        self.is_instantiated = true;
        let outcome = match budget.poll() {
            Ok(()) => Reasoner { terms: &mut self.terms, config: &self.config, budget }
                .refine(&mut self.engine, &self.assumed),
            Err(stop) => Outcome::Unknown(stop),
        };
        let answer = self.interpret(outcome, budget);
        self.proofs.is_traced =
            answer == Answer::Unsat && self.engine.config().tracing == Tracing::Proofs;
        if answer != Answer::Sat || !(self.check_models || self.is_quantified(&self.assumed)) {
            return Ok(answer);
        }
        let model = self.engine.model();
        let answer = self.verify(&model, budget)?;
        self.model = (answer == Answer::Sat).then_some(model);
        Ok(answer)
    }

    fn decide_with_quantifiers(&mut self, budget: &Budget) -> Result<Answer, Error> {
        let model = match (self.decide_quantified(&self.assumed.clone(), budget), self.lost) {
            (Ok(Verdict::Unsat(core)), _) => {
                self.core = core;
                return Ok(Answer::Unsat);
            }
            (Ok(Verdict::Sat(model)), None) => *model,
            (Ok(_), Some(reason)) | (Err(Error::Unknown(reason)), _) => {
                return Ok(Answer::Unknown(reason));
            }
            (Err(error), _) => return Err(error),
        };
        let answer = if self.check_models { self.verify(&model, budget)? } else { Answer::Sat };
        self.model = (answer == Answer::Sat).then_some(model);
        Ok(answer)
    }

    /// The answer that the engine's outcome amounts to. Notes the core of `Unsat`.
    pub(super) fn interpret(&mut self, outcome: Outcome, budget: &Budget) -> Answer {
        // An answer that came as the budget ran out is dropped, since the engine may be too.
        match (budget.stop().map_or(outcome, Outcome::Unknown), self.lost) {
            (Outcome::Unknown(stop), _) => Answer::Unknown(reason_of(stop)),
            (Outcome::Sat, Some(reason)) => Answer::Unknown(reason),
            (Outcome::Sat, None) => Answer::Sat,
            (Outcome::Unsat, _) => {
                self.engine.failed_assumptions().clone_into(&mut self.core);
                self.core.sort_unstable();
                Answer::Unsat
            }
        }
    }

    /// Answers `Sat` only if every assertion and assumption is true in the model.
    pub(super) fn verify(
        &mut self,
        model: &farkas_term::Model,
        budget: &Budget,
    ) -> Result<Answer, Error> {
        let (mark, mut formulas) =
            (self.terms.mark(), [&self.assertions[..], &self.assumed].concat());
        // Instantiation has checked each quantifier that matters already, by a search of its own.
        let is_checked = self.is_instantiated;
        let grounded = formulas.iter_mut().try_for_each(|formula| {
            if self.terms.has_quantifier(*formula) && !is_checked {
                *formula = with_reasoner(&mut self.terms, &self.config, budget, |it| {
                    it.ground(*formula, model)
                })?;
            }
            Ok(())
        });
        let answer = match grounded {
            Ok(()) => self.evaluate_all(&formulas, model, budget),
            Err(Error::Unknown(reason)) => Ok(Answer::Unknown(reason)),
            Err(error) => Err(error),
        };
        self.terms.truncate(mark);
        answer
    }

    /// The same for the assertions and assumptions in one list. The model gives the quantifiers their values.
    fn evaluate_all(
        &self,
        formulas: &[TermId],
        model: &farkas_term::Model,
        budget: &Budget,
    ) -> Result<Answer, Error> {
        let should_stop = || budget.poll().is_err();
        let mut evaluator =
            Evaluator::metered(&self.terms, model, Meter::new(&should_stop)).trusting_quantifiers();
        let (assertions, assumed) = formulas.split_at(self.assertions.len());
        let (named, assumptions) = assumed.split_at(self.named.len());
        for (kind, formulas) in
            [("assertion", assertions), ("named assertion", named), ("assumption", assumptions)]
        {
            for (&formula, number) in formulas.iter().zip(1..) {
                let fault = match (evaluator.evaluate(formula), budget.stop()) {
                    (_, Some(stop)) => return Ok(Answer::Unknown(reason_of(stop))),
                    (Ok(Value::Bool(true)), _) => continue,
                    (Ok(_), _) => Error::InvalidModel(format!("{kind} {number} is false")),
                    (Err(error @ EvaluationError::TooLarge), _) => {
                        Error::TooLarge(error.to_string())
                    }
                    (Err(error), _) => Error::InvalidModel(error.to_string()),
                };
                return Err(fault);
            }
        }
        Ok(Answer::Sat)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_model_is_an_error_and_is_not_shown() {
        let mut stack = Stack::new(Default::default());
        stack.check_models = true;
        // An assertion that the engine never hears of stands in for a fault in the search.
        stack.assertions.extend([TermId::TRUE, TermId::FALSE]);
        assert_eq!(stack.check([]), Err(Error::InvalidModel("assertion 2 is false".into())));
        assert_eq!(stack.stored_model().err(), Some(Error::NoModel));
    }

    #[test]
    fn a_model_must_satisfy_the_assumptions() {
        let mut stack = Stack::new(Default::default());
        stack.check([]).unwrap();
        stack.assumed.push(TermId::FALSE);
        let fault = Error::InvalidModel("assumption 1 is false".into());
        assert_eq!(stack.verify(&Default::default(), &Budget::unlimited()), Err(fault));
    }
}
