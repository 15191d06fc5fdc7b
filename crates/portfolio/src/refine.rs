//! A check with quantifiers or nonlinear terms: the main search and rounds of lemmas, in turns.
//!
//! The search knows nothing of their meaning, so its refutations are final and its models are only
//! *candidates*. A candidate is a model if no universal formula is relevant in it, and it holds with
//! the exact values of products and divisions.

use crate::{Loaded, Solver};
use farkas_ematch::Consequence;
use farkas_nonlinear::{Lineariser, Scene};
use farkas_solver::{Budget, Outcome, Query, Stop};
use farkas_term::{TermId, Terms};

impl Solver {
    /// Like [`Solver::check`], with lemmas about quantifiers and nonlinear terms, whose terms stay in the
    /// store until their scope ends. If they run out, the outcome is [`Stop::Incomplete`], and there is
    /// a [candidate](Solver::has_candidate).
    pub fn refine(
        &mut self,
        terms: &mut Terms,
        assumptions: &[TermId],
        budget: &Budget,
    ) -> Outcome {
        let query = &Query { assumptions, ..Query::default() };
        match self.pose(terms, query, budget) {
            Err(stop) => Outcome::Unknown(stop),
            Ok(loaded) if loaded.engine.problem.simplifier.store().needs_lemmas() => {
                loaded.instantiator.begin_check(budget);
                loaded.lineariser.begin_check();
                self.go_on(terms, budget)
            }
            Ok(_) => self.decide(terms, query, budget),
        }
    }

    /// Goes on with the last call of [`Solver::refine`], after lemmas have been added.
    pub fn go_on(&mut self, terms: &mut Terms, budget: &Budget) -> Outcome {
        let loaded = self.loaded.as_mut().expect("a check");
        let result = loaded.alternate(terms, budget);
        loaded.engine.main.is_hasty = false;
        self.profile.merge(std::mem::take(&mut loaded.instantiator.profile));
        self.has_candidate = result == Ok(Outcome::Sat);
        let outcome = match result {
            Ok(Outcome::Sat)
                if loaded.instantiator.universals().next().is_some()
                    || !loaded.lineariser.is_exact() =>
            {
                Outcome::Unknown(Stop::Incomplete)
            }
            Ok(outcome) => outcome,
            Err(stop) => {
                return Outcome::Unknown(self.give_up(stop));
            }
        };
        if outcome == Outcome::Unsat {
            self.failed = loaded.engine.main.failed_assumptions();
        }
        self.answer.insert(outcome.into()).outcome
    }

    /// Drops the engine, in which a lemma may be half made.
    fn give_up(&mut self, stop: Stop) -> Stop {
        self.statistics = self.statistics();
        (self.loaded, self.answer) = (None, None);
        stop
    }

    /// Adds a lemma for one of the [universals](Solver::universals), by its position, and says whether
    /// that is new. The candidate is gone.
    pub fn conclude(
        &mut self,
        terms: &mut Terms,
        position: usize,
        consequence: &Consequence,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let Loaded { instantiator, engine, .. } = &mut **self.loaded.as_mut().expect("a candidate");
        self.has_candidate = false;
        instantiator
            .conclude(engine, terms, position, consequence, budget)
            .map_err(|stop| self.give_up(stop))
    }

    /// Relevant terms of the candidate, no two of them equal in the e-graph.
    pub fn witnesses(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Vec<TermId>, Stop> {
        let Loaded { instantiator, engine, .. } = &mut **self.loaded.as_mut().expect("a candidate");
        instantiator.witnesses(engine, terms, self.config.tuning.most_witnesses, budget)
    }

    /// Whether the relevant products and divisions of the candidate have their exact values.
    pub fn is_exact(&self) -> bool {
        self.loaded.as_ref().is_some_and(|it| it.lineariser.is_exact())
    }

    /// Whether [`Solver::model`] has something to give after [`Solver::refine`], be it only a candidate.
    pub fn has_candidate(&self) -> bool {
        self.has_candidate && self.answer.is_some()
    }

    /// The relevant universals of the candidate, each with its truth value.
    pub fn universals(&self) -> Vec<(TermId, bool)> {
        self.loaded.iter().flat_map(|it| it.instantiator.universals()).collect()
    }
}

impl Loaded {
    /// Most assignments are ruled out by the next instances anyway, so the theories are asked to agree
    /// on a model only now and then, and before the end.
    fn alternate(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Outcome, Stop> {
        let (engine, mut hasty_rounds) = (&mut self.engine, 0);
        let most = engine.config.tuning.hasty_rounds;
        engine.main.is_hasty = most > 0;
        let mut outcome = engine.main.solve(&engine.problem, None, budget);
        while outcome == Outcome::Sat {
            let point = Lineariser::observe(engine, budget)?;
            let mut has_added = self.instantiator.round(engine, terms, budget)?;
            let scene = Scene {
                relevancy: &self.instantiator.relevancy,
                has_universals: self.instantiator.universals().next().is_some(),
                has_instances: has_added,
            };
            has_added |= self.lineariser.round(engine, terms, point, scene, budget)?;
            if !has_added && !engine.main.is_hasty {
                break;
            }
            hasty_rounds = if engine.main.is_hasty { hasty_rounds + 1 } else { 0 };
            engine.main.is_hasty = scene.has_instances && hasty_rounds < most;
            outcome = engine.main.resume(&engine.problem, None, budget);
        }
        Ok(outcome)
    }
}
