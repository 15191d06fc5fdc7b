//! The simplifier, the clausifier, the search and the theory, kept in step.

use crate::arithmetic::Arithmetic;
use crate::clausify::{Clausifier, Gates};
use crate::{Budget, Config, Outcome, Stop};
use farkas_num::Rat;
use farkas_sat::Sat;
use farkas_simplify::{Formula, Node, Simplifier, Valuation};
use farkas_term::{Model, TermId, Terms};
use farkas_theory::Lit;

pub struct Engine {
    simplifier: Simplifier,
    gates: Gates,
    sat: Sat,
    arithmetic: Arithmetic,
    /// For each scope, the literal that switches its assertions on.
    selectors: Vec<Lit>,
}

impl Engine {
    pub fn new(config: &Config) -> Engine {
        Engine {
            simplifier: Simplifier::new(config.tuning),
            gates: Gates::new(config.tuning),
            sat: Sat::new(config.tuning, config.seed),
            arithmetic: Arithmetic::new(config),
            selectors: Vec::new(),
        }
    }

    pub fn depth(&self) -> usize {
        self.selectors.len()
    }

    pub fn push(&mut self, budget: &Budget) -> Result<(), Stop> {
        self.sat.settle(&mut self.arithmetic.theory, budget)?;
        self.simplifier.push();
        self.gates.push();
        self.sat.push();
        self.arithmetic.push();
        self.selectors.push(self.sat.new_var().lit(true));
        Ok(())
    }

    pub fn pop(&mut self) {
        self.sat.reset(&mut self.arithmetic.theory);
        self.simplifier.pop();
        self.gates.pop();
        self.sat.pop();
        self.arithmetic.pop();
        self.selectors.pop();
    }

    pub fn assert(
        &mut self,
        terms: &Terms,
        assertions: &[TermId],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let formulas = self.simplifier.assert(terms, assertions, budget)?;
        self.require(&formulas, budget)
    }

    fn require(&mut self, formulas: &[Formula], budget: &Budget) -> Result<(), Stop> {
        let selector = self.selectors.last().copied();
        let mut clausifier = self.clausifier(budget);
        formulas.iter().try_for_each(|&formula| clausifier.assert(selector, formula))
    }

    /// A literal for each term that makes it hold.
    pub fn assume(
        &mut self,
        terms: &Terms,
        assumptions: &[TermId],
        budget: &Budget,
    ) -> Result<Vec<Lit>, Stop> {
        let (mut lits, mut definitions) = (Vec::new(), Vec::new());
        for &assumption in assumptions {
            let formula = self.simplifier.convert(terms, assumption, &mut definitions, budget)?;
            lits.push(self.clausifier(budget).name(formula)?);
        }
        self.require(&definitions, budget)?;
        Ok(lits)
    }

    fn clausifier<'a>(&'a mut self, budget: &'a Budget) -> Clausifier<'a> {
        self.sat.reset(&mut self.arithmetic.theory);
        let Engine { simplifier, gates, sat, arithmetic, .. } = self;
        Clausifier { simplifier, gates, sat, arithmetic, budget }
    }

    /// Searches; if in vain, lists the positions of the assumptions to blame.
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        budget: &Budget,
        failed: &mut Vec<usize>,
    ) -> Outcome {
        let (sat, theory) = (&mut self.sat, &mut self.arithmetic.theory);
        let mut all = [&self.selectors, assumptions].concat();
        theory.begin_check();
        let mut outcome = sat.solve(theory, &all, budget);
        if outcome == Outcome::Unknown(Stop::Incomplete) {
            sat.reset(theory);
            all.push(theory.confine_to_small_models(sat.trail_mut()));
            outcome = sat.solve(theory, &all, budget);
        }
        if outcome == Outcome::Unsat && !assumptions.is_empty() {
            let mut blamed: std::collections::BTreeSet<_> =
                self.sat.failed_assumptions().iter().collect();
            failed.extend(
                (0..assumptions.len()).filter(|&position| blamed.remove(&assumptions[position])),
            );
        }
        outcome
    }

    pub fn model(&mut self) -> Model {
        let solution = self.arithmetic.theory.solution();
        self.simplifier.model(&Found { engine: self, solution })
    }

    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        let search = self.sat.statistics();
        let mut counts = vec![
            ("eliminated-variables", self.simplifier.eliminated() as u64),
            ("boolean-variables", self.sat.trail().var_count() as u64),
            ("decisions", search.decisions),
            ("propagations", search.propagations),
            ("conflicts", search.conflicts),
            ("theory-conflicts", search.theory_conflicts),
            ("restarts", search.restarts),
        ];
        counts.extend(self.arithmetic.theory.statistics());
        counts
    }
}

/// The values of a satisfiable search.
struct Found<'a> {
    engine: &'a Engine,
    solution: Vec<Rat>,
}

impl Valuation for Found<'_> {
    fn truth(&self, flag: Node) -> bool {
        self.engine.gates.lit(flag).is_some_and(|lit| self.engine.sat.trail().is_true(lit))
    }

    fn number(&self, unknown: Node) -> Rat {
        self.engine
            .arithmetic
            .variable(unknown)
            .map_or(Rat::ZERO, |variable| self.solution[variable.index()].clone())
    }
}
