//! The simplifier, the clausifier, the search and the theory, kept in step.

use crate::arithmetic::{self, Arithmetic};
use crate::clausify::{Clausifier, Gates};
use crate::fragment::{Fragment, Method};
use crate::{Budget, Config, Outcome, Query, Stop, Tuning};
use farkas_num::{Delta, Rat};
use farkas_sat::Sat;
use farkas_simplify::{Formula, Node, Simplifier, SumId, Valuation};
use farkas_term::{Model, TermId, Terms};
use farkas_theory::Lit;

/// Why an engine must be dropped.
pub enum Abort {
    Stopped(Stop),
    /// New atoms call for another method.
    Outgrown,
}

impl From<Stop> for Abort {
    fn from(stop: Stop) -> Abort {
        Abort::Stopped(stop)
    }
}

pub struct Engine {
    config: Config,
    pub fragment: Fragment,
    method: Method,
    simplifier: Simplifier,
    gates: Gates,
    sat: Sat,
    arithmetic: Box<dyn Arithmetic>,
    has_atoms: bool,
    /// For each scope, the literal that switches its assertions on.
    selectors: Vec<Lit>,
    objective: Option<SumId>,
}

impl Engine {
    /// An engine for the atoms of `fragment`, which is also told of those to come.
    pub fn new(config: &Config, fragment: Fragment) -> Engine {
        Engine::with_method(config, fragment.method(&config.tuning), fragment)
    }

    /// An engine over finite domains that holds one query, with the literals of its assumptions.
    pub fn finite(
        config: &Config,
        window: (i64, i64),
        terms: &Terms,
        assertions: &[TermId],
        query: &Query,
        budget: &Budget,
    ) -> Result<(Box<Engine>, Vec<Lit>), Stop> {
        // A variable that is replaced by a sum loses its literals, and with them its propagation.
        let config =
            Config { tuning: Tuning { substitution_limit: 1, ..config.tuning }, ..config.clone() };
        let mut engine =
            Box::new(Engine::with_method(&config, Method::Finite(window), Fragment::default()));
        match engine
            .assert(terms, assertions, budget)
            .and_then(|()| engine.pose(terms, query, budget))
        {
            Ok(lits) => Ok((engine, lits)),
            Err(Abort::Stopped(stop)) => Err(stop),
            Err(Abort::Outgrown) => unreachable!("finite domains take any atom"),
        }
    }

    pub fn is_exact(&self) -> bool {
        self.arithmetic.is_exact()
    }

    fn with_method(config: &Config, method: Method, fragment: Fragment) -> Engine {
        Engine {
            config: config.clone(),
            simplifier: Simplifier::new(config.tuning),
            gates: Gates::new(config.tuning),
            sat: Sat::new(config.tuning, config.seed),
            arithmetic: arithmetic::new(&method, config),
            has_atoms: false,
            selectors: Vec::new(),
            objective: None,
            fragment,
            method,
        }
    }

    pub fn depth(&self) -> usize {
        self.selectors.len()
    }

    pub fn push(&mut self, budget: &Budget) -> Result<(), Stop> {
        self.arithmetic.as_main().push(&mut self.sat, &self.selectors, budget)?;
        self.simplifier.push();
        self.gates.push();
        self.sat.push();
        self.selectors.push(self.sat.new_var().lit(true));
        Ok(())
    }

    pub fn pop(&mut self) {
        self.arithmetic.reset(&mut self.sat);
        self.simplifier.pop();
        self.gates.pop();
        self.sat.pop();
        self.arithmetic.as_main().pop();
        self.selectors.pop();
    }

    pub fn assert(
        &mut self,
        terms: &Terms,
        assertions: &[TermId],
        budget: &Budget,
    ) -> Result<(), Abort> {
        let formulas = self.simplifier.assert(terms, assertions, budget)?;
        self.require(&formulas, budget)
    }

    /// Adds the clauses of formulas, once the method is known to suit all released atoms.
    fn require(&mut self, formulas: &[Formula], budget: &Budget) -> Result<(), Abort> {
        let atoms = self.simplifier.take_atoms();
        self.fragment.add_atoms(self.simplifier.store(), &atoms);
        self.arithmetic.reset(&mut self.sat);
        let method = self.fragment.method(&self.config.tuning);
        if method != self.method && !matches!(self.method, Method::Finite(_)) {
            if self.has_atoms || self.depth() > 0 {
                return Err(Abort::Outgrown);
            }
            (self.arithmetic, self.method) = (arithmetic::new(&method, &self.config), method);
        }
        self.has_atoms |= !atoms.is_empty() || self.objective.is_some();
        let selector = self.selectors.last().copied();
        let mut clausifier = self.clausifier(budget);
        Ok(formulas.iter().try_for_each(|&formula| clausifier.assert(selector, formula))?)
    }

    /// Sets up a query, and returns a literal for each of its assumptions that makes it hold.
    pub fn pose(
        &mut self,
        terms: &Terms,
        query: &Query,
        budget: &Budget,
    ) -> Result<Vec<Lit>, Abort> {
        let (simplifier, mut definitions) = (&mut self.simplifier, Vec::new());
        let formulas = query
            .assumptions
            .iter()
            .map(|&term| simplifier.convert(terms, term, &mut definitions, budget));
        let formulas = formulas.collect::<Result<Vec<_>, _>>()?;
        self.objective = query
            .objective
            .map(|term| simplifier.convert_number(terms, term, &mut definitions, budget))
            .transpose()?;
        let varying = self.objective.filter(|&sum| !simplifier.store().terms(sum).is_empty());
        if let Some(sum) = varying {
            self.fragment.add(simplifier.store(), simplifier.store().terms(sum), &Rat::ZERO);
        }
        self.require(&definitions, budget)?;
        varying
            .into_iter()
            .for_each(|sum| self.arithmetic.as_main().set_objective(self.simplifier.store(), sum));
        self.sat.limit_conflicts(query.conflict_limit);
        let mut clausifier = self.clausifier(budget);
        Ok(formulas
            .into_iter()
            .map(|formula| clausifier.name(formula))
            .collect::<Result<_, _>>()?)
    }

    fn clausifier<'a>(&'a mut self, budget: &'a Budget) -> Clausifier<'a> {
        let Engine { simplifier, gates, sat, arithmetic, .. } = self;
        Clausifier { simplifier, gates, sat, arithmetic: arithmetic.as_mut(), budget }
    }

    /// Searches, for about so much work if given; if in vain, lists the positions of the assumptions to blame.
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        work: Option<u64>,
        budget: &Budget,
        failed: &mut Vec<usize>,
    ) -> Outcome {
        self.sat.limit_work(work.map(|work| budget.spent().saturating_add(work)));
        let all = [&self.selectors, assumptions].concat();
        let outcome = self.arithmetic.solve(&mut self.sat, self.selectors.len(), all, budget);
        if outcome == Outcome::Unsat && !assumptions.is_empty() {
            let mut blamed: std::collections::BTreeSet<_> =
                self.sat.failed_assumptions().iter().collect();
            failed.extend(
                (0..assumptions.len()).filter(|&position| blamed.remove(&assumptions[position])),
            );
        }
        outcome
    }

    pub fn improve(&mut self, budget: &Budget) -> Result<Option<Delta>, Stop> {
        let (store, sum) =
            (self.simplifier.store(), self.objective.expect("a query with an objective"));
        let constant = Delta::from(store.constant(sum).clone());
        if store.terms(sum).is_empty() {
            return Ok(Some(constant));
        }
        Ok(self
            .arithmetic
            .as_main()
            .improve(self.sat.trail(), budget)?
            .map(|value| &value + &constant))
    }

    pub fn model(&mut self) -> Model {
        let solution = self.arithmetic.solution();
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
        counts.extend(self.arithmetic.statistics());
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
            .position(unknown)
            .map_or(Rat::ZERO, |position| self.solution[position].clone())
    }
}
