//! A problem together with its main search, kept in step through assertions and scopes.

use crate::spell::Spellings;
use crate::{Budget, Config, Plan, Problem, Query, Search, Stop};
use farkas_num::Delta;
use farkas_term::{TermId, Terms};

/// After a [`Stop`] from anything but the search proper, an engine must be dropped.
///
/// Invariant: `main` holds the first `loaded` formulas of the problem, in its first scopes.
pub struct Engine {
    /// How it searches.
    pub config: Config,
    /// What it decides.
    pub problem: Problem,
    /// The search that lasts from check to check.
    pub main: Search,
    pub(crate) loaded: usize,
    pub(crate) spellings: Spellings,
    /// The queries so far, and the one from which the search may be rebuilt just to gain a graph.
    queries: u64,
    next_rebuild: u64,
}

impl Engine {
    /// An engine without assertions.
    pub fn new(config: &Config) -> Engine {
        let (problem, main) = (Problem::new(config), Search::new(config, Plan::default()));
        Engine {
            config: config.clone(),
            problem,
            main,
            loaded: 0,
            spellings: Spellings::default(),
            queries: 0,
            next_rebuild: 0,
        }
    }

    /// The number of open scopes.
    pub fn depth(&self) -> usize {
        self.problem.scopes.len()
    }

    /// Opens a scope.
    pub fn push(&mut self, budget: &Budget) -> Result<(), Stop> {
        self.spellings.push();
        self.problem.push(budget)
    }

    /// Closes the innermost scope, in which a query must have been posed.
    pub fn pop(&mut self) {
        debug_assert_eq!(self.main.depth(), self.depth());
        self.problem.pop();
        self.main.pop();
        self.spellings.pop();
        self.loaded = self.problem.formulas.len();
    }

    /// Adds Boolean terms to the current scope. A trace for cores tracks the last `tracked` of them.
    pub fn assert(
        &mut self,
        terms: &Terms,
        assertions: &[TermId],
        tracked: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.problem.assert(terms, assertions, tracked, budget)
    }

    /// Brings the main search up to date, and sets it a query.
    pub fn pose(&mut self, terms: &Terms, query: &Query, budget: &Budget) -> Result<(), Stop> {
        self.problem.routing.shuns_mixing |= self.main.combiner.is_graph_a_burden();
        self.problem.pose(terms, query, budget)?;
        self.queries += 1;
        if self.main.scale() != self.problem.routing.scale() {
            self.change_plan();
        }
        loop {
            let next_scope = self.problem.scopes.get(self.main.depth()).copied();
            let end = next_scope.unwrap_or(self.problem.formulas.len());
            self.main.require(&self.problem, self.loaded..end, budget)?;
            self.loaded = end;
            if next_scope.is_none() {
                return self.main.pose(&self.problem, query.conflict_limit, budget);
            }
            self.main.push(budget)?;
        }
    }

    /// Starts the search afresh with other theories. The simplex can take any atom, so where scopes
    /// keep changing their kind, a costly return to the graph is made ever more seldom.
    fn change_plan(&mut self) {
        let is_cheap = 2 * self.loaded <= self.problem.formulas.len();
        if self.main.scale().is_none() && !is_cheap {
            if self.queries < self.next_rebuild {
                return;
            }
            self.next_rebuild = self.queries + 1 + 2 * self.next_rebuild.min(self.queries);
        }
        self.main = Search::new(&self.config, self.problem.plan(&self.config.tuning));
        self.loaded = 0;
    }

    /// Right after the main search has found a model for a query with an objective, moves to one that
    /// satisfies the same atoms and is at least as good. Returns its value, just below a limit that no
    /// such model attains, or `None` if there are models of any value.
    pub fn improve(&mut self, budget: &Budget) -> Result<Option<Delta>, Stop> {
        let store = self.problem.simplifier.store();
        let sum = self.problem.objective.expect("a query with an objective");
        let constant = Delta::from(store.constant(sum).clone());
        if store.terms(sum).is_empty() {
            return Ok(Some(constant));
        }
        Ok(self.main.improve(budget)?.map(|value| &value + &constant))
    }
}
