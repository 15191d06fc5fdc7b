//! Finding two-literal clauses that follow by unit propagation alone.

use crate::Sat;
use farkas_theory::{Budget, Halt, Lit, Reason, Stop};

impl Sat {
    /// Keeps the pairs of which one literal must hold under the assumptions, as far as that can be
    /// seen within about `work`, and returns all that those imply. The search must be at level 0, and the theory notices nothing.
    pub fn keep_implied<T>(
        &mut self,
        assumptions: &[Lit],
        pairs: &mut Vec<T>,
        lits: impl Fn(&T) -> [Lit; 2],
        work: u64,
        budget: &Budget,
    ) -> Result<Vec<Lit>, Stop> {
        self.adopt_vars();
        self.propagate_root(budget);
        let end = budget.spent() + work;
        let is_consistent =
            !self.refuted && assumptions.iter().all(|&lit| self.try_lit(lit, budget));
        let level = self.trail.level();
        pairs.retain(|pair| {
            let holds = is_consistent
                && budget.spent() < end
                && !lits(pair).iter().all(|&lit| self.try_lit(!lit, budget));
            self.unwind(level);
            holds
        });
        let facts = self.trail.lits().to_vec();
        self.unwind(0);
        budget.spend(0).map(|()| facts)
    }

    pub(crate) fn propagate_root(&mut self, budget: &Budget) {
        if !self.refuted && self.propagate(budget) == Err(Halt::Conflict) {
            self.refute();
        }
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

    /// Backtracks without a trace in the phases or the order.
    pub(crate) fn unwind(&mut self, level: usize) {
        self.trail.backtrack(level, drop);
        self.propagated = self.propagated.min(self.trail.lits().len());
    }
}
