//! Decides assertions: simplifies them, turns them into clauses and runs the search.
//!
//! Assertions and scopes are only recorded until a check needs them, so that the simplifier sees as
//! much as possible at once.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod arithmetic;
mod clausify;
mod engine;
mod exchange;
mod fragment;
mod portfolio;
mod search;
mod second;
mod simulate;

use engine::Engine;
use farkas_num::Delta;
pub use farkas_sat::Outcome;
use farkas_term::{Model, TermId, Terms};
pub use farkas_theory::{Budget, Stop};
pub use farkas_tuning::{Strategy, Tuning};

/// How the solver searches.
#[derive(Clone, Debug, Default)]
pub struct Config {
    /// Varies the search. Equal seeds give equal runs.
    pub seed: u64,
    /// The heuristic constants.
    pub tuning: Tuning,
    /// The threads for a check that is not over at once; 0 counts as 1.
    pub threads: usize,
}

/// What one check is asked.
#[derive(Clone, Copy, Debug, Default)]
pub struct Query<'a> {
    /// Boolean terms that hold for this check only.
    pub assumptions: &'a [TermId],
    /// A numeric term that [`Solver::improve`] will be asked to maximise.
    pub objective: Option<TermId>,
    /// The number of conflicts after which to give up with [`Stop::WorkLimit`].
    pub conflict_limit: Option<u64>,
}

/// An incremental solver over the terms of one [`Terms`] store.
pub struct Solver {
    config: Config,
    assertions: Vec<TermId>,
    /// The number of assertions at each push.
    scopes: Vec<usize>,
    /// Holds the first `loaded` assertions, in the first `engine.depth()` scopes.
    engine: Option<Box<Engine>>,
    loaded: usize,
    failed: Vec<usize>,
}

impl Solver {
    /// A solver without assertions.
    pub fn new(config: Config) -> Solver {
        Solver {
            config,
            assertions: Vec::new(),
            scopes: Vec::new(),
            engine: None,
            loaded: 0,

            failed: Vec::new(),
        }
    }

    /// Adds a Boolean term to the current scope.
    pub fn assert(&mut self, term: TermId) {
        self.assertions.push(term);
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.scopes.push(self.assertions.len());
    }

    /// Closes the innermost scope. Terms made since its push are no longer referred to.
    pub fn pop(&mut self) {
        self.assertions.truncate(self.scopes.pop().expect("an open scope"));
        self.loaded = self.loaded.min(self.assertions.len());
        if let Some(engine) =
            self.engine.as_mut().filter(|engine| engine.depth() > self.scopes.len())
        {
            engine.pop();
        }
    }

    /// Decides the assertions together with some Boolean terms that hold for this check only.
    pub fn check(&mut self, terms: &Terms, assumptions: &[TermId], budget: &Budget) -> Outcome {
        self.solve(terms, &Query { assumptions, ..Query::default() }, budget)
    }

    /// Like [`Solver::check`], with more to ask.
    pub fn solve(&mut self, terms: &Terms, query: &Query, budget: &Budget) -> Outcome {
        self.failed.clear();
        let mut engine = self.engine.take().unwrap_or_else(|| Box::new(Engine::new(&self.config)));
        if let Err(stop) =
            self.load(&mut engine, terms, budget).and_then(|()| engine.pose(terms, query, budget))
        {
            // A half-loaded engine is of no use; the next check starts from the assertions.
            self.loaded = 0;
            return Outcome::Unknown(stop);
        }
        let is_plain = query.objective.is_none() && query.conflict_limit.is_none();
        let outcome = if is_plain {
            engine.decide(budget)
        } else {
            engine.main.solve(&engine.simplifier, None, budget)
        };
        if outcome == Outcome::Unsat {
            self.failed = engine.answerer().failed_assumptions();
        }
        self.engine = Some(engine);
        outcome
    }

    /// Right after a query with an objective has found a model, moves to one that satisfies the same
    /// atoms and is at least as good. Returns its value, just below a limit that no such model
    /// attains, or `None` if there are models of any value.
    pub fn improve(&mut self, budget: &Budget) -> Result<Option<Delta>, Stop> {
        self.engine.as_mut().expect("a satisfiable check").improve(budget)
    }

    /// The heuristic constants.
    pub fn tuning(&self) -> &Tuning {
        &self.config.tuning
    }

    fn load(&mut self, engine: &mut Engine, terms: &Terms, budget: &Budget) -> Result<(), Stop> {
        loop {
            let next_scope = self.scopes.get(engine.depth());
            let end = next_scope.copied().unwrap_or(self.assertions.len());
            if self.loaded < end {
                engine.assert(terms, &self.assertions[self.loaded..end], budget)?;
                self.loaded = end;
            }
            if next_scope.is_none() {
                return Ok(());
            }
            engine.push();
        }
    }

    /// The model that the last check found. Nothing may have changed since.
    pub fn model(&mut self, _terms: &Terms) -> Model {
        self.engine.as_mut().expect("a satisfiable check").model()
    }

    /// After [`Outcome::Unsat`], the positions of assumptions that cannot hold together.
    pub fn failed_assumptions(&self) -> &[usize] {
        &self.failed
    }

    /// Counts of what the solver has done, by name.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        self.engine.as_ref().map(|engine| engine.statistics()).unwrap_or_default()
    }
}
