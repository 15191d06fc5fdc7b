//! What the parts of the search must agree on, checked now and then in debug builds.

use crate::Sat;
use farkas_theory::{Reason, should_check};

impl Sat {
    /// Checks all invariants, if they are due at this step of some count.
    #[inline]
    pub(crate) fn check_invariants_at(&self, step: u64) {
        if should_check(step, || self.trail.var_count() + self.clauses.arena.end() as usize) {
            self.check_invariants();
        }
    }

    fn check_invariants(&self) {
        self.trail.check_invariants();
        self.clauses.check_invariants();
        self.order.check_invariants();
        self.analysis.check_invariants();
        assert!(self.propagated <= self.trail.lits().len());
        assert!(self.scopes.is_sorted_by_key(|scope| scope.first_clause));
        for &lit in &self.trail.lits()[self.trail.level_end(0)..] {
            if let Reason::Clause(clause) = self.trail.reason(lit.var()) {
                let lits = self.clauses.arena.lits(clause);
                assert_eq!(lits[0], lit);
                assert!(lits[1..].iter().all(|&other| self.trail.is_false(other)));
            }
        }
    }
}
