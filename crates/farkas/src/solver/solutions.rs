//! Enumerates solutions (projected AllSAT): after each model, a blocking clause demands that one
//! of the chosen terms take another value.

use super::Solver;
use crate::{Answer, Error, Model, Term};
use farkas_stack::too_large;
use farkas_term::{Op, TermId};
use std::iter::FusedIterator;

/// The iterator of [`Solver::solutions`]. When it is dropped, the solver has its old assertions.
#[derive(Debug)]
#[must_use = "no solution is sought until one is asked for"]
pub struct Solutions<'a> {
    solver: &'a mut Solver,
    chosen: Vec<(Term, TermId)>,
    ended: bool,
}

impl Solver {
    /// Yields one model for each combination of values that the `chosen` terms can take.
    ///
    /// There may be infinitely many. Each takes one check; if that has no answer, the last item is
    /// [`Error::Unknown`]. To choose terms of several sorts, convert them to [`Term`]. With
    /// objectives, each model is the best of those that are left. The elements of uninterpreted
    /// sorts cannot be listed, so a value that has one is an error.
    ///
    /// ```
    /// use farkas::{Int, Solver};
    ///
    /// let (x, y) = (Int::var("x"), Int::var("y"));
    /// let mut solver = Solver::new();
    /// solver.assert(x.ge(0) & x.lt(3) & y.gt(&x))?;
    /// let mut values = Vec::new();
    /// for model in solver.solutions([&x])? {
    ///     values.push(model?.int(&x)?);
    /// }
    /// values.sort();
    /// assert_eq!(values, [0.into(), 1.into(), 2.into()]);
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn solutions(
        &mut self,
        chosen: impl IntoIterator<Item = impl Into<Term>>,
    ) -> Result<Solutions<'_>, Error> {
        self.push()?;
        let mut solutions = Solutions { solver: self, chosen: Vec::new(), ended: false };
        for term in chosen.into_iter().map(Into::into) {
            let stored = solutions.solver.intern(&term)?;
            solutions.chosen.push((term, stored));
        }
        Ok(solutions)
    }
}

impl Solutions<'_> {
    fn find(&mut self) -> Result<Option<Model>, Error> {
        match self.solver.check()? {
            Answer::Sat => {}
            Answer::Unsat => return Ok(None),
            Answer::Unknown(reason) => return Err(Error::Unknown(reason)),
        }
        let model = self.solver.model()?;
        let Solver { stack, interner, .. } = &mut *self.solver;
        let (terms, variables) = (&mut stack.terms, interner.variables().len());
        let mut differences = Vec::with_capacity(self.chosen.len());
        for (term, stored) in &self.chosen {
            let value = interner.intern(terms, &model.eval(term)?)?;
            differences.push(terms.app(Op::Distinct, &[*stored, value]).map_err(too_large)?);
        }
        if interner.variables().len() > variables {
            return Err(Error::Invalid("elements of uninterpreted sorts cannot be listed".into()));
        }
        let another = terms.app(Op::Or, &differences).map_err(too_large)?;
        self.solver.stack.assert(another, None);
        Ok(Some(model))
    }
}

impl Iterator for Solutions<'_> {
    type Item = Result<Model, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let item = self.find().transpose();
        self.ended = !matches!(item, Some(Ok(_)));
        item
    }
}

impl FusedIterator for Solutions<'_> {}

impl Drop for Solutions<'_> {
    fn drop(&mut self) {
        self.solver.pop().expect("the iterator has held the solver since its push");
    }
}
