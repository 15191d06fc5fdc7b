//! Objectives and soft assertions.

use super::Solver;
use crate::{Bool, Error, Numeric, Optimum, Priority, Real};

impl Solver {
    /// Has each check make a term as small as possible, until the current scope is popped. Returns
    /// the objective's position among the [optima](Solver::optima).
    ///
    /// ```
    /// use farkas::{Answer, BigRational, Bound, Int, Real, Solver};
    ///
    /// let (n, r) = (Int::var("n"), Real::var("r"));
    /// let mut solver = Solver::new();
    /// solver.assert((7 * &n).ge(30) & r.lt(&n))?;
    /// let (first, second) = (solver.minimize(&n)?, solver.maximize(&r)?);
    /// assert_eq!(solver.check()?, Answer::Sat);
    /// let five = BigRational::from_integer(5.into());
    /// assert_eq!(solver.optima()?[first].value(), Some(&Bound::At(five.clone())));
    /// assert_eq!(solver.optima()?[second].value(), Some(&Bound::Below(five)));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn minimize(&mut self, term: impl Numeric) -> Result<usize, Error> {
        let term = self.intern(&term.into())?;
        Ok(self.stack.add_objective(term, false))
    }

    /// Like [`Solver::minimize`], to make a term as large as possible.
    pub fn maximize(&mut self, term: impl Numeric) -> Result<usize, Error> {
        let term = self.intern(&term.into())?;
        Ok(self.stack.add_objective(term, true))
    }

    /// Asks for a formula to hold, at a cost of `weight` if it does not. Each group is one objective,
    /// to minimise the total cost. Returns its position, which its first formula settles.
    ///
    /// ```
    /// use farkas::{Int, Solver};
    ///
    /// let x = Int::var("x");
    /// let mut solver = Solver::new();
    /// solver.assert_soft("wishes", x.lt(0), 4)?;
    /// solver.assert_soft("wishes", x.gt(6), 3)?;
    /// solver.assert_soft("wishes", x.eq(7), 2)?;
    /// solver.check()?;
    /// assert_eq!(solver.model()?.int(&x)?, 7.into());
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn assert_soft(
        &mut self,
        group: &str,
        formula: impl Into<Bool>,
        weight: impl Into<Real>,
    ) -> Result<usize, Error> {
        let weight = self.intern(weight.into().as_ref())?;
        let formula = self.intern(formula.into().as_ref())?;
        self.stack.assert_soft(group, formula, weight)
    }

    /// Sets how later checks weigh several objectives.
    pub fn set_priority(&mut self, priority: Priority) {
        self.stack.set_priority(priority);
    }

    /// What the last check found out about each objective, also if it was stopped.
    pub fn optima(&self) -> Result<&[Optimum], Error> {
        self.stack.optima()
    }

    /// Has `callback` called, on the checking thread, with an objective's position and interval
    /// whenever that narrows.
    ///
    /// ```
    /// use farkas::{Int, Solver};
    ///
    /// let x = Int::var("x");
    /// let mut solver = Solver::new();
    /// solver.assert(x.le(10))?;
    /// solver.maximize(&x)?;
    /// let (sender, receiver) = std::sync::mpsc::channel();
    /// solver.on_bounds(move |_, optimum| _ = sender.send(optimum.clone()));
    /// solver.check()?;
    /// assert_eq!(receiver.try_iter().last().as_ref(), solver.optima()?.first());
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn on_bounds(&mut self, callback: impl Fn(usize, &Optimum) + Send + Sync + 'static) {
        self.stack.on_bounds(callback);
    }
}
