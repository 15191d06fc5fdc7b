//! Queries whose answers are formulas: quantifier elimination and Craig interpolation.

use super::Solver;
use crate::{Bool, Error};
use farkas_term::TermId;

impl Solver {
    /// A formula without quantifiers that holds exactly where another does. The assertions play no
    /// part, and the limits are those of one check.
    ///
    /// ```
    /// use farkas::{Bool, Int, Solver};
    ///
    /// let (x, half) = (Int::var("x"), Int::var("half"));
    /// let is_even = Bool::exists([&half], x.eq(2 * &half));
    /// assert_eq!(Solver::new().eliminate(&is_even)?.to_string(), "(= (mod x 2) 0)");
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn eliminate(&mut self, formula: impl Into<Bool>) -> Result<Bool, Error> {
        let formula = formula.into();
        let work =
            |solver: &mut Solver, stored: &[TermId]| Ok(vec![solver.stack.eliminate(stored[0])?]);
        Ok(self.derive(&[formula], work)?.remove(0))
    }

    /// Craig interpolants for a sequence of formulas that cannot all hold: one for each place between
    /// two of them. Each follows from the one before and the formula between them, contradicts the
    /// formulas after it, and has only variables that occur on both sides.
    ///
    /// The assertions count as a part of the last formula. The limits are those of one check.
    ///
    /// ```
    /// use farkas::{Int, Solver};
    ///
    /// let [a, x, y, b] = ["a", "x", "y", "b"].map(Int::var);
    /// let parts = [x.lt(&a) & a.lt(&y), y.le(&b) & b.le(&x)];
    /// assert_eq!(Solver::new().interpolants(&parts)?[0].to_string(), "(<= (+ x 2) y)");
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn interpolants(&mut self, parts: &[Bool]) -> Result<Vec<Bool>, Error> {
        self.derive(parts, |solver, parts| solver.stack.interpolants(parts, &[]))
    }

    /// Gives the formulas that `work` makes of others, and leaves the store as it was.
    fn derive(
        &mut self,
        formulas: &[Bool],
        work: impl FnOnce(&mut Solver, &[TermId]) -> Result<Vec<TermId>, Error>,
    ) -> Result<Vec<Bool>, Error> {
        let marks = (self.stack.terms.mark(), self.interner.mark());
        let stored: Result<Vec<_>, _> = formulas.iter().map(|f| self.intern(f.as_ref())).collect();
        let results = stored.and_then(|stored| work(self, &stored));
        let results = results.map(|results| self.interner.export(&self.stack.terms, &results));
        self.stack.terms.truncate(marks.0);
        self.interner.truncate(marks.1);
        results
    }
}
