//! Craig interpolants for a sequence of formulas (Craig, 1957).
//!
//! If `A ∧ B` is unsatisfiable, an interpolant is a formula that follows from `A`, contradicts `B`,
//! and has only variables and functions that both have. For `x < a ∧ a < y` and `y < x`, one is
//! `x < y`. Model checkers use them as candidates for invariants.
//!
//! A sequence has one for each cut into a prefix `A` and the rest `B`. Without functions, all of them
//! are read off one [refutation]. Otherwise each is found from the one before, by a
//! [reduction](ackermann) to that case.

mod ackermann;
mod equations;
mod prepare;
mod purify;
mod refutation;
mod symbols;

use crate::build::subterms;
use crate::{Failure, Reasoner, Result};
use farkas_term::{Op, Sort, TermId};

impl Reasoner<'_> {
    /// For each place between two formulas, one over the symbols that occur on both sides. It
    /// follows from the one before and the formula between them, and contradicts all formulas after.
    pub fn interpolants(&mut self, parts: &[TermId]) -> Result<Vec<TermId>> {
        let parts = parts.iter().map(|&part| self.eliminate(part)).collect::<Result<Vec<_>>>()?;
        let all = subterms(self.terms, &parts, |_| true, self.budget)?;
        let is_structured =
            |&term: &TermId| matches!(self.terms.sort(term), Sort::Array(_) | Sort::Datatype(_));
        if all.iter().any(is_structured) {
            return Err(Failure::Unsupported(
                "interpolants are not supported for formulas with arrays or datatypes",
            ));
        } else if all.iter().any(|&term| self.terms.is_nonlinear(term)) {
            return Err(Failure::Unsupported("interpolants are not supported for nonlinear terms"));
        } else if !all.iter().any(|&term| purify::is_foreign(self.terms, term)) {
            return self.interpolate_without_functions(&parts);
        }
        let mut solver = self.solver();
        parts.iter().for_each(|&part| solver.assert(part));
        if self.check(&mut solver, &[])? {
            return Err(Failure::Satisfiable);
        }
        let mut interpolants = vec![TermId::TRUE];
        for cut in 1..parts.len() {
            let before = self.join(Op::And, vec![interpolants[cut - 1], parts[cut - 1]])?;
            let after = self.join(Op::And, parts[cut..].to_vec())?;
            interpolants.push(self.interpolate_with_functions([before, after])?);
        }
        Ok(interpolants.split_off(1))
    }

    fn interpolate_without_functions(&mut self, parts: &[TermId]) -> Result<Vec<TermId>> {
        let prepared = self.simplify_apart(parts)?;
        self.read_off_refutation(&prepared)
    }
}
