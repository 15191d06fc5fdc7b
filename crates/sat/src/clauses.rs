//! The clause database: adding clauses, before and during the search, and choosing their two
//! watched literals.
//!
//! At level 0 any two unassigned literals will do. A clause that arrives in mid-search, such as a
//! theory lemma, may be unit or false already. It watches the literals that backtracking will free
//! first.

use crate::Sat;
use crate::arena::{Arena, ClauseRef};
use farkas_theory::{Lit, NoTheory, Reason, Theory};

/// An entry in a literal's watch list.
#[derive(Clone, Copy)]
pub struct Watch {
    /// Another literal of the clause; while it is true the clause need not be read.
    pub blocker: Lit,
    /// The clause's place, shifted left, with the low bit set if it has two literals.
    tagged: u32,
}

impl Watch {
    #[inline]
    pub fn is_binary(self) -> bool {
        self.tagged & 1 != 0
    }

    #[inline]
    pub fn clause(self) -> ClauseRef {
        self.tagged >> 1
    }
}

/// The clauses with their watch lists.
///
/// Invariants: each clause is in the watch lists of its first two literals, and in no other, even
/// when deleted, until the arena is compacted; a watch's blocker is a literal of its clause.
#[derive(Default)]
pub struct Clauses {
    pub arena: Arena,
    pub watches: Vec<Vec<Watch>>,
    scratch: Vec<Lit>,
}

impl Clauses {
    /// Stores and watches a clause, and returns the reason it gives for its first literal.
    pub fn add(&mut self, lits: &[Lit], glue: Option<u32>) -> Reason {
        let clause = self.arena.add(lits, glue);
        self.watch(clause);
        if lits.len() == 2 { Reason::Lit(!lits[1]) } else { Reason::Clause(clause) }
    }

    pub fn check_invariants(&self) {
        self.arena.check_invariants();
        let mut watched = Vec::new();
        for (list, lit) in self.watches.iter().zip((0..).map(Lit::from_code)) {
            for watch in list {
                let lits = self.arena.lits(watch.clause());
                assert!(lits[..2].contains(&lit) && lits.contains(&watch.blocker));
                assert_eq!(watch.is_binary(), lits.len() == 2);
                watched.push(watch.clause());
            }
        }
        watched.sort_unstable();
        assert!(watched.into_iter().eq(self.arena.iter_from(0).flat_map(|clause| [clause; 2])));
    }

    pub fn watch(&mut self, clause: ClauseRef) {
        assert!(clause >> 31 == 0, "clauses take less than 8 GB");
        let lits = self.arena.lits(clause);
        let tagged = clause << 1 | u32::from(lits.len() == 2);
        self.watches[lits[0].index()].push(Watch { blocker: lits[1], tagged });
        self.watches[lits[1].index()].push(Watch { blocker: lits[0], tagged });
    }
}

impl Sat {
    /// Adds a clause. The search must be at level 0, as after [`Sat::reset`].
    pub fn add_clause(&mut self, lits: &[Lit]) {
        debug_assert_eq!(self.trail.level(), 0);
        self.insert_clause(&mut NoTheory, lits, 0);
    }

    /// Adds a clause at any decision level, for good. If it would have implied a literal earlier, the
    /// search jumps back to there. A trace will know the clause by `tag`.
    #[inline]
    pub fn insert_clause(&mut self, theory: &mut impl Theory, lits: &[Lit], tag: u32) {
        self.adopt_vars();
        let mut clause = std::mem::take(&mut self.clauses.scratch);
        clause.clear();
        clause.extend_from_slice(lits);
        if self.normalize(&mut clause) {
            if let Some(trace) = &mut self.trace {
                trace.admit(lits, Some(tag), &clause);
            }
            match clause[..] {
                [] => self.refuted = true,
                [unit] => {
                    self.backtrack(theory, 0);
                    self.trail.assign(unit, Reason::None);
                }
                _ if self.trail.level() == 0 => drop(self.clauses.add(&clause, None)),
                _ => self.insert_late(theory, &mut clause),
            }
        }
        self.clauses.scratch = clause;
    }

    /// Watches a clause above level 0, as if it had been there all along.
    #[cold]
    fn insert_late(&mut self, theory: &mut impl Theory, clause: &mut [Lit]) {
        self.sort_for_watching(clause);
        let [first, second] = [clause[0], clause[1]];
        if self.trail.is_false(second) {
            let level = self.trail.level_of(second.var());
            let is_tie = self.trail.is_false(first) && self.trail.level_of(first.var()) == level;
            if !self.trail.is_true(first) || self.trail.level_of(first.var()) > level {
                self.backtrack(theory, level - usize::from(is_tie));
            }
        }
        let reason = self.clauses.add(clause, None);
        if self.trail.is_false(second) && !self.trail.is_true(first) {
            self.trail.assign(first, reason);
        }
    }

    /// Puts the literals that are not false first, and then those that became false last.
    fn sort_for_watching(&self, clause: &mut [Lit]) {
        let trail = &self.trail;
        let falsified_at =
            |lit: Lit| if trail.is_false(lit) { trail.level_of(lit.var()) } else { usize::MAX };
        clause.sort_by_key(|&lit| std::cmp::Reverse(falsified_at(lit)));
    }

    /// Drops repeated literals and those false at level 0; `false` if the clause always holds.
    fn normalize(&self, clause: &mut Vec<Lit>) -> bool {
        let trail = &self.trail;
        let fixed = |lit: Lit| trail.is_true(lit) && trail.level_of(lit.var()) == 0;
        if clause.iter().any(|&lit| fixed(lit)) {
            return false;
        }
        clause.retain(|&lit| !fixed(!lit));
        clause.sort_unstable();
        clause.dedup();
        clause.windows(2).all(|pair| pair[0] != !pair[1])
    }

    /// Adds a theory lemma under any assignment. Returns `false` if the lemma is false, leaving
    /// it as the conflict to analyse.
    ///
    /// A lemma that was already unit at an earlier level implies its literal at the current one.
    /// Backtracking may then lose the implication, but never a conflict: the literal is watched.
    pub(crate) fn add_lemma(&mut self, theory: &mut impl Theory, mut lemma: Vec<Lit>) -> bool {
        let written = self.trace.is_some().then(|| lemma.clone());
        if !self.normalize(&mut lemma) {
            return true;
        }
        if let Some((trace, written)) = self.trace.as_mut().zip(written) {
            trace.admit(&written, None, &lemma);
        }
        if let [unit] = lemma[..] {
            self.backtrack(theory, 0);
            self.trail.assign(unit, Reason::None);
            return true;
        }
        self.sort_for_watching(&mut lemma);
        if lemma.first().is_none_or(|&lit| self.trail.is_false(lit)) {
            self.trail.conflict(lemma.iter().map(|&lit| !lit));
            return false;
        }
        let reason = self.clauses.add(&lemma, Some(lemma.len() as u32 - 1));
        if self.trail.is_false(lemma[1]) && !self.trail.is_true(lemma[0]) {
            self.trail.assign(lemma[0], reason);
        }
        true
    }
}
