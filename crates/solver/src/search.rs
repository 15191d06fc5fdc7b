//! The clausifier, the Boolean search and one theory, kept in step.

use crate::arithmetic::{self, Arithmetic, MainArithmetic};
use crate::clausify::{Clausifier, Gates};
use crate::exchange::{Pool, Port};
use crate::fragment::Method;
use crate::{Budget, Config, Outcome, Stop, Tuning};
use farkas_num::{Delta, Rat};
use farkas_sat::Sat;
use farkas_simplify::{Formula, Node, Simplifier, Valuation};
use farkas_term::Model;
use farkas_theory::Lit;
use std::collections::BTreeSet;

pub struct Search {
    pub method: Method,
    gates: Gates,
    sat: Sat,
    arithmetic: Box<dyn Arithmetic>,
    /// For each scope, the literal that switches its formulas on.
    selectors: Vec<Lit>,
    /// For each assumption of the current query, a literal that makes it hold.
    assumptions: Vec<Lit>,
    tuning: Tuning,
    /// The work spent on searching.
    work: u64,
    /// The number of conflicts at which subformulas are to be completed.
    complete_at: Option<u64>,
}

impl Search {
    pub fn new(method: Method, config: &Config) -> Search {
        let (gates, sat) =
            (Gates::new(config.tuning, config.threads > 1), Sat::new(config.tuning, config.seed));
        let arithmetic = arithmetic::new(&method, config);
        Search {
            method,
            gates,
            sat,
            arithmetic,
            selectors: Vec::new(),
            assumptions: Vec::new(),
            tuning: config.tuning,
            work: 0,
            complete_at: None,
        }
    }

    pub fn depth(&self) -> usize {
        self.selectors.len()
    }

    pub fn theory(&mut self) -> &mut dyn MainArithmetic {
        self.arithmetic.as_main()
    }

    pub fn push(&mut self, budget: &Budget) -> Result<(), Stop> {
        self.arithmetic.as_main().push(&mut self.sat, &self.selectors, budget)?;
        self.gates.push();
        self.sat.push();
        self.selectors.push(self.sat.new_var().lit(true));
        Ok(())
    }

    pub fn prepare(&mut self, budget: &Budget) -> Result<(), Stop> {
        self.arithmetic.as_main().prepare(&mut self.sat, &self.selectors, budget)
    }

    pub fn pop(&mut self) {
        self.arithmetic.reset(&mut self.sat);
        self.gates.pop();
        self.sat.pop();
        self.theory().pop();
        self.selectors.pop();
    }

    /// Adds formulas to the current scope.
    pub fn require(
        &mut self,
        simplifier: &Simplifier,
        formulas: &[Formula],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let selector = self.selectors.last().copied();
        let mut clausifier = self.clausifier(simplifier, budget);
        formulas.iter().try_for_each(|&formula| clausifier.assert(selector, formula))
    }

    /// Sets the assumptions and the conflict limit of the searches to come.
    pub fn pose(
        &mut self,
        simplifier: &Simplifier,
        assumptions: &[Formula],
        conflict_limit: Option<u64>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        // The larger the formula, the more conflicts a mere search for a model runs into.
        let patience = self.tuning.complete_after
            * (1 + self.sat.trail().var_count() as u64 / self.tuning.complete_size);
        self.sat.limit_conflicts(conflict_limit.or(Some(patience)));
        self.complete_at = conflict_limit
            .is_none()
            .then(|| self.sat.statistics().conflicts.saturating_add(patience));
        let mut clausifier = self.clausifier(simplifier, budget);
        self.assumptions = assumptions
            .iter()
            .map(|&formula| clausifier.name(formula))
            .collect::<Result<_, _>>()?;
        Ok(())
    }

    fn clausifier<'a>(
        &'a mut self,
        simplifier: &'a Simplifier,
        budget: &'a Budget,
    ) -> Clausifier<'a> {
        let Search { gates, sat, arithmetic, .. } = self;
        arithmetic.reset(sat);
        Clausifier { simplifier, gates, sat, arithmetic: arithmetic.as_mut(), budget }
    }

    /// Searches, for about so much work if given.
    pub fn solve(
        &mut self,
        simplifier: &Simplifier,
        work: Option<u64>,
        budget: &Budget,
    ) -> Outcome {
        let start = budget.spent();
        budget.pause_after(work);
        let all = [&self.selectors[..], &self.assumptions].concat();
        let outcome = self.arithmetic.solve(&mut self.sat, self.selectors.len(), all, budget);
        budget.pause_after(None);
        self.work += budget.spent() - start;
        let conflicts = self.sat.statistics().conflicts;
        if outcome != Outcome::Unknown(Stop::WorkLimit)
            || self.complete_at.take_if(|limit| conflicts >= *limit).is_none()
        {
            return outcome;
        }
        self.sat.limit_conflicts(None);
        _ = self.clausifier(simplifier, &Budget::unlimited()).complete(budget);
        self.solve(simplifier, work, budget)
    }

    /// Trades clauses through a pool, giving its own only if it has a number as a sender.
    pub fn connect(&mut self, simplifier: &Simplifier, pool: &Pool, sender: Option<u32>) {
        let port = Port::new(pool, sender, &self.gates.names(simplifier), &self.selectors);
        self.sat.exchange = Some(Box::new(port));
    }

    pub fn disconnect(&mut self) {
        self.sat.exchange = None;
    }

    /// After [`Outcome::Unsat`], the positions of the assumptions to blame.
    pub fn failed_assumptions(&self) -> Vec<usize> {
        let mut blamed: BTreeSet<_> = self.sat.failed_assumptions().iter().collect();
        (0..self.assumptions.len())
            .filter(|&position| blamed.remove(&self.assumptions[position]))
            .collect()
    }

    /// Whether the search is spent on what finite domains do better: disequalities, or arithmetic
    /// that takes long for each conflict.
    pub fn is_laboured(&self) -> bool {
        let (conflicts, vars) =
            (self.sat.statistics().conflicts, self.sat.trail().var_count() as u64);
        self.gates.disequalities * self.tuning.variables_per_disequality >= vars
            || self.work >= self.tuning.work_per_conflict * conflicts
    }

    pub fn improve(&mut self, budget: &Budget) -> Result<Option<Delta>, Stop> {
        self.arithmetic.as_main().improve(self.sat.trail(), budget)
    }

    pub fn model(&mut self, simplifier: &Simplifier) -> Model {
        let solution = self.arithmetic.solution();
        simplifier.model(&Found { search: self, solution })
    }

    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        let search = self.sat.statistics();
        let mut counts = vec![
            ("boolean-variables", self.sat.trail().var_count() as u64),
            ("decisions", search.decisions),
            ("propagations", search.propagations),
            ("conflicts", search.conflicts),
            ("theory-conflicts", search.theory_conflicts),
            ("restarts", search.restarts),
        ];
        counts.extend(self.arithmetic.statistics());
        counts
    }
}

/// The values of a satisfiable search.
struct Found<'a> {
    search: &'a Search,
    solution: Vec<Rat>,
}

impl Valuation for Found<'_> {
    fn truth(&self, flag: Node) -> bool {
        self.search.gates.lit(flag).is_some_and(|lit| self.search.sat.trail().is_true(lit))
    }

    fn number(&self, unknown: Node) -> Rat {
        self.search
            .arithmetic
            .position(unknown)
            .map_or(Rat::ZERO, |position| self.solution[position].clone())
    }
}
