//! Conflict analysis: learning the first-UIP clause (Marques-Silva and Sakallah, 1999; Zhang,
//! Madigan, Moskewicz and Malik, ICCAD 2001).
//!
//! A conflict is a set of true literals that cannot all hold. The newest is replaced by the
//! literals that implied it, again and again, until only one of the current decision level is left:
//! the first unique implication point (UIP).
//!
//! ```text
//! a holds from an earlier level; d is decided; d implies u; u implies x; u and a imply y
//! the conflict {x, y} becomes {x, u, a}, then {u, a}: learn (not u or not a)
//! ```
//!
//! The search then backjumps to the level of `a`, where the new clause implies `not u`. The same
//! walk, continued to the decisions, finds the assumptions behind a failure: an unsat core.

use crate::Sat;
use crate::arena::ClauseRef;
use farkas_theory::{Lit, Reason, Theory, Var};

/// What analysis knows about a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Unseen,
    /// Resolved on, or in the learned clause.
    Seen,
    /// Implied by the learned clause's literals.
    Redundant,
    /// Known not to be implied by them.
    Needed,
}

/// Scratch space. Invariant: between conflicts every mark is `Unseen`.
#[derive(Default)]
pub struct Analysis {
    pub marks: Vec<Mark>,
    pub marked: Vec<Var>,
    pub learned: Vec<Lit>,
    pub causes: Vec<Lit>,
    /// Literals being minimised, each with the length of `causes` below its own causes.
    pub path: Vec<(Var, usize)>,
    /// For each level, the value of `stamp` when it was last met.
    pub level_stamps: Vec<u64>,
    pub stamp: u64,
}

impl Analysis {
    pub fn resize(&mut self, vars: usize) {
        self.marks.resize(vars, Mark::Unseen);
    }

    #[inline]
    pub fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var.index()] = mark;
        self.marked.push(var);
    }

    pub fn check_invariants(&self) {
        assert!(self.marked.is_empty() && self.path.is_empty());
        assert!(self.marks.iter().all(|&mark| mark == Mark::Unseen));
    }

    fn clear(&mut self) {
        for var in self.marked.drain(..) {
            self.marks[var.index()] = Mark::Unseen;
        }
    }

    /// The number of distinct levels, none above `top`, which it leaves stamped.
    #[inline]
    fn count_levels(
        stamps: &mut Vec<u64>,
        stamp: u64,
        top: usize,
        levels: impl Iterator<Item = usize>,
    ) -> u32 {
        if stamps.len() <= top {
            stamps.resize(top + 1, 0);
        }
        levels.filter(|&level| std::mem::replace(&mut stamps[level], stamp) != stamp).count() as u32
    }
}

impl Sat {
    /// Learns from the conflict recorded on the trail, jumps back and asserts what it learned.
    /// Returns the number of literals that it has looked at, roughly.
    pub(crate) fn learn(&mut self, theory: &mut impl Theory) -> usize {
        self.statistics.conflicts += 1;
        self.analysis.causes.clear();
        self.analysis.causes.extend_from_slice(self.trail.conflict_causes());
        // A theory may notice a conflict long after the level that caused it.
        let levels = self.analysis.causes.iter().map(|lit| self.trail.level_of(lit.var()));
        let level = levels.max().unwrap_or(0);
        self.backtrack(theory, level);
        if level == 0 {
            self.refute();
            return 0;
        }
        if self.restarts.is_stable() {
            self.phases.record(&self.trail.lits()[..self.trail.level_end(level - 1)]);
        }
        self.resolve_to_uip(theory);
        let glue = self.stamp_learned_levels() - 1;
        self.minimize(theory);
        if let Some(trace) = &mut self.trace {
            trace.derive(&self.analysis.learned, self.trail.conflict_causes());
        }
        let work = self.trail.conflict_causes().len() + 4 * self.analysis.marked.len();
        self.analysis.clear();
        self.order.decay(self.restarts.decay(&self.tuning));
        self.restarts.record(glue, &self.tuning);
        self.assert_learned(theory, glue);
        self.check_invariants_at(self.statistics.conflicts);
        if let Some(exchange) = &mut self.exchange {
            let (learned, tuning) = (&self.analysis.learned, &self.tuning);
            if glue <= tuning.shared_glue && learned.len() <= tuning.shared_length {
                exchange.export(learned);
            }
            if self.statistics.conflicts.is_multiple_of(tuning.trade_interval.max(1)) {
                exchange.trade(&mut self.trail);
            }
        }
        work
    }

    /// Resolves the causes until one literal of the current level is left, first in `learned`.
    fn resolve_to_uip(&mut self, theory: &mut impl Theory) {
        self.analysis.learned.clear();
        self.analysis.learned.push(Lit::from_code(0));
        let (mut open, mut position) = (0, self.trail.lits().len());
        loop {
            while let Some(cause) = self.analysis.causes.pop() {
                let (var, level) = (cause.var(), self.trail.level_of(cause.var()));
                debug_assert!(self.trail.is_true(cause));
                if level == 0 || self.analysis.marks[var.index()] != Mark::Unseen {
                    continue;
                }
                self.analysis.mark(var, Mark::Seen);
                self.order.bump(var);
                if level == self.trail.level() {
                    open += 1;
                } else {
                    self.analysis.learned.push(!cause);
                }
            }
            let seen = |lit: &Lit| self.analysis.marks[lit.var().index()] == Mark::Seen;
            position =
                self.trail.lits()[..position].iter().rposition(seen).expect("an open literal");
            let lit = self.trail.lits()[position];
            open -= 1;
            if open == 0 {
                self.analysis.learned[0] = !lit;
                return;
            }
            if let Reason::Clause(clause) = self.trail.reason(lit.var()) {
                self.bump_clause(clause);
            }
            self.push_causes(theory, lit);
        }
    }

    /// Appends to `causes` the true literals that implied `lit`.
    #[inline]
    pub(crate) fn push_causes(&mut self, theory: &mut impl Theory, lit: Lit) {
        let (start, causes) = (self.analysis.causes.len(), &mut self.analysis.causes);
        match self.trail.reason(lit.var()) {
            Reason::None => {}
            Reason::Lit(cause) => causes.push(cause),
            Reason::Clause(clause) => {
                causes.extend(self.clauses.arena.lits(clause)[1..].iter().map(|&l| !l))
            }
            Reason::Theory(token) => theory.explain(lit, token, causes),
        }
        if let Some(trace) = &mut self.trace {
            trace.reason(lit, &causes[start..]);
        }
    }

    fn stamp_learned_levels(&mut self) -> u32 {
        let Analysis { learned, level_stamps, stamp, .. } = &mut self.analysis;
        *stamp += 1;
        let levels = learned.iter().map(|lit| self.trail.level_of(lit.var()));
        Analysis::count_levels(level_stamps, *stamp, self.trail.level(), levels)
    }

    /// Notes that a clause took part in a conflict, and lowers its glue if that has improved.
    pub(crate) fn bump_clause(&mut self, clause: ClauseRef) {
        let arena = &mut self.clauses.arena;
        if !arena.is_learned(clause) || arena.glue(clause) <= self.tuning.core_glue {
            return;
        }
        let Analysis { level_stamps, stamp, .. } = &mut self.analysis;
        *stamp += 1;
        let levels = arena.lits(clause).iter().map(|lit| self.trail.level_of(lit.var()));
        let glue = Analysis::count_levels(level_stamps, *stamp, self.trail.level(), levels);
        let glue = glue.min(arena.glue(clause));
        arena.rate(clause, glue, 1 + u32::from(glue <= self.tuning.tier_glue));
    }

    /// Backjumps to the second highest level in the learned clause, where it implies its first
    /// literal.
    fn assert_learned(&mut self, theory: &mut impl Theory, glue: u32) {
        let learned = &mut self.analysis.learned;
        let asserted = learned[0];
        debug_assert!(learned.iter().all(|&lit| self.trail.is_false(lit)));
        debug_assert_eq!(self.trail.level_of(asserted.var()), self.trail.level());
        let Some(latest) =
            (1..learned.len()).max_by_key(|&i| self.trail.level_of(learned[i].var()))
        else {
            self.backtrack(theory, 0);
            return self.trail.assign(asserted, Reason::None);
        };
        learned.swap(1, latest);
        let level = self.trail.level_of(learned[1].var());
        debug_assert!(level < self.trail.level(), "the first UIP is alone on its level");
        self.backtrack(theory, level);
        let reason = self.clauses.add(&self.analysis.learned, Some(glue));
        self.trail.assign(asserted, reason);
    }

    /// Follows `causes` back to decisions, and appends those to `failed`.
    pub(crate) fn trace_causes(&mut self, theory: &mut impl Theory) {
        while let Some(lit) = self.analysis.causes.pop() {
            let var = lit.var();
            if self.trail.level_of(var) == 0 || self.analysis.marks[var.index()] != Mark::Unseen {
                continue;
            }
            self.analysis.mark(var, Mark::Seen);
            match self.trail.reason(var) {
                Reason::None => self.failed.push(lit),
                _ => self.push_causes(theory, lit),
            }
        }
        self.analysis.clear();
    }
}
