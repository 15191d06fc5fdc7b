//! The search driver: keeps the internaliser, the CDCL core and the theories in step.

use crate::combiner::{Combiner, Cover, Solution};
use crate::gates::{Gates, Key};
use crate::internalise::Internaliser;
use crate::study::Milestones;
use crate::{Budget, Config, Meaning, Outcome, Problem, Stop, Tracing, Tuning};
use farkas_dl::Scale;
use farkas_euf::Interpretation;
use farkas_num::{Delta, Rat};
use farkas_sat::{Exchange, Sat};
use farkas_simplify::{Node, Simplifier, Store, Valuation};
use farkas_term::{Model, Shape, ValueId};
use farkas_theory::{Lit, Theory, Var};
use std::collections::BTreeSet;
use std::ops::Range;

/// The theories that a search has besides the simplex.
#[derive(Default)]
pub struct Plan {
    /// Difference logic, with its scale.
    pub graph: Option<Scale>,
    /// Finite domains. Such a search is for one check, and has no scopes.
    pub finite: Option<Cover>,
}

/// One search of a [`Problem`].
///
/// Invariant: `gates`, `sat` and `combiner` have one open scope for each selector.
pub struct Search {
    pub(crate) gates: Gates,
    pub(crate) sat: Sat,
    pub(crate) combiner: Combiner,
    /// For each scope, the literal that switches its formulas on. They are in rising order.
    pub(crate) selectors: Vec<Lit>,
    /// For each assumption of the current query, a literal that makes it hold.
    pub(crate) assumptions: Vec<Lit>,
    /// The literal that switches on the clauses against a symmetry of the current query.
    pub(crate) symmetry_guard: Option<Lit>,
    pub(crate) milestones: Milestones,
    /// Whether an assignment counts as a model before the theories have agreed on their values.
    pub is_hasty: bool,
    pub(crate) tuning: Tuning,
    /// The work spent on searching.
    work: u64,
}

impl Search {
    /// A search without formulas.
    pub fn new(config: &Config, plan: Plan) -> Search {
        let config = &Config { tuning: config.traceable_tuning(), ..*config };
        let mut sat = Sat::new(config.tuning, config.seed);
        if config.tracing != Tracing::Off {
            sat.keep_trace();
        }
        Search {
            gates: Gates::new(config),
            sat,
            combiner: Combiner::new(config, plan),
            selectors: Vec::new(),
            assumptions: Vec::new(),
            tuning: config.tuning,
            work: 0,
            symmetry_guard: None,
            milestones: Milestones::default(),
            is_hasty: false,
        }
    }

    /// A search of all the formulas of a problem and its query, without scopes.
    pub fn of(
        problem: &Problem,
        config: &Config,
        plan: Plan,
        budget: &Budget,
    ) -> Result<Search, Stop> {
        budget.poll()?;
        let mut search = Search::new(config, plan);
        search.require(problem, 0..problem.formulas.len(), budget)?;
        search.pose(problem, None, budget).map(|()| search)
    }

    pub(crate) fn depth(&self) -> usize {
        self.selectors.len()
    }

    pub(crate) fn scale(&self) -> Option<&Scale> {
        self.combiner.scale()
    }

    pub(crate) fn push(&mut self, budget: &Budget) -> Result<(), Stop> {
        self.combiner.prepare(&mut self.sat, &self.selectors, &[], budget)?;
        self.combiner.begin_settling();
        self.sat.settle(&mut self.combiner, budget)?;
        self.combiner.push();
        self.gates.push();
        self.sat.push();
        self.selectors.push(self.sat.new_var().lit(true));
        Ok(())
    }

    pub(crate) fn pop(&mut self) {
        debug_assert!(!self.selectors.is_empty() && self.selectors.is_sorted());
        self.forget_symmetry();
        self.sat.reset(&mut self.combiner);
        self.gates.pop();
        self.sat.pop();
        self.combiner.pop();
        self.selectors.pop();
    }

    /// Adds some of a problem's formulas to the current scope.
    pub(crate) fn require(
        &mut self,
        problem: &Problem,
        range: Range<usize>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.forget_symmetry();
        self.sat.reset(&mut self.combiner);
        self.combiner.is_searching = false;
        let selector = self.selectors.last().copied();
        let mut internaliser = self.internaliser(problem, budget);
        problem.formulas[range]
            .iter()
            .try_for_each(|&formula| internaliser.assert(selector, formula))?;
        internaliser.finish()
    }

    /// Takes over the query of a problem, for the searches to come.
    pub(crate) fn pose(
        &mut self,
        problem: &Problem,
        conflict_limit: Option<u64>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.plan_studies(problem, conflict_limit);
        let mut internaliser = self.internaliser(problem, budget);
        let names = problem.assumptions().map(|formula| internaliser.name(formula));
        let names = names.collect::<Result<_, _>>()?;
        problem.objective.into_iter().for_each(|sum| internaliser.share_form(sum));
        internaliser.finish()?;
        self.assumptions = names;
        self.combiner.set_objective(problem);
        self.combiner.prepare(&mut self.sat, &self.selectors, &self.assumptions, budget)
    }

    pub(crate) fn internaliser<'a>(
        &'a mut self,
        problem: &'a Problem,
        budget: &'a Budget,
    ) -> Internaliser<'a> {
        let Search { gates, sat, combiner, .. } = self;
        Internaliser { problem, gates, sat, combiner, budget }
    }

    /// Searches, for about so much work if given.
    pub fn solve(&mut self, problem: &Problem, work: Option<u64>, budget: &Budget) -> Outcome {
        self.sat.reset(&mut self.combiner);
        self.resume(problem, work, budget)
    }

    /// The same, from the current trail.
    pub fn resume(&mut self, problem: &Problem, work: Option<u64>, budget: &Budget) -> Outcome {
        loop {
            let start = budget.spent();
            budget.pause_after(work);
            let outcome = self.run(problem, budget);
            budget.pause_after(None);
            self.work += budget.spent() - start;
            if outcome != Outcome::Unknown(Stop::WorkLimit) || !self.study(problem, budget) {
                return outcome;
            }
            self.sat.reset(&mut self.combiner);
        }
    }

    /// Goes on from the current trail until the theories agree on a model, or there is none.
    pub(crate) fn run(&mut self, problem: &Problem, budget: &Budget) -> Outcome {
        let store = problem.simplifier.store();
        let (sat, combiner) = (&mut self.sat, &mut self.combiner);
        let mut assumed =
            [&self.selectors[..], &self.assumptions, self.symmetry_guard.as_slice()].concat();
        if !combiner.begin_check(assumed.len()) {
            return Outcome::Unknown(Stop::Incomplete);
        }
        loop {
            match sat.resume(combiner, &assumed, budget) {
                Outcome::Sat if self.is_hasty => return Outcome::Sat,
                Outcome::Sat => match combiner.reconcile(sat, store, budget) {
                    Ok(true) => {
                        debug_assert!(assumed.iter().all(|&lit| sat.trail().is_true(lit)));
                        return Outcome::Sat;
                    }
                    Ok(false) => {}
                    Err(stop) => return Outcome::Unknown(stop),
                },
                Outcome::Unsat if !combiner.is_exact() => {
                    return Outcome::Unknown(Stop::Incomplete);
                }
                Outcome::Unsat => {
                    sat.trace_roots(combiner);
                    return Outcome::Unsat;
                }
                Outcome::Unknown(Stop::Incomplete)
                    if combiner.ensure_termination(sat, &mut assumed) => {}
                Outcome::Unknown(Stop::WorkLimit) if combiner.wants_pause() => {
                    combiner.serve_equality(sat, store);
                }
                outcome => return outcome,
            }
        }
    }

    pub(crate) fn improve(&mut self, budget: &Budget) -> Result<Option<Delta>, Stop> {
        self.combiner.improve(self.sat.trail(), budget)
    }

    /// After [`Outcome::Sat`], the model.
    pub fn model(&mut self, simplifier: &Simplifier) -> Model {
        let (found, functions) = self.found(simplifier.store());
        simplifier.model(&found, functions)
    }

    /// The values of its nodes, and the tables of its functions.
    pub(crate) fn found(&mut self, store: &Store) -> (Found<'_>, Model) {
        let solution = self.combiner.solution();
        let interpretation = self.combiner.interpretation(self.sat.trail_mut(), store, &solution);
        let Interpretation { functions, values } = interpretation.unwrap_or_default();
        let numbers = values.iter().map(|&value| match functions.values().shape(value) {
            Shape::Number(number) => Some(number.clone()),
            _ => None,
        });
        let numbers = numbers.collect();
        (Found { search: self, solution, values, numbers }, functions)
    }

    /// After [`Outcome::Unsat`], the positions of assumptions that cannot hold together.
    pub fn failed_assumptions(&self) -> Vec<usize> {
        if self.has_used_symmetry() {
            return (0..self.assumptions.len()).collect();
        }
        let mut core: BTreeSet<_> = self.sat.failed_assumptions().iter().collect();
        (0..self.assumptions.len()).filter(|&at| core.remove(&self.assumptions[at])).collect()
    }

    /// Whether the search is spent on what finite domains do better: disequalities, or arithmetic
    /// that takes long for each conflict.
    pub fn is_laboured(&self) -> bool {
        let (conflicts, vars) = (self.sat.statistics().conflicts, self.sat.trail().var_count());
        self.gates.disequalities * self.tuning.variables_per_disequality >= vars as u64
            || self.work >= self.tuning.work_per_conflict * conflicts
    }

    /// Counts of what the search has done, by name.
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
        counts.extend(self.combiner.statistics());
        counts
    }
}

/// What threads and cubes need.
impl Search {
    /// The literals that stand for the same in any search of a problem, each with its key, and the
    /// selectors of the open scopes.
    pub fn names(&self, problem: &Problem) -> (Vec<(Key, Lit)>, &[Lit]) {
        (self.gates.names(problem.simplifier.store()), &self.selectors)
    }

    /// Sets where short learned clauses go and come from, if anywhere.
    pub fn connect(&mut self, exchange: Option<Box<dyn Exchange>>) {
        debug_assert!(exchange.is_none() || self.sat.trace().is_none());
        self.sat.exchange = exchange;
    }

    /// The CDCL core.
    pub fn sat(&self) -> &Sat {
        &self.sat
    }

    /// See [`Sat::look_ahead`].
    pub fn look_ahead(&mut self, lits: &[Lit], budget: &Budget) -> Result<Option<usize>, Stop> {
        self.combiner.begin_settling();
        self.sat.look_ahead(&mut self.combiner, lits, budget)
    }

    /// Adds atoms `unknown <= limit` over integers, enforced both ways though no clause has them.
    pub fn suggest(
        &mut self,
        problem: &Problem,
        bounds: Vec<(Node, Rat)>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.sat.reset(&mut self.combiner);
        for (unknown, limit) in bounds {
            self.internaliser(problem, budget).share(unknown);
            self.combiner.suggest(&mut self.sat, problem.simplifier.store(), unknown, limit);
        }
        self.combiner.enforce_all();
        self.combiner.prepare(&mut self.sat, &self.selectors, &[], budget)
    }

    /// By variable, what it stands for.
    pub fn meanings(&self, problem: &Problem) -> Vec<Meaning> {
        let mut meanings =
            self.gates.meanings(problem.simplifier.store(), self.sat.trail().var_count());
        for (index, meaning) in meanings.iter_mut().enumerate() {
            if let Meaning::Nothing = meaning {
                *meaning = self
                    .combiner
                    .meaning(Var::new(index))
                    .map_or(Meaning::Nothing, |atom| Meaning::Atom(atom.into()));
            }
        }
        meanings
    }
}

/// The values of a satisfiable search.
pub(crate) struct Found<'a> {
    search: &'a Search,
    solution: Solution,
    /// By node of the e-graph, its value, and the number that that is.
    values: Vec<ValueId>,
    numbers: Vec<Option<Rat>>,
}

impl Found<'_> {
    fn in_egraph(&self, node: Node) -> Option<usize> {
        Some(self.search.combiner.equality.as_ref()?.of_node(node)?.index())
    }
}

impl Valuation for Found<'_> {
    fn truth(&self, variable: Node) -> bool {
        self.search.gates.lit(variable).is_some_and(|lit| self.search.sat.trail().is_true(lit))
    }

    fn number(&self, unknown: Node) -> Rat {
        let number = self.in_egraph(unknown).and_then(|id| self.numbers[id].clone());
        number.unwrap_or_else(|| self.search.combiner.value(&self.solution, unknown))
    }

    fn object(&self, variable: Node) -> Option<ValueId> {
        self.in_egraph(variable).map(|id| self.values[id])
    }
}
