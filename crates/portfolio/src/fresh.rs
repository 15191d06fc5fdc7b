//! A fresh start: the check as one batch of plain assertions, in an engine of its own.
//!
//! The incremental engine may not simplify with an assumption, and cannot eliminate a variable that an
//! earlier check has used. So a problem that is named for a core, guarded by a Boolean or spread over
//! scopes can be far harder for it than the same problem written plainly. A fresh start has the whole
//! simplifier, at the price of all that has been learned. Its core comes from a trace of what each
//! simplification and each learned clause depends on (Zhang and Malik, DATE 2003).

use crate::turns::{Answer, Turns};
use farkas_solver::{Budget, Config, Engine, Outcome, Query, Search, Stop, Tracing};
use farkas_term::{Op, TermId, Terms};

/// What a check is about.
#[derive(Clone, Copy)]
pub struct FreshStart<'a> {
    pub terms: &'a Terms,
    pub assertions: &'a [TermId],
    pub assumptions: &'a [TermId],
}

impl FreshStart<'_> {
    fn engine(&self, config: &Config, budget: &Budget) -> Result<Box<Engine>, Stop> {
        budget.poll()?;
        let needs_core = config.tracing == Tracing::Off && !self.assumptions.is_empty();
        let tracing = if needs_core { Tracing::Cores } else { config.tracing };
        let mut engine = Box::new(Engine::new(&Config { tracing, threads: 1, ..*config }));
        // Guards go first, so that what they guard is simplified as if it stood alone.
        let (guards, others): (Vec<_>, Vec<_>) =
            self.assumptions.iter().partition(|&&it| self.is_literal(it));
        engine.assert(self.terms, &guards, guards.len(), budget)?;
        engine.assert(self.terms, &[self.assertions, &others].concat(), others.len(), budget)?;
        engine.pose(self.terms, &Query::default(), budget).map(|()| engine)
    }

    fn is_literal(&self, term: TermId) -> bool {
        let terms = self.terms;
        terms.op(if terms.op(term) == Op::Not { terms.args(term)[0] } else { term }) == Op::Var
    }

    /// Decides the check by a fresh start alone.
    pub fn finish(&self, config: &Config, budget: &Budget) -> Answer {
        let mut engine = match self.engine(config, budget) {
            Ok(engine) => engine,
            Err(stop) => return Outcome::Unknown(stop).into(),
        };
        let answer =
            Turns::new(&engine.problem, &engine.config, 0, None).finish(&mut engine.main, budget);
        Answer { fresh: Some(engine), is_miss: false, ..answer }
    }

    /// Lets the incremental search and a fresh start take turns, and says whether the latter was made
    /// in vain. After a solver's first check it has a `delay`: some work, to be doubled so many times.
    pub fn alternate(
        &self,
        turns: &mut Turns,
        main: &mut Search,
        delay: Option<(u64, u32)>,
        budget: &Budget,
    ) -> (Answer, bool) {
        let (config, tuning) = (turns.config, &turns.config.tuning);
        let (work, doublings) = delay.unwrap_or_default();
        let mut turn = turns.first_turn().max(work).saturating_mul(1 << doublings.min(16));
        if let Some(answer) = turns.take(main, Some(turn), budget) {
            return (answer, false);
        }
        let mut engine = match self.engine(config, budget) {
            Ok(engine) => engine,
            Err(stop) => return (Outcome::Unknown(stop).into(), false),
        };
        let share = if delay.is_none() { tuning.first_fresh_share } else { tuning.fresh_share };
        if delay.is_none() {
            turn = turn.max((tuning.first_fresh_turn as f64 / share) as u64);
        }
        let mut fresh = Turns::new(&engine.problem, &engine.config, 0, None);
        fresh.survey();
        loop {
            if let Some(answer) =
                fresh.take(&mut engine.main, Some((turn as f64 * share) as u64), budget)
            {
                return (Answer { fresh: Some(engine), is_miss: false, ..answer }, false);
            }
            turn = turn.saturating_mul(2);
            if let Some(answer) = turns.take(main, Some(turn / 2), budget) {
                return (answer, true);
            }
        }
    }
}
