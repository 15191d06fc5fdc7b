//! Forgetting learned clauses. A clause's glue or LBD (literal block distance), the number of
//! decision levels in it, predicts its use (Audemard and Simon, IJCAI 2009). The lowest tier stays,
//! and the others must keep taking part in conflicts.

use crate::arena::ClauseRef;
use crate::{Sat, Statistics};
use farkas_theory::{Lit, Reason};

impl Sat {
    /// Drops satisfied clauses and the worst of the unused learned ones.
    pub(crate) fn reduce(&mut self) {
        self.statistics.reductions += 1;
        let Statistics { conflicts, reductions, .. } = self.statistics;
        self.inprocessing.postpone_reduction(conflicts, reductions, &self.tuning);
        self.forget_root_reasons(0);
        let mut unused = Vec::new();
        let mut clause = 0;
        while clause < self.clauses.arena.end() {
            if self.age(clause) {
                let arena = &self.clauses.arena;
                unused.push((arena.glue(clause), arena.lits(clause).len(), !clause));
            }
            clause = self.clauses.arena.next(clause);
        }
        unused.sort_unstable();
        let kept = (unused.len() as f64 * (1.0 - self.tuning.reduce_share)) as usize;
        for &(_, _, inverted) in &unused[kept..] {
            self.clauses.arena.delete(!inverted);
        }
        self.collect_garbage();
        self.check_invariants_at(reductions);
    }

    /// Analysis never reads the reasons of level 0, so their clauses are free to go.
    pub(crate) fn forget_root_reasons(&mut self, from: usize) {
        for position in from..self.trail.level_end(0) {
            self.trail.set_reason(self.trail.lits()[position].var(), Reason::None);
        }
    }

    /// Deletes a clause that is satisfied for good; otherwise says whether it may be forgotten.
    fn age(&mut self, clause: ClauseRef) -> bool {
        let (arena, trail) = (&mut self.clauses.arena, &self.trail);
        let lits = arena.lits(clause);
        if arena.is_deleted(clause) {
            return false;
        }
        if trail.is_true(lits[0]) && trail.reason(lits[0].var()) == Reason::Clause(clause) {
            return false;
        }
        // With a trace, a pop takes back literals of level 0.
        let are_roots_final = self.trace.is_none() || self.scopes.is_empty();
        let is_root = |&lit: &Lit| trail.is_true(lit) && trail.level_of(lit.var()) == 0;
        if (are_roots_final || arena.is_learned(clause)) && lits.iter().any(is_root) {
            arena.delete(clause);
            return false;
        }
        if !arena.is_learned(clause) || arena.glue(clause) <= self.tuning.core_glue {
            return false;
        }
        let lives = arena.lives(clause);
        arena.rate(clause, arena.glue(clause), lives.saturating_sub(1));
        lives == 0
    }

    /// Compacts the arena and rebuilds the watch lists, binary clauses first.
    fn collect_garbage(&mut self) {
        let (trail, end) = (&mut self.trail, self.clauses.arena.end());
        let mut scopes = self.scopes.iter_mut().peekable();
        self.clauses.arena.compact(0, |from, to, lits: &[Lit]| {
            while let Some(scope) = scopes.next_if(|scope| scope.first_clause == from) {
                scope.first_clause = to;
            }
            if lits.first().is_some_and(|lit| trail.reason(lit.var()) == Reason::Clause(from)) {
                trail.set_reason(lits[0].var(), Reason::Clause(to));
            }
        });
        for scope in scopes {
            debug_assert_eq!(scope.first_clause, end);
            scope.first_clause = self.clauses.arena.end();
        }
        self.clauses.watches.iter_mut().for_each(Vec::clear);
        for binary in [true, false] {
            let mut clause = 0;
            while clause < self.clauses.arena.end() {
                if (self.clauses.arena.lits(clause).len() == 2) == binary {
                    self.clauses.watch(clause);
                }
                clause = self.clauses.arena.next(clause);
            }
        }
    }
}
