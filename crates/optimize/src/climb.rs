//! The search for one optimum, always as a maximum: linear and binary search in turn (Sebastiani
//! and Tomasi, 2012).
//!
//! Linear search finds a model, has the theory push the objective as far as it goes while every
//! atom keeps its truth value, and then demands a better model. That alone ends, since the atoms
//! have finitely many assignments, but it may take small steps.
//!
//! So in between come guesses, each a check of `objective >= target` that may spend only a few
//! conflicts. They lengthen the step while they succeed (galloping), and then halve the gap to the
//! proven limit. A guess that is satisfiable gives a better model, and one that is not gives a
//! tighter limit.
//!
//! With quantifiers or nonlinear terms the theory knows only a relaxation of the problem. Its limits
//! hold, but its best value is just one more guess, and only the values of true models count as
//! achieved. Such a search need not end, so its checks are counted.

use crate::{Extent, Extreme, Objective, Run};
use farkas_num::{Delta, Int, Rat};
use farkas_portfolio::{Outcome, Query, Stop, Tuning};
use farkas_term::{Model, Op, Sort, TermId};

/// The state of the search. `extent.achieved` never exceeds `extent.proven`.
pub struct Climb<'r, 'a, 'o> {
    run: &'r mut Run<'a, 'o>,
    position: usize,
    is_negated: bool,
    goal: Objective,
    extent: Extent,
    best: Option<Model>,
    /// The highest guess that ran out of conflicts.
    too_hard: Option<Rat>,
    /// What the checks with lemmas have cost so far.
    refinements: u64,
}

impl<'r, 'a, 'o> Climb<'r, 'a, 'o> {
    pub fn new(run: &'r mut Run<'a, 'o>, position: usize, objective: &Objective) -> Self {
        let term =
            if objective.maximize { objective.term } else { run.build(Op::Neg, &[objective.term]) };
        let (goal, extent) = (Objective { term, maximize: true }, Extent::unknown(true));
        Climb {
            run,
            position,
            is_negated: !objective.maximize,
            goal,
            extent,
            best: None,
            too_hard: None,
            refinements: 0,
        }
    }

    pub fn finish(self) -> (Extent, Option<Model>) {
        (self.extent.oriented(!self.is_negated), self.best)
    }

    /// Climbs from the value that the objective has in some model.
    pub fn run(&mut self, model: &Model) -> Result<(), Stop> {
        let start = self.run.value(&self.goal, model)?;
        let as_good = self.run.reaches(&self.goal, &start, false);
        if self.ask(as_good, None)? != Outcome::Sat {
            self.take(Extreme::Finite(start.into()), model.clone());
        }
        let tuning = &self.run.solver.config().tuning;
        let (mut conflicts, factor) = (tuning.guess_conflicts, tuning.improvement_conflicts);
        loop {
            self.gallop(conflicts)?;
            self.bisect(conflicts)?;
            // Learned clauses carry over, so an attempt that is cut short is not lost.
            let Some(best) = self.open_value() else { return Ok(()) };
            let better = self.run.reaches(&self.goal, &best.real, best.eps.is_zero());
            match self.ask(better, Some(factor * conflicts))? {
                Outcome::Unsat => self.prove(best),
                Outcome::Unknown(_) => (conflicts, self.too_hard) = (2 * conflicts, None),
                Outcome::Sat => {}
            }
        }
    }

    /// The best value so far, unless it is known to be the optimum.
    fn open_value(&self) -> Option<Delta> {
        match &self.extent.achieved {
            Extreme::Finite(value) if self.extent.achieved < self.extent.proven => {
                Some(value.clone())
            }
            _ => None,
        }
    }

    /// Whether a step is short enough to try. Beyond that, the next model goes on from there.
    fn may_take(&self, step: &Int) -> bool {
        step.bits() < self.run.solver.config().tuning.longest_step_bits
    }

    /// Takes ever longer steps from the best value, for as long as they succeed.
    fn gallop(&mut self, conflicts: u64) -> Result<(), Stop> {
        let mut step = Int::from(2);
        while let Some(best) = self.open_value().filter(|_| self.may_take(&step)) {
            if self.guess(best.real + Rat::from(step.clone()), conflicts)? != Some(Outcome::Sat) {
                break;
            }
            step = step * Int::from(4);
        }
        Ok(())
    }

    /// Halves the gap to the proven limit in integral steps, or looks ever farther out without a
    /// limit. A guess that is too hard sends the next ones up, where a limit is easier to prove.
    fn bisect(&mut self, conflicts: u64) -> Result<(), Stop> {
        let mut leap = Int::from(16);
        while let Some(best) = self.open_value() {
            let floor = self.too_hard.clone().map_or(best.real.clone(), |hard| hard.max(best.real));
            let step = match &self.extent.proven {
                Extreme::Finite(limit) => (&limit.real - &floor).divided(&Int::from(2)).ceil(),
                _ if self.may_take(&leap) => leap.clone(),
                _ => break,
            };
            leap = leap * Int::from(16);
            if !step.is_positive() || self.guess(floor + Rat::from(step), conflicts)?.is_none() {
                break;
            }
        }
        Ok(())
    }

    /// Asks with few conflicts whether a value can be reached, unless it is known not to be.
    fn guess(&mut self, target: Rat, conflicts: u64) -> Result<Option<Outcome>, Stop> {
        if Extreme::Finite(target.clone().into()) > self.extent.proven {
            return Ok(None);
        }
        let formula = self.run.reaches(&self.goal, &target, false);
        let outcome = self.ask(formula, Some(conflicts))?;
        match outcome {
            Outcome::Unsat if self.run.terms.sort(self.goal.term) == Sort::Int => {
                self.prove((target - Rat::ONE).into())
            }
            Outcome::Unsat => self.prove(Delta::new(target, -1)),
            Outcome::Unknown(_) => self.too_hard = self.too_hard.take().max(Some(target)),
            Outcome::Sat => {}
        }
        Ok(Some(outcome))
    }

    /// Looks for a model of a formula, and takes it as the best. `Unknown` means that the conflicts
    /// were used up, or the lemmas.
    fn ask(&mut self, formula: TermId, conflict_limit: Option<u64>) -> Result<Outcome, Stop> {
        let Run { solver, terms, assumptions, budget, .. } = self.run;
        let assumptions = &[&assumptions[..], &[formula]].concat();
        let query = Query { assumptions, objective: Some(self.goal.term), conflict_limit };
        let mut outcome = solver.relax(terms, &query, budget);
        if outcome == Outcome::Sat && solver.needs_lemmas() {
            let hope = solver.improve(budget)?.filter(|value| value.eps.is_zero());
            outcome = self.ask_with_lemmas(formula, hope)?;
        } else if outcome == Outcome::Sat {
            let improved = solver.improve(budget);
            let model = solver.model();
            let value = match &improved {
                Ok(Some(value)) => Extreme::Finite(Delta::new(
                    value.real.clone(),
                    -i64::from(value.eps.is_negative()),
                )),
                Ok(None) => Extreme::PlusInfinity,
                Err(_) => Extreme::Finite(self.run.value(&self.goal, &model)?.into()),
            };
            self.take(value, model);
        }
        self.run.budget.poll().map(|()| outcome)
    }

    /// The same where a model of the relaxation has the value `hope`, which is tried first.
    fn ask_with_lemmas(&mut self, formula: TermId, hope: Option<Delta>) -> Result<Outcome, Stop> {
        let bold = hope.map(|value| self.run.reaches(&self.goal, &value.real, false));
        if let Some(bold) = bold
            && self.refine(&[formula, bold])? == Outcome::Sat
        {
            return Ok(Outcome::Sat);
        }
        self.refine(&[formula])
    }

    fn refine(&mut self, formulas: &[TermId]) -> Result<Outcome, Stop> {
        let Tuning { nonlinear_objective_checks, undecided_check_cost, .. } =
            self.run.solver.config().tuning;
        if self.refinements >= nonlinear_objective_checks {
            return Err(Stop::Incomplete);
        }
        let outcome = self.run.check(formulas);
        self.run.budget.poll()?;
        self.refinements +=
            if matches!(outcome, Outcome::Unknown(_)) { undecided_check_cost } else { 1 };
        if outcome == Outcome::Sat {
            let model = self.run.solver.model();
            self.take(Extreme::Finite(self.run.value(&self.goal, &model)?.into()), model);
        }
        Ok(outcome)
    }

    fn take(&mut self, value: Extreme, model: Model) {
        (self.extent.achieved, self.best) = (value, Some(model));
        self.report();
    }

    fn prove(&mut self, limit: Delta) {
        self.extent.proven = Extreme::Finite(limit);
        debug_assert!(self.extent.achieved <= self.extent.proven, "a model beats the limit");
        self.report();
    }

    fn report(&mut self) {
        (self.run.observer)(self.position, &self.extent.clone().oriented(!self.is_negated));
    }
}
