//! What a search does once a check has proved hard. Each step takes a pass over the whole problem,
//! which an easy check would not repay, so it waits for a number of conflicts.

use crate::gates::LEMMA;
use crate::symmetry::Symmetry;
use crate::{Budget, Problem, Search, Stop, Tracing, Tuning};
use farkas_theory::Lit;

/// The numbers of conflicts at which the steps of this check are due.
#[derive(Default)]
pub struct Milestones {
    /// For symmetries and the pigeonhole principle.
    structure: Option<u64>,
    /// For defining subformulas in both directions.
    completion: Option<u64>,
    /// The checks in which no structure was found. Each doubles the wait.
    misses: u32,
}

impl Search {
    /// Sets the milestones of a check. One with a limit of its own has none.
    pub(crate) fn plan_studies(&mut self, problem: &Problem, conflict_limit: Option<u64>) {
        let Tuning { complete_after, complete_size, study_after, study_size, .. } = self.tuning;
        let (conflicts, vars) =
            (self.sat.statistics().conflicts, self.sat.trail().var_count() as u64);
        let after = |wait: u64| conflict_limit.is_none().then(|| conflicts.saturating_add(wait));
        // The larger the formula, the more conflicts a mere search for a model runs into.
        self.milestones.completion = after(complete_after * (1 + vars / complete_size));
        let wait =
            study_after.saturating_mul((1 + vars / study_size) << self.milestones.misses.min(16));
        self.milestones.structure =
            after(wait).filter(|_| !problem.simplifier.store().is_arithmetic());
        self.sat.limit_conflicts(conflict_limit.or(self.conflicts_to_milestone()));
    }

    fn conflicts_to_milestone(&self) -> Option<u64> {
        let next = self.milestones.structure.into_iter().chain(self.milestones.completion).min()?;
        Some(next.saturating_sub(self.sat.statistics().conflicts))
    }

    /// After the search has paused, takes the step that is due, and says whether there was one.
    pub(crate) fn study(&mut self, problem: &Problem, budget: &Budget) -> bool {
        let conflicts = self.sat.statistics().conflicts;
        if self.milestones.structure.take_if(|due| conflicts >= *due).is_some() {
            // The search finds the budget spent too.
            let is_found = self.study_structure(problem, budget).unwrap_or(true);
            self.milestones.misses += u32::from(!is_found);
        } else if self.milestones.completion.take_if(|due| conflicts >= *due).is_some() {
            self.complete(problem, budget);
        } else {
            return false;
        }
        self.sat.limit_conflicts(self.conflicts_to_milestone());
        true
    }

    fn complete(&mut self, problem: &Problem, budget: &Budget) {
        self.sat.reset(&mut self.combiner);
        // Neither step may stop halfway, as the search is to stay usable.
        let unlimited = &Budget::unlimited();
        self.combiner.is_searching = false;
        _ = self.internaliser(problem, unlimited).complete(budget);
        _ = self.combiner.prepare(&mut self.sat, &self.selectors, &[], unlimited);
        _ = budget.spend(unlimited.spent());
    }

    fn study_structure(&mut self, problem: &Problem, budget: &Budget) -> Result<bool, Stop> {
        let level = self.selectors.len() + self.assumptions.len();
        let Some(member) = &mut self.combiner.equality else { return Ok(false) };
        member.euf.count_values(self.sat.trail_mut(), level, self.tuning.clique_work, budget)?;
        let is_refuted = !member.euf.lemmas.is_empty();
        self.sat.reset(&mut self.combiner);
        self.combiner.serve_equality(&mut self.sat, problem.simplifier.store());
        if is_refuted
            || self.combiner.tracing == Tracing::Proofs
            || problem.objective.is_some()
            || problem.simplifier.store().needs_lemmas()
        {
            return Ok(is_refuted);
        }
        let symmetry = Symmetry::find(problem, self.tuning.most_ordered_terms, budget)?;
        self.symmetry_guard = symmetry.and_then(|it| self.break_symmetry(problem, &it));
        Ok(self.symmetry_guard.is_some())
    }

    /// Adds the clauses for value precedence, and returns their guard.
    fn break_symmetry(&mut self, problem: &Problem, symmetry: &Symmetry) -> Option<Lit> {
        let member = self.combiner.equality.as_mut()?;
        let constants: Vec<_> =
            symmetry.constants.iter().map(|&it| member.of_node(it)).collect::<Option<_>>()?;
        let (guard, mut clauses) = (self.sat.new_var().lit(true), Vec::new());
        // By constant, the equations with the terms so far.
        let mut taken = vec![Vec::new(); constants.len()];
        for &(term, mentioned) in &symmetry.terms {
            let Some(term) = member.of_node(term) else { continue };
            for position in (mentioned..constants.len()).rev() {
                let equation =
                    member.euf.equation(self.sat.trail_mut(), term, constants[position], false);
                let lit = member.euf.lit(equation);
                if position > mentioned {
                    clauses.push([&[!guard, !lit], &taken[position - 1][..]].concat());
                }
                taken[position].push(lit);
            }
        }
        self.combiner.serve_equality(&mut self.sat, problem.simplifier.store());
        clauses.iter().for_each(|clause| self.sat.insert_clause(&mut self.combiner, clause, LEMMA));
        Some(guard)
    }

    /// Before the problem or its query changes, switches the clauses of a symmetry off for good.
    pub(crate) fn forget_symmetry(&mut self) {
        if let Some(guard) = self.symmetry_guard.take() {
            self.sat.reset(&mut self.combiner);
            self.sat.insert_clause(&mut self.combiner, &[!guard], LEMMA);
        }
    }

    /// After a refutation, whether it rests on a symmetry, and so on every assertion and assumption.
    pub fn has_used_symmetry(&self) -> bool {
        self.symmetry_guard.is_some_and(|guard| self.sat.failed_assumptions().contains(&guard))
    }
}
