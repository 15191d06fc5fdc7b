//! Probing: assume a few literals and see whether unit propagation alone refutes them. The theory
//! takes no part.
//!
//! If assuming `a` leads to a conflict, `a` is a failed literal and `not a` holds. If assuming
//! `not a` and `not b` does, the clauses imply `a or b`, however they spell it. That is how the
//! disjunctions of a scheduling problem are found.

use crate::{Sat, TraceId};
use farkas_theory::{Budget, Halt, Lit, NoTheory, Reason, Stop};

/// Why one of two literals must hold.
#[derive(Clone, Default)]
pub struct Implied {
    /// The assumptions that it takes.
    pub guards: Vec<Lit>,
    /// If there is a trace, a clause of these literals and negated guards. There is none if one of
    /// the literals is a guard itself.
    pub clause: Option<TraceId>,
}

impl Sat {
    /// For each pair of literals, whether one must hold under the assumptions, as far as that can be
    /// seen within about `work`. Also returns all literals that the assumptions imply. The search
    /// must be at level 0, with its roots traced.
    pub fn probe_pairs(
        &mut self,
        assumptions: &[Lit],
        pairs: impl Iterator<Item = [Lit; 2]>,
        work: u64,
        budget: &Budget,
    ) -> Result<(Vec<Option<Implied>>, Vec<Lit>), Stop> {
        self.adopt_vars();
        self.propagate_root(budget);
        let is_consistent =
            !self.refuted && assumptions.iter().all(|&lit| self.try_lit(lit, budget));
        let (level, end) = (self.trail.level(), budget.spent() + work);
        let probe = |pair: [Lit; 2]| {
            (is_consistent && budget.spent() < end).then_some(())?;
            let failing = pair.into_iter().find(|&lit| !self.try_lit(!lit, budget));
            let implied = failing.map(|lit| {
                if level == 0 && self.trace.is_none() {
                    return Implied::default();
                }
                let clause = self.analyze_probe(!lit);
                let guards = self.failed.iter().filter(|&&lit| !pair.contains(&!lit));
                Implied { guards: guards.copied().collect(), clause }
            });
            self.unwind(level);
            implied
        };
        let results = pairs.map(probe).collect();
        let facts = self.trail.lits().to_vec();
        self.unwind(0);
        budget.spend(0).map(|()| (results, facts))
    }

    /// At level 0, looks for failed literals in the long clauses of the problem: ones that unit
    /// propagation refutes at once. The search may rule out such cases by long detours, each of
    /// which a proof would have to spell out.
    pub(crate) fn probe_long_clauses(&mut self, budget: &Budget) {
        let (arena, tuning) = (&self.clauses.arena, &self.tuning);
        let end = (self.statistics.propagations as f64 * (1.0 + tuning.probe_share)) as u64;
        let is_long =
            |&it: &u32| !arena.is_learned(it) && arena.lits(it).len() >= tuning.probe_length;
        let long = arena.iter_from(0).filter(is_long).flat_map(|clause| arena.lits(clause));
        for lit in long.copied().collect::<Vec<_>>() {
            if self.refuted || self.statistics.propagations > end || budget.spend(16).is_err() {
                return;
            }
            let has_failed = !self.trail.is_assigned(lit.var()) && !self.try_lit(lit, budget);
            if has_failed {
                self.analyze_to_decisions(&mut NoTheory);
            }
            self.unwind(0);
            if has_failed {
                self.trail.assign(!lit, Reason::None);
                self.propagate_root(budget);
            }
        }
    }

    pub(crate) fn propagate_root(&mut self, budget: &Budget) {
        if !self.refuted && self.propagate(budget) == Err(Halt::Conflict) {
            self.refute();
        }
        self.trace_roots(&mut NoTheory);
    }

    /// Assumes a literal, and says whether propagation met no conflict.
    pub(crate) fn try_lit(&mut self, lit: Lit, budget: &Budget) -> bool {
        if self.trail.is_assigned(lit.var()) {
            return self.trail.is_true(lit);
        }
        self.trail.new_level();
        self.trail.assign(lit, Reason::None);
        self.propagate(budget) != Err(Halt::Conflict)
    }

    /// After [`Sat::try_lit`] has failed, collects in `failed` the assumed literals that had a part.
    pub(crate) fn analyze_probe(&mut self, lit: Lit) -> Option<TraceId> {
        if self.trail.is_false(lit) {
            self.analyze_failure(&mut NoTheory, lit)
        } else {
            self.analyze_to_decisions(&mut NoTheory)
        }
    }

    /// Backtracks without a trace in the phases or the order.
    pub(crate) fn unwind(&mut self, level: usize) {
        self.trail.backtrack(level, drop);
        self.propagated = self.propagated.min(self.trail.lits().len());
    }
}
