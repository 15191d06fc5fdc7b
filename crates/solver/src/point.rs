//! The numbers in a model of the main search, for the maker of lemmas about nonlinear terms.

use crate::combiner::Source;
use crate::{Budget, Engine, Outcome, Relevancy, Stop};
use farkas_num::Rat;
use farkas_simplify::{Node, Store, SumId, Valuation};
use farkas_term::{Role, TermId, Terms};

/// The value that the search has given each unknown. It outlasts the assignment.
pub struct Point(Vec<Rat>);

impl Point {
    /// The value of an unknown, unless that is newer than the point.
    pub fn value(&self, unknown: Node) -> Option<&Rat> {
        self.0.get(unknown.index())
    }

    /// The same for a sum.
    pub fn sum(&self, store: &Store, sum: SumId) -> Option<Rat> {
        let add = |total: Rat, term: &(Node, Rat)| Some(total + &term.1 * self.value(term.0)?);
        store.terms(sum).iter().try_fold(store.constant(sum).clone(), add)
    }
}

impl Engine {
    /// The point of the model on which the theories have just agreed.
    pub fn point(&mut self, budget: &Budget) -> Result<Point, Stop> {
        let store = self.problem.simplifier.store();
        budget.spend(8 * store.node_count() as u64)?;
        let (found, _) = self.main.found(store);
        let value =
            |node| if store.sort(node).is_numeric() { found.number(node) } else { Rat::ZERO };
        Ok(Point(store.nodes().map(value).collect()))
    }

    /// Whether the assertions and assumptions hold in that model if products and divisions get their
    /// exact values. Quantifiers keep the truth values of the search.
    pub fn is_confirmed(&mut self, budget: &Budget) -> Result<bool, Stop> {
        let (problem, simplifier) = (&self.problem, &self.problem.simplifier);
        budget.spend(16 * simplifier.store().node_count() as u64)?;
        let asserted = problem
            .formulas
            .iter()
            .copied()
            .filter(|&it| !simplifier.is_definition(it) && problem.lemmas.get(it).is_none());
        let formulas: Vec<_> = asserted.chain(problem.assumptions()).collect();
        let (found, functions) = self.main.found(simplifier.store());
        Ok(simplifier.confirms(&found, functions, &formulas))
    }

    /// The relevant products and divisions.
    pub fn nonlinear_applications(&self, relevancy: &Relevancy) -> Vec<Node> {
        let Some(member) = self.equality() else { return Vec::new() };
        let node = |&id: &farkas_euf::Id| match (member.euf.role(id), member.source(id)) {
            (Some(Role::Nonlinear(_)), Source::Node(node)) => Some(*node),
            _ => None,
        };
        relevancy.applications.iter().filter_map(node).collect()
    }

    /// Searches for about so much work under further assumptions, which are then forgotten. Says whether
    /// that has found a model. If not, the search must start over.
    pub fn try_under(
        &mut self,
        terms: &Terms,
        guesses: &[TermId],
        work: u64,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let (mut formulas, count) = (Vec::new(), self.main.assumptions.len());
        for &guess in guesses {
            let problem = &mut self.problem;
            formulas
                .push(problem.simplifier.convert(terms, guess, &mut problem.formulas, budget)?.0);
        }
        self.load(budget)?;
        let mut internaliser = self.main.internaliser(&self.problem, budget);
        let names = formulas.into_iter().map(|formula| internaliser.name(formula));
        let names = names.collect::<Result<Vec<_>, _>>()?;
        internaliser.finish()?;
        self.main.assumptions.extend(names);
        let outcome = self.main.solve(&self.problem, Some(work), budget);
        self.main.assumptions.truncate(count);
        if outcome != Outcome::Sat {
            self.main.sat.reset(&mut self.main.combiner);
        }
        budget.poll().map(|()| outcome == Outcome::Sat)
    }
}
