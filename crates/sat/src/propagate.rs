//! Unit propagation with two watched literals (Moskewicz et al., DAC 2001). A clause can imply
//! nothing while two of its literals are not false, so it is visited only when one of two chosen
//! ones becomes false. Backtracking leaves the watches as they are.
//!
//! Blocking literals and binary clauses are settled from the watch list alone. The search for a
//! new watch resumes where it last ended, which keeps long clauses linear (Gent, JAIR 2013).

use crate::Sat;
use crate::arena::ClauseRef;
use farkas_theory::{Budget, Halt, Lit, Reason, Trail};

impl Sat {
    /// Propagates to a fixed point or a conflict.
    pub(crate) fn propagate(&mut self, budget: &Budget) -> Result<(), Halt> {
        let (start, mut work) = (self.propagated, 0);
        let mut conflict = None;
        while conflict.is_none() && self.propagated < self.trail.lits().len() {
            let falsified = !self.trail.lits()[self.propagated];
            self.propagated += 1;
            work += 6 + self.clauses.watches[falsified.index()].len() as u64;
            conflict = self.visit_watches(falsified);
        }
        self.statistics.propagations += (self.propagated - start) as u64;
        let within_budget = budget.spend(work);
        let Some(clause) = conflict else { return Ok(within_budget?) };
        self.bump_clause(clause);
        Err(self.trail.conflict(self.clauses.arena.lits(clause).iter().map(|&lit| !lit)))
    }

    /// Visits the clauses that watch a false literal, and returns one that is false, if any.
    #[inline]
    fn visit_watches(&mut self, falsified: Lit) -> Option<ClauseRef> {
        let trail = &mut self.trail;
        let mut list = std::mem::take(&mut self.clauses.watches[falsified.index()]);
        let (mut read, mut kept, mut conflict) = (0, 0, None);
        while read < list.len() {
            let mut watch = list[read];
            list[kept] = watch;
            (read, kept) = (read + 1, kept + 1);
            if trail.is_true(watch.blocker) {
                continue;
            }
            let mut reason = Reason::Lit(!falsified);
            if !watch.is_binary() {
                let (resume, lits) = self.clauses.arena.parts_mut(watch.clause());
                debug_assert!(lits[..2].contains(&falsified));
                watch.blocker = Lit::from_code(lits[0].code() ^ lits[1].code() ^ falsified.code());
                list[kept - 1] = watch;
                if trail.is_true(watch.blocker) {
                    continue;
                }
                if let Some(position) = find_watch(trail, lits, resume.index()) {
                    *resume = Lit::from_code(position as u32);
                    (lits[0], lits[1], lits[position]) = (watch.blocker, lits[position], falsified);
                    self.clauses.watches[lits[1].index()].push(watch);
                    kept -= 1;
                    continue;
                }
                (lits[0], lits[1]) = (watch.blocker, falsified);
                debug_assert!(lits[1..].iter().all(|&lit| trail.is_false(lit)));
                reason = Reason::Clause(watch.clause());
            }
            if trail.is_false(watch.blocker) {
                conflict = Some(watch.clause());
                break;
            }
            trail.assign(watch.blocker, reason);
        }
        if kept < read {
            list.drain(kept..read);
        }
        self.clauses.watches[falsified.index()] = list;
        conflict
    }
}

/// The position of an unwatched literal that is not false, looking from `resume` round.
#[inline]
fn find_watch(trail: &Trail, lits: &[Lit], resume: usize) -> Option<usize> {
    let open = |&lit: &Lit| !trail.is_false(lit);
    let later = lits[resume..].iter().position(open).map(|offset| resume + offset);
    later.or_else(|| lits[2..resume].iter().position(open).map(|offset| 2 + offset))
}
