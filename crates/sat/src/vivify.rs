//! Vivification, which shortens good learned clauses (Luo et al., IJCAI 2017).
//!
//! For `a or b or c`, assume `not a` and then `not b`. If unit propagation meets a conflict by
//! then, `a or b` holds and replaces the clause. The theory takes no part, and no variable is
//! removed, so its atoms are safe.

use crate::Sat;
use crate::arena::ClauseRef;
use farkas_theory::{Budget, Lit, NoTheory, Reason};

impl Sat {
    /// At level 0, tries each good clause once, within a share of the propagations since last time.
    /// Replaced clauses are only marked, so garbage collection must follow.
    pub(crate) fn vivify(&mut self, budget: &Budget) {
        let since = self.statistics.propagations - self.inprocessing.vivified_at;
        let end = self.statistics.propagations + (since as f64 * self.tuning.vivify_share) as u64;
        let arena = &self.clauses.arena;
        let is_good = |&clause: &ClauseRef| {
            arena.is_learned(clause)
                && arena.glue(clause) <= self.tuning.tier_glue
                && arena.lits(clause).len() > 2
        };
        let mut candidates: Vec<_> = arena
            .iter_from(0)
            .filter(is_good)
            .filter(|&clause| !arena.was_vivified(clause))
            .collect();
        candidates.sort_by_key(|&clause| (arena.glue(clause), !clause));
        for clause in candidates {
            if self.refuted || self.statistics.propagations > end || budget.spend(16).is_err() {
                break;
            }
            self.clauses.arena.mark_vivified(clause);
            let shorter = self.shorten(clause, budget);
            self.unwind(0);
            match shorter[..] {
                _ if shorter.len() == self.clauses.arena.lits(clause).len() => continue,
                [] => self.refuted = true,
                [unit] if self.trail.is_assigned(unit.var()) => {}
                [unit] => {
                    self.trail.assign(unit, Reason::None);
                    self.propagate_root(budget);
                }
                _ => {
                    let (glue, new) = (
                        self.clauses.arena.glue(clause).min(shorter.len() as u32 - 1),
                        self.clauses.arena.end(),
                    );
                    self.clauses.add(&shorter, Some(glue));
                    self.clauses.arena.mark_vivified(new);
                }
            }
            self.clauses.arena.delete(clause);
        }
        self.inprocessing.vivified_at = self.statistics.propagations;
    }

    /// The literals of a clause that it cannot do without.
    fn shorten(&mut self, clause: ClauseRef, budget: &Budget) -> Vec<Lit> {
        let mut lits = self.clauses.arena.lits(clause).to_vec();
        if let Some(&fixed) = lits.iter().find(|&&lit| self.trail.is_true(lit)) {
            return vec![fixed];
        }
        lits.sort_by(|a, b| self.order.activity(b.var()).total_cmp(&self.order.activity(a.var())));
        let mut kept = Vec::new();
        for &lit in &lits {
            if self.trail.is_false(lit) {
                continue;
            }
            kept.push(lit);
            if !self.try_lit(!lit, budget) {
                if self.trace.is_some() && kept.len() < lits.len() {
                    self.analyze_probe(!lit);
                    return self.failed.iter().map(|&decision| !decision).collect();
                }
                return kept;
            }
        }
        if self.trace.is_some() && kept.len() < lits.len() {
            _ = self.trail.conflict(lits.iter().map(|&lit| !lit));
            self.analyze_to_decisions(&mut NoTheory);
            return self.failed.iter().map(|&decision| !decision).collect();
        }
        kept
    }
}
