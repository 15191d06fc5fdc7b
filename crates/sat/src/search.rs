//! The main loop of conflict-driven clause learning (CDCL), laid out as in MiniSat (Eén and
//! Sörensson, SAT 2003), with a theory:
//!
//! ```text
//! propagate clauses and theory until neither has anything to add
//! on a conflict:         learn a clause and backjump; at level 0, answer unsat
//! if a variable is open: decide it, taking the assumptions first
//! otherwise:             answer sat, if the theory's final check accepts
//! ```

use crate::{Outcome, Sat};
use farkas_theory::{Advice, Budget, Final, Halt, Lit, Reason, Stop, Theory};

impl Sat {
    /// Searches for an assignment that satisfies the clauses, the assumptions and the theory.
    pub fn solve(
        &mut self,
        theory: &mut impl Theory,
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Outcome {
        self.reset(theory);
        self.resume(theory, assumptions, budget)
    }

    /// Goes on from the current trail, under the same assumptions, after clauses have been added.
    pub fn resume(
        &mut self,
        theory: &mut impl Theory,
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Outcome {
        self.looked.clear();
        while !self.refuted {
            match self.step(theory, assumptions, budget) {
                Ok(None) => {}
                Ok(Some(outcome)) => return outcome,
                Err(Halt::Stop(stop)) => return Outcome::Unknown(stop),
                // The next propagation finds the budget spent too.
                Err(Halt::Conflict) => _ = budget.tick(self.learn(theory)),
            }
        }
        self.failed.clear();
        self.conclude(None);
        Outcome::Unsat
    }

    /// Takes back all decisions, so that clauses and scopes can be added.
    pub fn reset(&mut self, theory: &mut impl Theory) {
        self.backtrack(theory, 0);
    }

    /// Draws the consequences of the clauses at level 0. Worth doing before [`Sat::push`], since
    /// whatever is left to a scope has to be done again after its pop.
    pub fn settle(&mut self, theory: &mut impl Theory, budget: &Budget) -> Result<(), Stop> {
        self.reset(theory);
        if !self.refuted {
            match self.propagate_all(theory, budget) {
                Ok(()) => {}
                Err(Halt::Conflict) => self.refute(),
                Err(Halt::Stop(stop)) => return Err(stop),
            }
        }
        self.trace_roots(theory);
        Ok(())
    }

    /// Propagates, and makes one decision if that leaves the outcome open.
    fn step(
        &mut self,
        theory: &mut impl Theory,
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Result<Option<Outcome>, Halt> {
        self.propagate_all(theory, budget)?;
        if self.trail.take_restart() {
            self.backtrack(theory, assumptions.len());
            return Ok(None);
        }
        if self.statistics.conflicts >= self.conflict_limit || theory.wants_pause() {
            return Err(Stop::WorkLimit.into());
        }
        if self.restarts.is_due(&self.tuning) {
            self.restart(theory, assumptions.len());
        }
        if self.inprocessing.take_probe(self.statistics.conflicts, &self.tuning) {
            self.reset(theory);
            self.trace_roots(theory);
            self.probe_long_clauses(budget);
            return Ok(None);
        }
        if self.inprocessing.is_reduction_due(self.statistics.conflicts) {
            if self.tuning.vivify_share > 0.0 {
                self.reset(theory);
                self.trace_roots(theory);
                self.vivify(budget);
            }
            self.trace_roots(theory);
            self.reduce();
            return Ok(None);
        }
        while let Some(&assumption) = assumptions.get(self.trail.level()) {
            if self.trail.is_false(assumption) {
                let clause = self.analyze_failure(theory, assumption);
                self.conclude(clause);
                return Ok(Some(Outcome::Unsat));
            }
            self.new_level(theory);
            if !self.trail.is_true(assumption) {
                self.trail.assign(assumption, Reason::None);
                return Ok(None);
            }
        }
        debug_assert_eq!(self.propagated, self.trail.lits().len());
        let Some(decision) = self.trail.take_split().or_else(|| self.pick(theory)) else {
            let verdict = theory.final_check(&mut self.trail, budget);
            return Ok((self.note(verdict)? == Final::Accept).then_some(Outcome::Sat));
        };
        self.statistics.decisions += 1;
        self.new_level(theory);
        self.trail.assign(decision, Reason::None);
        Ok(None)
    }

    /// Runs clauses and theory in turn until neither has anything to add.
    pub(crate) fn propagate_all(
        &mut self,
        theory: &mut impl Theory,
        budget: &Budget,
    ) -> Result<(), Halt> {
        loop {
            self.adopt_vars();
            while let Some(lemma) = self.trail.take_lemma() {
                if !self.add_lemma(theory, lemma) {
                    return Err(Halt::Conflict);
                }
            }
            self.propagate(budget)?;
            let result = theory.propagate(&mut self.trail, budget);
            self.note(result)?;
            if self.propagated == self.trail.lits().len() && !self.trail.has_lemma() {
                return Ok(());
            }
        }
    }

    /// Does the bookkeeping that follows any call to the theory.
    #[inline]
    fn note<T>(&mut self, result: Result<T, Halt>) -> Result<T, Halt> {
        self.adopt_vars();
        self.statistics.theory_conflicts += u64::from(matches!(result, Err(Halt::Conflict)));
        result
    }

    fn pick(&mut self, theory: &mut impl Theory) -> Option<Lit> {
        let use_target = self.tuning.target_phases && self.restarts.is_stable();
        loop {
            let var = self.order.peek(&self.trail)?;
            match theory.advise(var) {
                Advice::None => return Some(var.lit(self.phases.get(var, use_target))),
                Advice::Value(value) => return Some(var.lit(value)),
                Advice::Skip => self.order.skip(var),
            }
        }
    }

    pub(crate) fn new_level(&mut self, theory: &mut impl Theory) {
        self.trail.new_level();
        theory.new_level();
    }

    /// Takes back the decisions above a level.
    pub fn backtrack(&mut self, theory: &mut impl Theory, level: usize) {
        if level >= self.trail.level() {
            return;
        }
        self.trail.backtrack(level, |lit| {
            self.phases.save(lit);
            self.order.insert(lit.var());
        });
        self.propagated = self.trail.lits().len();
        theory.backtrack(&self.trail);
    }
}
