//! A check with objectives: runs the optimiser, verifies what it reports, and keeps the best model.

use super::objectives::Objectives;
use super::{Stack, with_reasoner};
use crate::{Answer, Error, Optimum, Priority, Reason};
use farkas_num::Rat;
use farkas_optimize::{Extent, Extreme, Objective, Priority as Order, Solution};
use farkas_portfolio::{Budget, Solver};
use farkas_term::{Evaluator, Model, TermId, Value};

impl Stack {
    /// If the check `is_repeated`, nothing but the assumptions may have changed since the last.
    pub(super) fn optimize(&mut self, is_repeated: bool, budget: &Budget) -> Result<Answer, Error> {
        match if is_repeated { self.continues_front(budget) } else { Ok(false) } {
            Ok(true) => {}
            Ok(false) => self.objectives.front.clear(),
            Err(error) => return self.give_up(error),
        }
        let (points, mark) = (self.objectives.front.len(), self.terms.mark());
        let answer = self.objectives.build(&mut self.terms).and_then(|mut objectives| {
            if self.is_quantified(&self.assumed)
                || objectives.iter().any(|it| self.terms.has_quantifier(it.term))
            {
                return self.optimize_quantified(&mut objectives, budget);
            }
            let solution = self.search(&objectives, &self.assumed.clone(), budget);
            self.conclude(&objectives, solution, budget)
        });
        self.terms.truncate(mark);
        // Lemmas have brought constants and quantifiers of their own, whose numbers will be used again.
        self.model.iter_mut().for_each(|model| model.confine_to(&self.terms));
        if answer != Ok(Answer::Sat) {
            self.objectives.front.truncate(points);
        }
        self.objectives.front_assumes = (answer != Ok(Answer::Unsat)).then(|| self.assumed.clone());
        answer
    }

    /// Whether a Pareto front has been begun under the present assumptions.
    fn continues_front(&mut self, budget: &Budget) -> Result<bool, Error> {
        let has_front = self.objectives.has_front();
        let Some(earlier) = self.objectives.front_assumes.as_ref().filter(|_| has_front) else {
            return Ok(false);
        };
        if *earlier == self.assumed || earlier.len() != self.assumed.len() {
            return Ok(*earlier == self.assumed);
        }
        let (mark, both) = (self.terms.mark(), [&earlier[..], &self.assumed].concat());
        let renamed =
            with_reasoner(&mut self.terms, &self.config, budget, |it| it.rename_bound(&both));
        self.terms.truncate(mark);
        renamed.map(|both| both[..earlier.len()] == both[earlier.len()..])
    }

    /// Ends a check that has not got as far as its search.
    fn give_up(&mut self, error: Error) -> Result<Answer, Error> {
        self.objectives.optima = None;
        if let Error::Unknown(reason) = error { Ok(Answer::Unknown(reason)) } else { Err(error) }
    }

    /// Eliminates the quantifiers, and assumes what is left of the assertions that had one. If some are
    /// beyond linear arithmetic, instances must do.
    fn optimize_quantified(
        &mut self,
        objectives: &mut [Objective],
        budget: &Budget,
    ) -> Result<Answer, Error> {
        let quantified =
            self.assertions.iter().filter(|&&formula| self.terms.has_quantifier(formula));
        let mut assumed: Vec<_> = self.assumed.iter().chain(quantified).copied().collect();
        let mut all = assumed.iter_mut().chain(objectives.iter_mut().map(|it| &mut it.term));
        let eliminated = with_reasoner(&mut self.terms, &self.config, budget, |reasoner| {
            all.try_for_each(|term| reasoner.eliminate(*term).map(|plain| *term = plain))
        });
        match eliminated {
            Ok(()) => {}
            Err(Error::Invalid(_) | Error::Unknown(Reason::Incomplete)) => {
                return self.optimize_by_instances(objectives, budget);
            }
            Err(error) => return self.give_up(error),
        }
        self.engine = Solver::new(self.engine.config().clone());
        let plain = self.assertions.iter().filter(|&&formula| !self.terms.has_quantifier(formula));
        plain.for_each(|&formula| self.engine.assert(formula));
        let solution = self.search(objectives, &assumed, budget);
        let answer = self.conclude(objectives, solution, budget);
        self.core.retain(|&position| position < self.assumed.len());
        // The engine has met terms that are about to be freed.
        self.restart_engine();
        answer
    }

    /// The value of an objective is read off a model, so it may keep no quantifier.
    fn optimize_by_instances(
        &mut self,
        objectives: &mut [Objective],
        budget: &Budget,
    ) -> Result<Answer, Error> {
        let eliminated = with_reasoner(&mut self.terms, &self.config, budget, |reasoner| {
            objectives
                .iter_mut()
                .try_for_each(|it| reasoner.eliminate(it.term).map(|plain| it.term = plain))
        });
        match eliminated {
            Ok(()) => self.is_instantiated = true,
            Err(Error::Invalid(_)) => return self.give_up(Error::Unknown(Reason::Incomplete)),
            Err(error) => return self.give_up(error),
        }
        let solution = self.search(objectives, &self.assumed.clone(), budget);
        self.conclude(objectives, solution, budget)
    }

    fn search(
        &mut self,
        objectives: &[Objective],
        assumed: &[TermId],
        budget: &Budget,
    ) -> Solution {
        let Objectives { priority, front, callback, .. } = &mut self.objectives;
        let order = match priority {
            Priority::Box => Order::Box,
            Priority::Pareto if objectives.len() > 1 => Order::Pareto(front),
            Priority::Pareto | Priority::Lexicographic => Order::Lexicographic,
        };
        let mut reported = None;
        let mut observer = |position: usize, extent: &Extent| {
            let Some(callback) = callback else { return };
            let news = (position, Optimum::of(extent, objectives[position].maximize));
            if reported.as_ref() != Some(&news) {
                callback(position, &news.1);
                reported = Some(news);
            }
        };
        let (engine, terms) = (&mut self.engine, &mut self.terms);
        // A budget that is used up already stops the search at its first step.
        _ = budget.poll();
        farkas_optimize::optimize(engine, terms, assumed, objectives, order, budget, &mut observer)
    }

    fn conclude(
        &mut self,
        objectives: &[Objective],
        Solution { outcome, model, extents }: Solution,
        budget: &Budget,
    ) -> Result<Answer, Error> {
        let answer = self.interpret(outcome, budget);
        self.objectives.optima = None;
        if answer == Answer::Unsat || self.lost.is_some() {
            return Ok(answer);
        }
        let is_box = self.objectives.priority == Priority::Box;
        if let Some(model) = model.as_ref().filter(|_| self.check_models || self.is_instantiated) {
            // The best model of a stopped search is shown too, so only a search depends on the budget.
            let unlimited = &Budget::unlimited();
            let budget = if self.is_quantified(&self.assumed) { budget } else { unlimited };
            if let unknown @ Answer::Unknown(_) = self.verify(model, budget)? {
                return Ok(unknown);
            }
            let served = if is_box { 1 } else { objectives.len() };
            self.verify_values(model, &objectives[..served], &extents)?;
        }
        let pairs = extents.iter().zip(objectives);
        let mut optima: Vec<_> =
            pairs.map(|(extent, it)| Optimum::of(extent, it.maximize)).collect();
        // Until an objective is settled, the values of later ones say nothing about their optima.
        if let Some(open) = optima.iter().position(|it| !is_box && it.value().is_none()) {
            optima[open + 1..].fill(Optimum::UNKNOWN);
        }
        (self.objectives.optima, self.model) = (Some(optima), model);
        Ok(answer)
    }

    /// Fails if a value in the model beats its proven limit, or differs from one said to be attained.
    fn verify_values(
        &self,
        model: &Model,
        objectives: &[Objective],
        extents: &[Extent],
    ) -> Result<(), Error> {
        let mut evaluator = Evaluator::new(&self.terms, model);
        for ((objective, extent), number) in objectives.iter().zip(extents).zip(1..) {
            let fault = |text: &str| Error::InvalidModel(format!("objective {number} {text}"));
            let Ok(Value::Number(value)) = evaluator.evaluate(objective.term) else {
                return Err(fault("has no value"));
            };
            let value = Extreme::Finite(Rat::from(value.clone()).into());
            if if objective.maximize { value > extent.proven } else { value < extent.proven } {
                return Err(fault("is beyond its proven bound"));
            }
            let is_attained = matches!(&extent.achieved, Extreme::Finite(it) if it.eps.is_zero());
            if is_attained && value != extent.achieved {
                return Err(fault("does not have the reported value"));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use farkas_term::Sort;

    #[test]
    fn a_model_must_have_the_reported_values() {
        let mut stack = Stack::new(Default::default());
        let objective = Objective { term: stack.terms.new_var(Sort::Int), maximize: true };
        let at = |value: i64| Extreme::Finite(Rat::from(value).into());
        let verdict = |achieved, proven| {
            let extent = Extent { achieved, proven };
            stack.verify_values(&Model::default(), &[objective], &[extent]).is_ok()
        };
        assert!(verdict(at(0), at(3)));
        assert!(!verdict(at(3), at(3)));
        assert!(!verdict(Extreme::MinusInfinity, at(-1)));
    }
}
