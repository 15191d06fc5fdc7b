//! Craig interpolants for a sequence of formulas.
//!
//! All of them are read off one refutation. Where that has no such reading, each is found from the
//! one before by projection alone.

mod refutation;
mod symbols;

use crate::{Failure, Reasoner, Result};
use farkas_proof::Proof;
use farkas_term::{Op, TermId};
use rustc_hash::{FxHashMap, FxHashSet};
use symbols::Symbols;

impl Reasoner<'_> {
    /// For each place between two formulas, one over the variables that occur on both sides. It
    /// follows from the one before and the formula between them, and contradicts all formulas after.
    pub fn interpolants(&mut self, parts: &[TermId]) -> Result<Vec<TermId>> {
        let parts = parts.iter().map(|&part| self.eliminate(part)).collect::<Result<Vec<_>>>()?;
        let prepared = self.with_private_copies(&parts)?;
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

    /// Only a variable of one part may be replaced by its definition, and modular arithmetic needs that
    /// where it is defined by cases. So its first part gets a copy, tied to it by two bounds.
    fn with_private_copies(&mut self, parts: &[TermId]) -> Result<Vec<TermId>> {
        let defined =
            Proof::new(self.terms, self.config.tuning).defined_by_cases(parts, self.budget)?;
        let (symbols, mut parts) = (Symbols::new(self.terms, parts), parts.to_vec());
        self.budget.tick(16 * self.terms.len())?;
        let mut copies = vec![FxHashMap::default(); parts.len()];
        for variable in defined.into_iter().filter(|&variable| !symbols.is_private(variable)) {
            let copy = self.terms.new_var(self.terms.sort(variable));
            copies[symbols.first_part(variable)].insert(variable, copy);
        }
        for (part, copies) in parts.iter_mut().zip(copies).filter(|pair| !pair.1.is_empty()) {
            let mut conjuncts = vec![self.replace(*part, copies.clone(), |_, _| true)?];
            for (variable, copy) in copies {
                conjuncts.push(self.app(Op::Le, &[variable, copy, variable])?);
            }
            *part = self.join(Op::And, conjuncts)?;
        }
        Ok(parts)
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
            let model = inside.model(self.terms);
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
