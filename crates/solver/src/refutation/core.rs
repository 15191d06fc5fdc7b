//! The assertions that a refutation rests on, read off the trace without building it.

use super::Meaning;
use crate::gates::{LEMMA, Part};
use crate::{Budget, Problem, Search, Stop};
use farkas_sat::{Inference, TraceId};
use farkas_simplify::Kind;
use farkas_simplify::trace::StepId;
use farkas_term::TermId;

impl Search {
    /// After [`Outcome::Unsat`](crate::Outcome::Unsat) with a trace and no assumptions, tracked
    /// assertions that cannot hold together with the others.
    pub fn core(&self, problem: &Problem, budget: &Budget) -> Result<Vec<TermId>, Stop> {
        debug_assert!(self.assumptions.is_empty());
        let (trace, mut steps) = (problem.simplifier.trace(), Vec::new());
        let mut is_in_lemma = vec![false; self.sat.trail().var_count()];
        self.sat.trace().expect("a trace").replay(self.roots(), |_, lits, inference| {
            let mut is_lemma = matches!(inference, Inference::Lemma | Inference::Given(LEMMA));
            let tag = if let Inference::Given(tag) = inference { tag } else { LEMMA };
            for (_, part) in self.gates.parts(tag) {
                match part {
                    Part::Fact(formula) => steps.push(trace.fact(formula)),
                    Part::Lemma(formula, _) => {
                        is_lemma = true;
                        self.domain_steps(problem, &Meaning::Formula(formula), &mut steps);
                    }
                    Part::Gate(..) => {}
                }
            }
            lits.iter().for_each(|lit| is_in_lemma[lit.var().index()] |= is_lemma);
            budget.spend(16 + lits.len() as u64)
        })?;
        if self.combiner.finite.is_some() {
            let used = self.meanings(problem).into_iter().zip(is_in_lemma).filter(|pair| pair.1);
            used.for_each(|(meaning, _)| self.domain_steps(problem, &meaning, &mut steps));
        }
        Ok(trace.assumed_by(steps))
    }

    /// The conclusion of the trace, after the disjunctions that lemmas about unary resources take for
    /// granted.
    pub(super) fn roots(&self) -> impl Iterator<Item = TraceId> {
        let disjunctions = self.combiner.graph.iter().flat_map(|graph| &graph.clauses).flatten();
        disjunctions.copied().chain(self.sat.trace().and_then(|trace| trace.conclusion()))
    }

    /// Appends the steps for the bounds that finite domains take for granted in lemmas about an atom.
    pub(super) fn domain_steps(
        &self,
        problem: &Problem,
        meaning: &Meaning,
        steps: &mut Vec<StepId>,
    ) {
        let (Some(finite), store) = (&self.combiner.finite, problem.simplifier.store()) else {
            return;
        };
        let form = match meaning {
            Meaning::Atom(atom) => &atom.form[..],
            Meaning::Formula(formula) => match store.kind(formula.node()) {
                Kind::Atom(_, form, _) => store.terms(form),
                _ => return,
            },
            Meaning::Nothing | Meaning::Connective(..) | Meaning::Term(..) => return,
        };
        let covered = form.iter().filter(|term| finite.has(term.0));
        steps.extend(covered.flat_map(|term| problem.simplifier.range_steps(term.0)));
    }
}
