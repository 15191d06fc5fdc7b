//! Checks, and what they leave behind: a model or an unsat core.

use super::Solver;
use crate::{Answer, Bool, Core, Error, Model};
use farkas_stack::StoredModel;

impl Solver {
    /// Decides whether all assertions can hold together, and if there are objectives, finds the best
    /// way in which they do.
    pub fn check(&mut self) -> Result<Answer, Error> {
        self.check_assuming(&[])
    }

    /// Decides the assertions together with formulas that are required in this check only.
    pub fn check_assuming(&mut self, assumptions: &[Bool]) -> Result<Answer, Error> {
        let stored = assumptions.iter().map(|formula| self.intern(formula.as_ref()));
        let stored = stored.collect::<Result<Vec<_>, _>>()?;
        let answer = self.stack.check(stored)?;
        if self.stack.proofs.are_checked && self.stack.is_refuted() {
            return self.proof().map_or_else(|error| self.stack.withhold(error), |_| Ok(answer));
        }
        Ok(answer)
    }

    /// The values that the last check found. If it had objectives and was stopped, they are the best
    /// so far. After [`Reason::Incomplete`](crate::Reason::Incomplete) there may be a *candidate*, which
    /// satisfies the instances that were made, but perhaps not the quantifiers or the nonlinear terms.
    pub fn model(&mut self) -> Result<Model, Error> {
        let StoredModel { terms, values, .. } = self.stack.stored_model()?;
        Ok(Model::new(terms, values, &self.interner))
    }

    /// The core that the last check found. It costs nothing, and may have members to spare.
    pub fn core(&self) -> Result<Core, Error> {
        self.stack.core()
    }

    /// A core from which no member can be left out. This takes up to one check for each member,
    /// under the limits of a single check; if they are reached, it gives the best core so far.
    pub fn minimal_core(&mut self) -> Result<Core, Error> {
        self.stack.minimal_core()
    }
}
