//! The simplified problem, and the search that suits it. When new atoms call for another method, the
//! search is built again from the formulas.

use crate::fragment::Fragment;
use crate::search::Search;
use crate::second::Problem;
use crate::simulate::Point;
use crate::{Budget, Config, Outcome, Query, Stop};
use farkas_num::{Delta, Rat};
use farkas_simplify::{Formula, Simplifier, SumId};
use farkas_term::{Model, TermId, Terms};

/// After a [`Stop`] from anything but the search proper, an engine must be dropped.
pub struct Engine {
    config: Config,
    pub simplifier: Simplifier,
    fragment: Fragment,
    /// What the search must satisfy, and how much of it there was at each push.
    formulas: Vec<Formula>,
    scopes: Vec<usize>,
    /// The current query.
    assumptions: Vec<Formula>,
    objective: Option<SumId>,
    /// Holds the first `loaded` formulas, in the first `main.depth()` scopes.
    pub main: Search,
    loaded: usize,
    /// The search that gave the last answer, if that was another.
    witness: Option<Search>,
    /// The model, if simulation found it.
    point: Option<Point>,
    /// The checks in which another search was tried in vain.
    misses: u32,
}

impl Engine {
    pub fn new(config: &Config) -> Engine {
        let (fragment, formulas, scopes, assumptions, objective, loaded, witness): (
            Fragment,
            _,
            _,
            _,
            _,
            _,
            _,
        ) = Default::default();
        let (simplifier, main) =
            (Simplifier::new(config.tuning), Search::new(fragment.method(&config.tuning), config));
        Engine {
            config: config.clone(),
            simplifier,
            fragment,
            formulas,
            scopes,
            assumptions,
            objective,
            main,
            loaded,
            witness,
            point: None,
            misses: 0,
        }
    }

    pub fn depth(&self) -> usize {
        self.scopes.len()
    }

    pub fn push(&mut self) {
        self.simplifier.push();
        self.scopes.push(self.formulas.len());
    }

    pub fn pop(&mut self) {
        self.simplifier.pop();
        self.main.pop();
        self.formulas.truncate(self.scopes.pop().expect("an open scope"));
        (self.loaded, self.witness) = (self.formulas.len(), None);
    }

    pub fn assert(
        &mut self,
        terms: &Terms,
        assertions: &[TermId],
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.formulas.extend(self.simplifier.assert(terms, assertions, budget)?);
        Ok(())
    }

    /// Brings the main search up to date, and sets it a query.
    pub fn pose(&mut self, terms: &Terms, query: &Query, budget: &Budget) -> Result<(), Stop> {
        let (simplifier, formulas) = (&mut self.simplifier, &mut self.formulas);
        self.assumptions = query
            .assumptions
            .iter()
            .map(|&term| simplifier.convert(terms, term, formulas, budget))
            .collect::<Result<_, _>>()?;
        self.objective = query
            .objective
            .map(|term| simplifier.convert_number(terms, term, formulas, budget))
            .transpose()?;
        let atoms = simplifier.take_atoms();
        self.fragment.add_atoms(simplifier, &atoms, budget)?;
        let varying = self.objective.filter(|&sum| !simplifier.store().terms(sum).is_empty());
        varying.into_iter().for_each(|sum| self.fragment.add(simplifier, sum, &Rat::ZERO));
        let method = self.fragment.method(&self.config.tuning);
        if method != self.main.method {
            (self.main, self.loaded) = (Search::new(method, &self.config), 0);
        }
        self.load(budget)?;
        self.main.pose(&self.simplifier, &self.assumptions, query.conflict_limit, budget)?;
        self.main.theory().set_objective(self.simplifier.store(), varying);
        (self.witness, self.point) = (None, None);
        self.main.prepare(budget)
    }

    fn load(&mut self, budget: &Budget) -> Result<(), Stop> {
        loop {
            let next_scope = self.scopes.get(self.main.depth()).copied();
            let end = next_scope.unwrap_or(self.formulas.len());
            self.main.require(&self.simplifier, &self.formulas[self.loaded..end], budget)?;
            self.loaded = end;
            if next_scope.is_none() {
                return Ok(());
            }
            self.main.push(budget)?;
        }
    }

    /// Decides the query that has been posed, with every search and thread that may help.
    pub fn decide(&mut self, budget: &Budget) -> Outcome {
        let Engine { config, simplifier, fragment, formulas, assumptions, main, .. } = self;
        let problem = Problem {
            config,
            simplifier,
            fragment,
            formulas,
            assumptions,
            misses: self.misses,
            pool: None,
        };
        let answer = if config.threads <= 1 {
            problem.take_turns(main, budget)
        } else {
            match main.solve(simplifier, Some(problem.first_turn()), budget) {
                Outcome::Unknown(Stop::WorkLimit) if budget.stop().is_none() => {
                    problem.race(main, budget)
                }
                outcome => outcome.into(),
            }
        };
        (self.witness, self.point) = (answer.witness, answer.point);
        self.misses += u32::from(answer.is_miss);
        answer.outcome
    }

    pub fn improve(&mut self, budget: &Budget) -> Result<Option<Delta>, Stop> {
        let (store, sum) =
            (self.simplifier.store(), self.objective.expect("a query with an objective"));
        let constant = Delta::from(store.constant(sum).clone());
        if store.terms(sum).is_empty() {
            return Ok(Some(constant));
        }
        Ok(self.main.improve(budget)?.map(|value| &value + &constant))
    }

    /// The search that gave the last answer.
    pub fn answerer(&self) -> &Search {
        self.witness.as_ref().unwrap_or(&self.main)
    }

    pub fn model(&mut self) -> Model {
        match &self.point {
            Some(point) => self.simplifier.model(point),
            None => self.witness.as_mut().unwrap_or(&mut self.main).model(&self.simplifier),
        }
    }

    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        [
            vec![("eliminated-variables", self.simplifier.eliminated() as u64)],
            self.answerer().statistics(),
        ]
        .concat()
    }
}
