//! Scopes, which reclaim the variables and clauses added inside them.
//!
//! What was learned about older variables survives a pop. That is sound if each clause added in a
//! scope either defines a variable, or contains the negation of a selector: a variable of that
//! scope, which is assumed in every search and occurs nowhere positively. Anything learned from
//! such a clause contains the negated selector too, and goes with it.

use crate::Sat;
use crate::arena::ClauseRef;
use farkas_theory::Lit;

pub struct Scope {
    vars: usize,
    units: usize,
    pub first_clause: ClauseRef,
}

impl Sat {
    /// Opens a scope, at level 0.
    pub fn push(&mut self) {
        debug_assert_eq!(self.trail.level(), 0);
        let (vars, units) = (self.trail.var_count(), self.trail.lits().len());
        self.scopes.push(Scope { vars, units, first_clause: self.clauses.arena.end() });
    }

    /// Closes the innermost scope, at level 0, in time proportional to what it touched. The trail
    /// keeps the literals it had at the push, followed by later ones on surviving variables.
    pub fn pop(&mut self) {
        let scope = self.scopes.pop().expect("an open scope");
        self.adopt_vars();
        self.forget_root_reasons(scope.units);
        let survives = |lit: &Lit| lit.var().index() < scope.vars;
        let arena = &mut self.clauses.arena;
        let mut watched = Vec::new();
        let mut clause = scope.first_clause;
        while clause < arena.end() {
            watched.extend(arena.lits(clause)[..2].iter().copied().filter(survives));
            if !arena.is_learned(clause) || !arena.lits(clause).iter().all(survives) {
                arena.delete(clause);
            }
            clause = arena.next(clause);
        }
        arena.compact(scope.first_clause, |_, _, _| {});
        watched.sort_unstable();
        watched.dedup();
        for lit in watched {
            self.clauses.watches[lit.index()].retain(|watch| watch.clause() < scope.first_clause);
        }
        let survivors: Vec<_> = self.clauses.arena.iter_from(scope.first_clause).collect();
        survivors.into_iter().for_each(|clause| self.clauses.watch(clause));
        self.trail.truncate(scope.vars, scope.units);
        self.propagated = self.propagated.min(scope.units);
        self.resize(scope.vars);
    }
}
