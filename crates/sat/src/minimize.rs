//! Recursive clause minimisation (Sörensson and Biere, SAT 2009), with an explicit stack.
//!
//! If `a` implied `b`, then the learned clause `not a or not b or c` says no more than
//! `not a or c`. So a literal is dropped if every path back through the reasons ends in another
//! literal of the clause. Verdicts are cached on the variables, so each reason is read at most
//! once.

use crate::Sat;
use crate::analyze::Mark;
use farkas_theory::{Lit, Reason, Theory};

impl Sat {
    /// Minimises the learned clause, whose levels have just been stamped.
    pub(crate) fn minimize(&mut self, theory: &mut impl Theory) {
        let mut kept = 1;
        for position in 1..self.analysis.learned.len() {
            let lit = self.analysis.learned[position];
            if !self.is_redundant(theory, !lit) {
                self.analysis.learned[kept] = lit;
                kept += 1;
            }
        }
        self.analysis.learned.truncate(kept);
    }

    /// Whether every path back from a true literal ends in the learned clause.
    fn is_redundant(&mut self, theory: &mut impl Theory, lit: Lit) -> bool {
        if self.trail.reason(lit.var()) == Reason::None {
            return false;
        }
        self.push_causes(theory, lit);
        loop {
            let analysis = &mut self.analysis;
            while let Some((var, _)) = analysis.path.pop_if(|step| step.1 == analysis.causes.len())
            {
                analysis.mark(var, Mark::Redundant);
            }
            let Some(cause) = analysis.causes.pop() else { return true };
            let (var, level) = (cause.var(), self.trail.level_of(cause.var()));
            let mark = analysis.marks[var.index()];
            if level == 0 || mark == Mark::Seen || mark == Mark::Redundant {
                continue;
            }
            // A level that the clause does not mention leads back to its decision.
            let foreign = analysis.level_stamps[level] != analysis.stamp;
            if mark == Mark::Needed || foreign || self.trail.reason(var) == Reason::None {
                while let Some((var, _)) = analysis.path.pop() {
                    analysis.mark(var, Mark::Needed);
                }
                analysis.causes.clear();
                return false;
            }
            analysis.path.push((var, analysis.causes.len()));
            self.push_causes(theory, cause);
        }
    }
}
