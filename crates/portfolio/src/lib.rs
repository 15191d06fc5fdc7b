//! The incremental solver: keeps the assertions, and decides who works on a check.
//!
//! The main search of the [engine](farkas_solver::Engine) lasts from check to check, and settles most
//! of them at once. A check that is not over after a short turn gets a portfolio of methods:
//!
//! | module | method |
//! |---|---|
//! | `turns` | the same formulas over finite domains, and simulation, in turns with the main search |
//! | `fresh` | a fresh start, in which scopes and assumptions are plain assertions |
//! | `threads` | searches with other constants on further threads |
//!
//! A check with quantifiers or nonlinear terms has the main search alone, with the lemmas of `refine`.
//!
//! Assertions and scopes are only recorded until a check needs them, so that the simplifier sees as
//! much as possible at once.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod cover;
mod cubes;
mod exchange;
mod fresh;
mod refine;
mod simulate;
mod threads;
mod turns;

pub use cubes::{Cubes, cubes};
use farkas_ematch::Instantiator;
pub use farkas_ematch::{Consequence, Profile};
use farkas_nonlinear::Lineariser;
use farkas_num::Delta;
use farkas_simplify::Simplifier;
pub use farkas_solver::{Budget, Config, Outcome, Query, Stop, Strategy, Tracing, Tuning};
use farkas_solver::{Engine, Problem, Refutation, Search};
use farkas_term::{Model, TermId, Terms};
use fresh::FreshStart;
use turns::{Answer, Turns};

/// An engine, and what has been learned about the methods that suit its checks.
struct Loaded {
    engine: Engine,
    instantiator: Instantiator,
    lineariser: Lineariser,
    /// The engine holds so many of the assertions.
    assertions: usize,
    /// The number of times that it has been given some.
    batches: u64,
    /// The work of simplifying and internalising the assertions in scope, and the same at each push.
    work: u64,
    marks: Vec<u64>,
    /// The checks so far, and the work of searching in them.
    checks: u64,
    search_work: u64,
    /// Those in which finite domains or simulation were tried in vain, and in which a fresh start was.
    misses: u32,
    fresh_misses: u32,
}

/// An incremental solver over the terms of one [`Terms`] store.
pub struct Solver {
    /// The instances of quantifiers so far, if they are to be counted.
    pub profile: Profile,
    config: Config,
    assertions: Vec<TermId>,
    /// The number of assertions at each push.
    scopes: Vec<usize>,
    loaded: Option<Box<Loaded>>,
    /// How the last check has ended, until a pop.
    answer: Option<Answer>,
    failed: Vec<usize>,
    has_candidate: bool,
    /// Those of an engine that has been dropped.
    statistics: Vec<(&'static str, u64)>,
}

impl Solver {
    /// A solver without assertions. It uses one thread while it traces.
    pub fn new(mut config: Config) -> Solver {
        if config.tracing != Tracing::Off {
            config.threads = 1;
        }
        Solver {
            config,
            assertions: Vec::new(),
            scopes: Vec::new(),
            loaded: None,
            answer: None,
            failed: Vec::new(),
            has_candidate: false,
            profile: Profile::default(),
            statistics: Vec::new(),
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
        if let Some(loaded) =
            self.loaded.as_mut().filter(|it| it.engine.depth() > self.scopes.len())
        {
            loaded.engine.pop();
            loaded.instantiator.pop();
            loaded.lineariser.pop();
            loaded.assertions = self.assertions.len();
            loaded.work = loaded.marks.pop().expect("an open scope");
            self.answer = None;
        }
    }

    /// Decides the assertions together with some Boolean terms that hold for this check only.
    pub fn check(&mut self, terms: &Terms, assumptions: &[TermId], budget: &Budget) -> Outcome {
        self.solve(terms, &Query { assumptions, ..Query::default() }, budget)
    }

    /// Like [`Solver::check`], with more to ask.
    pub fn solve(&mut self, terms: &Terms, query: &Query, budget: &Budget) -> Outcome {
        match self.relax(terms, query, budget) {
            Outcome::Sat if self.needs_lemmas() => Outcome::Unknown(Stop::Incomplete),
            outcome => outcome,
        }
    }

    /// The same, but a model may be wrong about what [needs lemmas](Solver::needs_lemmas).
    pub fn relax(&mut self, terms: &Terms, query: &Query, budget: &Budget) -> Outcome {
        match self.pose(terms, query, budget) {
            Err(stop) => Outcome::Unknown(stop),
            Ok(_) => self.decide(terms, query, budget),
        }
    }

    /// Whether the simplifier has left quantifiers or nonlinear terms to the last check.
    pub fn needs_lemmas(&self) -> bool {
        self.loaded.as_ref().is_some_and(|it| it.engine.problem.simplifier.store().needs_lemmas())
    }

    fn pose(&mut self, terms: &Terms, query: &Query, budget: &Budget) -> Result<&mut Loaded, Stop> {
        self.failed.clear();
        (self.answer, self.has_candidate) = (None, false);
        // After a stop a half-loaded engine is of no use, so the next check starts from the assertions.
        let mut loaded = self.loaded.take().unwrap_or_else(|| Box::new(Loaded::new(&self.config)));
        loaded.pose(terms, &self.assertions, &self.scopes, query, budget)?;
        Ok(self.loaded.insert(loaded))
    }

    fn decide(&mut self, terms: &Terms, query: &Query, budget: &Budget) -> Outcome {
        let (loaded, start) = (self.loaded.as_mut().expect("a query"), budget.spent());
        let answer = if query.objective.is_none() && query.conflict_limit.is_none() {
            let Query { assumptions, .. } = *query;
            loaded.decide(FreshStart { terms, assertions: &self.assertions, assumptions }, budget)
        } else {
            loaded.engine.main.solve(&loaded.engine.problem, None, budget).into()
        };
        loaded.checks += 1;
        loaded.search_work += budget.spent() - start;
        let outcome = self.answer.insert(answer).outcome;
        if outcome == Outcome::Unsat {
            match self.find_core(query.assumptions, budget) {
                Ok(core) => self.failed = core,
                Err(stop) => return Outcome::Unknown(stop),
            }
        }
        outcome
    }

    fn find_core(&self, assumptions: &[TermId], budget: &Budget) -> Result<Vec<usize>, Stop> {
        let (problem, search) = self.answerer().expect("a check");
        if assumptions.is_empty() || self.answer.as_ref().is_some_and(|it| it.fresh.is_none()) {
            return Ok(search.failed_assumptions());
        }
        if search.has_used_symmetry() {
            return Ok((0..assumptions.len()).collect());
        }
        let mut core: rustc_hash::FxHashSet<_> =
            search.core(problem, budget)?.into_iter().collect();
        Ok((0..assumptions.len()).filter(|&at| core.remove(&assumptions[at])).collect())
    }

    /// The search that gave the last answer, and its problem.
    fn answerer(&self) -> Option<(&Problem, &Search)> {
        let answer = self.answer.as_ref();
        let engine = answer
            .and_then(|it| it.fresh.as_deref())
            .or(self.loaded.as_ref().map(|it| &it.engine))?;
        Some((&engine.problem, answer.and_then(|it| it.witness.as_deref()).unwrap_or(&engine.main)))
    }

    /// See [`Engine::improve`].
    pub fn improve(&mut self, budget: &Budget) -> Result<Option<Delta>, Stop> {
        self.loaded.as_mut().expect("a satisfiable check").engine.improve(budget)
    }

    /// How the solver searches.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The model that the last check found. Nothing may have changed since.
    pub fn model(&mut self) -> Model {
        let (answer, loaded) =
            self.answer.as_mut().zip(self.loaded.as_mut()).expect("a satisfiable check");
        let Engine { problem, main, .. } =
            answer.fresh.as_deref_mut().unwrap_or(&mut loaded.engine);
        match &answer.point {
            Some(point) => problem.simplifier.model(point, Model::default()),
            None => answer.witness.as_deref_mut().unwrap_or(main).model(&problem.simplifier),
        }
    }

    /// After [`Outcome::Unsat`], the positions of assumptions that cannot hold together.
    pub fn failed_assumptions(&self) -> &[usize] {
        &self.failed
    }

    /// Right after [`Outcome::Unsat`] with [`Tracing::Proofs`], the refutation, and the simplifier whose
    /// formulas and steps it speaks of.
    pub fn refutation(&self, budget: &Budget) -> Result<(&Simplifier, Refutation), Stop> {
        let (problem, search) = self.answerer().expect("a refuted check");
        Ok((&problem.simplifier, search.refutation(problem, budget)?))
    }

    /// The lemmas in scope that [`Solver::refine`] has added. After [`Outcome::Unsat`], the search needs
    /// no others.
    pub fn lemmas(&self) -> Vec<TermId> {
        self.loaded.iter().flat_map(|it| it.engine.problem.lemma_terms()).collect()
    }

    /// Counts of what the solver has done, by name.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        let Some((problem, search)) = self.answerer() else { return self.statistics.clone() };
        let mut counts = vec![("eliminated-variables", problem.simplifier.eliminated() as u64)];
        counts.extend(search.statistics());
        let lemmas = self.loaded.iter().filter(|_| problem.simplifier.store().needs_lemmas());
        counts
            .extend(lemmas.flat_map(|it| {
                [it.instantiator.statistics(), it.lineariser.statistics()].concat()
            }));
        counts
            .extend(self.answer.iter().filter(|it| it.fresh.is_some()).map(|_| ("fresh-start", 1)));
        counts
    }
}

impl Loaded {
    fn new(config: &Config) -> Loaded {
        let engine = Engine::new(config);
        Loaded {
            engine,
            assertions: 0,
            instantiator: Instantiator::new(config.tuning),
            lineariser: Lineariser::default(),
            batches: 0,
            work: 0,
            marks: Vec::new(),
            checks: 0,
            search_work: 0,
            misses: 0,
            fresh_misses: 0,
        }
    }

    /// Gives the engine the assertions and scopes that it lacks, and then a query.
    fn pose(
        &mut self,
        terms: &Terms,
        assertions: &[TermId],
        scopes: &[usize],
        query: &Query,
        budget: &Budget,
    ) -> Result<(), Stop> {
        loop {
            let (next_scope, start) = (scopes.get(self.engine.depth()), budget.spent());
            let end = next_scope.copied().unwrap_or(assertions.len());
            if self.assertions < end {
                self.engine.assert(terms, &assertions[self.assertions..end], 0, budget)?;
                (self.assertions, self.batches) = (end, self.batches + 1);
            }
            if next_scope.is_none() {
                self.engine.pose(terms, query, budget)?;
            }
            self.work += budget.spent() - start;
            if next_scope.is_none() {
                return Ok(());
            }
            self.engine.push(budget)?;
            self.instantiator.push();
            self.lineariser.push();
            self.marks.push(self.work);
        }
    }

    /// Decides the query that has been posed, with every search and thread that may help.
    fn decide(&mut self, fresh: FreshStart, budget: &Budget) -> Answer {
        let Engine { config, problem, main, .. } = &mut self.engine;
        let is_first = self.checks == 0;
        // A fresh start differs only if the simplifier has not seen everything at once.
        let is_split = !fresh.assumptions.is_empty() || self.batches > 1;
        // It might keep a product that has become linear here.
        let is_split = is_split && !problem.simplifier.store().has_nonlinear();
        let fresh = (is_split && (is_first || config.tuning.fresh_share > 0.0)).then_some(fresh);
        let mut turns = Turns::new(problem, config, self.misses, None);
        if is_first && fresh.is_none() {
            turns.survey();
        }
        let answer = match fresh {
            _ if config.threads > 1 => threads::race(
                problem,
                config,
                main,
                self.misses,
                fresh.map(|it| (it, is_first)),
                budget,
            ),
            None => turns.finish(main, budget),
            Some(fresh) => {
                // A fresh start loses what earlier checks have learned, so it waits in proportion to them.
                let Tuning { fresh_delay, least_earlier_work, .. } = config.tuning;
                let work = fresh_delay * least_earlier_work.max(self.work + self.search_work);
                let delay = (!is_first).then_some((work, self.fresh_misses));
                let (answer, is_miss) = fresh.alternate(&mut turns, main, delay, budget);
                self.fresh_misses += u32::from(is_miss);
                answer
            }
        };
        self.misses += u32::from(answer.is_miss);
        answer
    }
}
