//! The simplified problem: what every search of a check must satisfy.

use crate::routing::Routing;
use crate::{Budget, Config, Plan, Query, Stop, Tuning};
use farkas_base::ScopedMap;
use farkas_simplify::trace::StepId;
use farkas_simplify::{Formula, Node, Simplifier, SumId};
use farkas_term::{TermId, Terms};

/// The formulas in scope, and the current query.
pub struct Problem {
    /// Holds the formulas.
    pub simplifier: Simplifier,
    pub(crate) routing: Routing,
    pub(crate) formulas: Vec<Formula>,
    /// The formulas that are lemmas about quantifiers or nonlinear terms, and say nothing of their own.
    /// Each has the term that it came from.
    pub(crate) lemmas: ScopedMap<Formula, TermId>,
    /// The number of formulas at each push.
    pub(crate) scopes: Vec<usize>,
    /// Each with the step that says that it holds.
    pub(crate) assumptions: Vec<(Formula, StepId)>,
    pub(crate) objective: Option<SumId>,
}

impl Problem {
    pub(crate) fn new(config: &Config) -> Problem {
        Problem {
            simplifier: Simplifier::new(config.tuning, config.tracing),
            routing: Routing::new(&config.tuning),
            formulas: Vec::new(),
            lemmas: ScopedMap::default(),
            scopes: Vec::new(),
            assumptions: Vec::new(),
            objective: None,
        }
    }

    /// What must hold, apart from the assumptions.
    pub fn formulas(&self) -> &[Formula] {
        &self.formulas
    }

    /// The lemmas in scope about quantifiers and nonlinear terms, oldest first.
    pub fn lemma_terms(&self) -> Vec<TermId> {
        let mut lemmas: Vec<_> = self.lemmas.values().collect();
        lemmas.sort_unstable();
        lemmas
    }

    /// What must hold in the current check only.
    pub fn assumptions(&self) -> impl Iterator<Item = Formula> {
        self.assumptions.iter().map(|assumption| assumption.0)
    }

    /// The arithmetic atoms in all of that.
    pub fn atoms(&self) -> &[Node] {
        self.routing.atoms()
    }

    /// The same for all unknowns that atoms connect.
    pub fn part_of(&self, unknown: Node) -> u32 {
        self.routing.part_of(unknown)
    }

    /// The theories that suit the atoms.
    pub fn plan(&self, tuning: &Tuning) -> Plan {
        let graph = self.routing.scale().filter(|_| tuning.fewest_differences < u64::MAX);
        Plan { graph: graph.cloned(), finite: None }
    }

    pub(crate) fn push(&mut self, budget: &Budget) -> Result<(), Stop> {
        self.routing.add_atoms(&mut self.simplifier, budget)?;
        self.routing.push();
        self.simplifier.push();
        self.lemmas.push();
        self.scopes.push(self.formulas.len());
        Ok(())
    }

    pub(crate) fn pop(&mut self) {
        self.routing.pop();
        self.simplifier.pop();
        self.lemmas.pop();
        self.formulas.truncate(self.scopes.pop().expect("an open scope"));
    }

    pub(crate) fn assert(
        &mut self,
        terms: &Terms,
        assertions: &[TermId],
        tracked: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.formulas.extend(self.simplifier.assert(terms, assertions, tracked, budget)?);
        Ok(())
    }

    pub(crate) fn pose(
        &mut self,
        terms: &Terms,
        query: &Query,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let Problem { simplifier, formulas, routing, .. } = self;
        self.assumptions.clear();
        for &term in query.assumptions {
            self.assumptions.push(simplifier.convert(terms, term, formulas, budget)?);
        }
        let objective =
            query.objective.map(|term| simplifier.convert_number(terms, term, formulas, budget));
        self.objective = objective.transpose()?;
        routing.add_atoms(simplifier, budget)?;
        if let Some(sum) = self.objective.filter(|&sum| !simplifier.store().terms(sum).is_empty()) {
            routing.add_form(simplifier.store(), sum);
        }
        routing.choose_graph(simplifier.store(), budget)
    }
}
