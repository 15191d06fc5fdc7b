//! Incremental solving with `push` and `pop`, by selector variables, also called activation
//! literals (Eén and Sörensson, 2003). A pop reclaims the variables and clauses added inside its
//! scope.
//!
//! What was learned about older variables survives a pop. That is sound if each clause added in a
//! scope either defines a variable, or contains the negation of a selector: a variable of that
//! scope, which is assumed in every search and occurs nowhere positively. Anything learned from
//! such a clause contains the negated selector too, and goes with it.
//!
//! With a trace nothing survives, since its derivation may mention variables that are gone.

use crate::arena::ClauseRef;
use crate::{Sat, trace};
use farkas_theory::Lit;

pub struct Scope {
    vars: usize,
    units: usize,
    pub first_clause: ClauseRef,
    was_refuted: bool,
    trace: trace::Mark,
}

impl Sat {
    /// Opens a scope, at level 0. With a trace, [`Sat::settle`] must come first.
    pub fn push(&mut self) {
        debug_assert_eq!(self.trail.level(), 0);
        let (vars, units) = (self.trail.var_count(), self.trail.lits().len());
        let trace = self.trace.as_ref().map(|trace| trace.mark()).unwrap_or_default();
        let (first_clause, was_refuted) = (self.clauses.arena.end(), self.refuted);
        self.scopes.push(Scope { vars, units, first_clause, was_refuted, trace });
    }

    /// Closes the innermost scope, at level 0, in time proportional to what it touched. The trail
    /// keeps the literals it had at the push, followed by later ones on surviving variables.
    pub fn pop(&mut self) {
        debug_assert_eq!(self.trail.level(), 0);
        let scope = self.scopes.pop().expect("an open scope");
        self.adopt_vars();
        self.forget_root_reasons(scope.units);
        let survives = |lit: &Lit| lit.var().index() < scope.vars;
        let arena = &mut self.clauses.arena;
        let mut watched = Vec::new();
        let mut clause = scope.first_clause;
        while clause < arena.end() {
            watched.extend(arena.lits(clause)[..2].iter().copied().filter(survives));
            let is_kept = self.trace.is_none() && arena.is_learned(clause);
            if !is_kept || !arena.lits(clause).iter().all(survives) {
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
        if let Some(trace) = &mut self.trace {
            trace.truncate(scope.trace);
            self.refuted = scope.was_refuted;
            self.trail.unassign_from(scope.units, |lit| self.order.insert(lit.var()));
        }
        self.trail.truncate(scope.vars, scope.units);
        self.propagated = self.propagated.min(scope.units);
        self.resize(scope.vars);
        self.check_invariants_at(1);
    }
}
