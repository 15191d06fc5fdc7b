//! What the makers of lemmas about quantifiers and nonlinear terms need of an engine. They look at an
//! assignment of its main search, add formulas that rule it out, and let the search go on.

use crate::combiner::EqualityMember;
use crate::{Budget, Engine, Relevancy, Stop};
use farkas_euf::{Euf, Id};
use farkas_simplify::{Formula, Operand};
use farkas_term::{TermId, Terms};

impl Engine {
    pub(crate) fn equality(&self) -> Option<&EqualityMember> {
        self.main.combiner.equality.as_deref()
    }

    /// The e-graph of the main search, if it has one.
    pub fn euf(&self) -> Option<&Euf> {
        self.equality().map(|member| &member.euf)
    }

    /// Adds a valid formula to the current scope. Returns what it has become, and whether that is new.
    pub fn add_lemma(
        &mut self,
        terms: &Terms,
        lemma: TermId,
        budget: &Budget,
    ) -> Result<(Formula, bool), Stop> {
        let problem = &mut self.problem;
        let (formula, step) =
            problem.simplifier.convert(terms, lemma, &mut problem.formulas, budget)?;
        problem.simplifier.affirm(formula, step);
        let is_new = formula != Formula::TRUE && problem.lemmas.insert(formula, lemma);
        problem.formulas.extend(is_new.then_some(formula));
        self.load(budget).map(|()| (formula, is_new))
    }

    pub(crate) fn load(&mut self, budget: &Budget) -> Result<(), Stop> {
        let range = self.loaded..self.problem.formulas.len();
        self.loaded = range.end;
        self.main.require(&self.problem, range, budget)
    }

    /// The e-graph's node for a term, if there is one. The assignment stays as it is.
    pub fn find_node(
        &mut self,
        terms: &Terms,
        term: TermId,
        budget: &Budget,
    ) -> Result<Option<Id>, Stop> {
        let operand = self.problem.simplifier.peek(terms, term, budget)?;
        Ok(self
            .equality()
            .and_then(|member| member.of_operand(self.problem.simplifier.store(), operand)))
    }

    /// The same, made if need be. That ends the assignment.
    pub fn make_node(&mut self, terms: &Terms, term: TermId, budget: &Budget) -> Result<Id, Stop> {
        let operand: Operand = self.problem.simplifier.peek(terms, term, budget)?;
        let definitions = self.problem.simplifier.freeze(operand, budget)?;
        self.problem.formulas.extend(definitions);
        self.load(budget)?;
        let mut internaliser = self.main.internaliser(&self.problem, budget);
        let node = internaliser.operand(operand, terms.sort(term));
        internaliser.finish().map(|()| node)
    }

    /// Adds the lemmas about arrays whose terms [`Relevancy::follow_stores`] has missed, and says
    /// whether any was new.
    pub fn add_array_lemmas(
        &mut self,
        relevancy: &Relevancy,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let (sat, combiner) = (&mut self.main.sat, &mut self.main.combiner);
        let Some(EqualityMember { euf, .. }) = combiner.equality.as_deref_mut() else {
            return Ok(false);
        };
        let (changes, nodes) = (euf.changes(), euf.graph.node_count());
        for &(store, index) in &relevancy.missing_reads {
            euf.read_over_write(sat.trail_mut(), store, index);
        }
        for &equation in &relevancy.different_arrays {
            euf.extensionality(sat.trail_mut(), equation);
        }
        let (is_new, work) = (euf.changes() > changes, 32 * (euf.graph.node_count() - nodes));
        if is_new {
            sat.reset(combiner);
            combiner.serve_equality(sat, self.problem.simplifier.store());
        }
        budget.spend(work as u64).map(|()| is_new)
    }
}
