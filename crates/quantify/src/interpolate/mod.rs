//! Craig interpolants for a sequence of formulas (Craig, 1957).
//!
//! If `A ∧ B` is unsatisfiable, an interpolant is a formula that follows from `A`, contradicts `B`,
//! and has only variables that both have. For `x < a ∧ a < y` and `y < x`, one is `x < y`. Model
//! checkers use them as candidates for invariants.
//!
//! A sequence has one for each cut into a prefix `A` and the rest `B`. All of them are read off one
//! refutation. Where that has no such reading, each is found from the one before by projection
//! alone.

mod prepare;
mod refutation;
mod symbols;

use crate::{Failure, Reasoner, Result};

use farkas_term::{Op, TermId};
use rustc_hash::FxHashSet;

impl Reasoner<'_> {
    /// For each place between two formulas, one over the variables that occur on both sides. It
    /// follows from the one before and the formula between them, and contradicts all formulas after.
    pub fn interpolants(&mut self, parts: &[TermId]) -> Result<Vec<TermId>> {
        let parts = parts.iter().map(|&part| self.eliminate(part)).collect::<Result<Vec<_>>>()?;
        let prepared = self.simplify_apart(&parts)?;
        if let Some(interpolants) = self.read_off_refutation(&prepared)? {
            return Ok(interpolants);
        }
        let mut interpolants = vec![TermId::TRUE];
        for cut in 1..parts.len() {
            let before = self.join(Op::And, vec![interpolants[cut - 1], parts[cut - 1]])?;
            interpolants.push(self.separate(before, &parts[cut..])?);
        }
        Ok(interpolants.split_off(1))
    }

    /// Covers the models of `before` with projections, each cut down to what `after` contradicts.
    fn separate(&mut self, before: TermId, after: &[TermId]) -> Result<TermId> {
        let later: FxHashSet<_> =
            crate::build::subterms(self.terms, after, |_| true, self.budget)?.into_iter().collect();
        let is_local = |term| self.terms.op(term) == Op::Var && !later.contains(&term);
        let hidden = self.dependents(&[before], is_local)?;
        let (mut inside, mut outside, mut cubes) = (self.solver(), self.solver(), Vec::new());
        inside.assert(before);
        after.iter().for_each(|&part| outside.assert(part));
        while self.check(&mut inside, &[])? {
            let model = inside.model();
            let cube = self.project(&[before], &model, &|term| hidden.contains(&term))?;
            if self.check(&mut outside, &cube)? {
                return Err(Failure::Satisfiable);
            }
            cubes.push(outside.failed_assumptions().iter().map(|&at| cube[at]).collect());
            inside.assert(self.normal_form(&cubes[cubes.len() - 1..], false)?);
        }
        self.normal_form(&cubes, true)
    }
}
