//! Checks with quantifiers, their elimination, and interpolants.
//!
//! The engine never hears of a quantified assertion. A check that has one starts afresh from all the
//! assertions, and the terms that it makes are freed again.

use super::Solver;
use crate::{Bool, Error, Reason};
use farkas_portfolio::{Budget, Config};
use farkas_quantify::{Failure, Reasoner, Verdict};
use farkas_term::{Op, TermId, Terms};
use rustc_hash::FxHashSet;

/// Does some work with a reasoner. The terms that it makes stay.
pub(crate) fn reason<T>(
    terms: &mut Terms,
    config: &Config,
    budget: &Budget,
    work: impl FnOnce(&mut Reasoner) -> Result<T, Failure>,
) -> Result<T, Error> {
    let result = budget.poll().map_err(Failure::from);
    result.and_then(|()| work(&mut Reasoner { terms, config, budget })).map_err(|failure| {
        match failure {
            Failure::Stopped(stop) => Error::Unknown(Reason::of(stop)),
            Failure::TooLarge(limit) => Error::TooLarge(limit),
            Failure::Satisfiable => Error::NoInterpolants,
            Failure::Fault(fault) => Error::InvalidProof(fault.to_owned()),
        }
    })
}

/// The premises that are neither parts nor conjuncts of those, whatever variables they bind.
fn unlisted(
    reasoner: &mut Reasoner,
    premises: &[TermId],
    parts: &[TermId],
) -> Result<Vec<TermId>, Failure> {
    let mut renamed = reasoner.rename_bound(&[premises, parts].concat())?;
    let (mut listed, mut open) = (FxHashSet::default(), renamed.split_off(premises.len()));
    while let Some(formula) = open.pop() {
        if listed.insert(formula) && reasoner.terms.op(formula) == Op::And {
            open.extend(reasoner.terms.args(formula));
        }
    }
    let pairs = premises.iter().zip(renamed);
    Ok(pairs.filter(|(_, renamed)| !listed.contains(renamed)).map(|pair| *pair.0).collect())
}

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
            |solver: &mut Solver, stored: &[TermId]| Ok(vec![solver.eliminate_stored(stored[0])?]);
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
        self.derive(parts, |solver, parts| solver.interpolate_stored(parts, &[]))
    }

    /// Gives the formulas that `work` makes of others, and leaves the store as it was.
    fn derive(
        &mut self,
        formulas: &[Bool],
        work: impl FnOnce(&mut Solver, &[TermId]) -> Result<Vec<TermId>, Error>,
    ) -> Result<Vec<Bool>, Error> {
        let marks = (self.terms.mark(), self.interner.mark());
        let stored: Result<Vec<_>, _> = formulas.iter().map(|f| self.intern(f.as_ref())).collect();
        let results = stored.and_then(|stored| work(self, &stored));
        let results = results.map(|results| self.interner.export(&self.terms, &results));
        self.terms.truncate(marks.0);
        self.interner.truncate(marks.1);
        results
    }

    /// Does some work with a reasoner, within the limits of one check.
    pub(crate) fn reasoning<T>(
        &mut self,
        work: impl FnOnce(&mut Reasoner) -> Result<T, Failure>,
    ) -> Result<T, Error> {
        self.within_limits(|solver, budget| reason(&mut solver.terms, &solver.config, budget, work))
    }

    pub(crate) fn eliminate_stored(&mut self, formula: TermId) -> Result<TermId, Error> {
        self.reasoning(|reasoner| reasoner.eliminate(formula))
    }

    /// Interpolants, for which the last part takes in `assumed` and the assertions, except for those
    /// that are parts or their conjuncts.
    pub(crate) fn interpolate_stored(
        &mut self,
        parts: &[TermId],
        assumed: &[TermId],
    ) -> Result<Vec<TermId>, Error> {
        let [earlier @ .., last] = parts else {
            return Err(Error::Invalid("interpolants need at least one formula".to_owned()));
        };
        let named = self.named.iter().map(|named| &named.0);
        let premises: Vec<_> =
            self.assertions.iter().chain(named).chain(assumed).copied().collect();
        self.reasoning(|reasoner| {
            let mut rest = unlisted(reasoner, &premises, parts)?;
            rest.push(*last);
            let last = reasoner.terms.app(Op::And, &rest)?;
            reasoner.interpolants(&[earlier, &[last]].concat())
        })
    }

    /// Whether the assertions or some assumptions have a quantifier.
    pub(super) fn is_quantified(&self, assumptions: &[TermId]) -> bool {
        self.first_quantified.is_some() || assumptions.iter().any(|&f| self.terms.has_quantifier(f))
    }

    /// Decides the assertions together with assumptions.
    pub(super) fn decide_quantified(
        &mut self,
        assumptions: &[TermId],
        budget: &Budget,
    ) -> Result<Verdict, Error> {
        let mark = self.terms.mark();
        let mut verdict = reason(&mut self.terms, &self.config, budget, |reasoner| {
            reasoner.decide(&self.assertions, assumptions)
        });
        self.terms.truncate(mark);
        if let Ok(Verdict::Sat(model)) = &mut verdict {
            model.truncate(self.terms.var_count());
        }
        verdict
    }
}
