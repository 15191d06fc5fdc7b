//! Model-based projection (Komuravelli, Gurfinkel and Chaki, 2014): eliminates variables from
//! formulas, but only for the case that one model is in.
//!
//! Eliminating `y` from `a < y ∧ b < y ∧ y < c` by cases gives one for `a >= b` and one for `a <
//! b`. A model says which of them applies, and the other need never be built. The result is a
//! conjunction that holds in the model, and implies that the eliminated ("hidden") variables have
//! values that satisfy the formulas. The same formulas have only finitely many projections, which
//! is why the loops around it end.
//!
//! `read` turns formulas into linear constraints, `solve` eliminates, and `write` makes formulas of
//! what is left. `witness` starts from the same constraints, and serves interpolation.

mod read;
mod solve;
mod witness;
mod write;

pub use witness::Room;

use crate::{Reasoner, Result};
use farkas_num::{Int, LinearSum, Rat, linear};
use farkas_term::{Model, TermId};

/// A linear combination of the unknowns of a [`System`], by number.
type Sum = LinearSum<usize>;

/// How a sum compares with 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Sign {
    Zero,
    Positive,
    NotNegative,
}

type Constraint = (Sum, Sign);

enum Meaning {
    /// A variable to eliminate.
    Hidden,
    /// A term that stays.
    Kept(TermId),
    /// The greatest integer not above a sum of unknowns that stay.
    Floor(Sum),
}

struct Unknown {
    meaning: Meaning,
    is_integer: bool,
    value: Rat,
}

/// A conjunction, and a solution of it.
#[derive(Default)]
struct System {
    unknowns: Vec<Unknown>,
    /// The constraints that have a hidden unknown, and those that do not.
    open: Vec<Constraint>,
    done: Vec<Constraint>,
    /// Sums of unknowns that stay, each with a number that divides it.
    multiples: Vec<(Sum, Int)>,
    /// Subformulas without hidden variables, each with its truth.
    formulas: Vec<(TermId, bool)>,
}

impl System {
    fn add_unknown(&mut self, meaning: Meaning, is_integer: bool, value: Rat) -> Sum {
        self.unknowns.push(Unknown { meaning, is_integer, value });
        Sum::of(self.unknowns.len() - 1)
    }

    fn is_hidden(&self, unknown: usize) -> bool {
        matches!(self.unknowns[unknown].meaning, Meaning::Hidden)
    }

    fn is_integral(&self, sum: &Sum) -> bool {
        sum.terms.iter().all(|term| self.unknowns[term.0].is_integer)
    }

    fn value(&self, sum: &Sum) -> Rat {
        let add = |total, term: &(usize, Rat)| total + &term.1 * &self.unknowns[term.0].value;
        sum.terms.iter().fold(sum.constant.clone(), add)
    }

    /// Adds a constraint that the solution satisfies, with coprime coefficients and, over the
    /// integers, a rounded constant.
    fn constrain(&mut self, sum: Sum, mut sign: Sign) {
        debug_assert!(match sign {
            Sign::Zero => self.value(&sum).is_zero(),
            Sign::Positive => self.value(&sum).is_positive(),
            Sign::NotNegative => !self.value(&sum).is_negative(),
        });
        if sum.terms.is_empty() {
            return;
        }
        let factor = linear::primitive_part(&sum.terms, &mut Vec::new()).recip();
        let mut sum = sum.times(&if sign == Sign::Zero { factor } else { factor.abs() });
        if sign != Sign::Zero && self.is_integral(&sum) {
            let is_strict = std::mem::replace(&mut sign, Sign::NotNegative) == Sign::Positive;
            let constant = &sum.constant;
            sum.constant =
                if is_strict { constant.ceil() - Int::ONE } else { constant.floor() }.into();
        }
        let is_open = sum.terms.iter().any(|term| self.is_hidden(term.0));
        if is_open { &mut self.open } else { &mut self.done }.push((sum, sign));
    }
}

impl Reasoner<'_> {
    /// The conjuncts of a projection. `is_hidden` says whether a term has a variable to eliminate.
    pub(crate) fn project(
        &mut self,
        formulas: &[TermId],
        model: &Model,
        is_hidden: &dyn Fn(TermId) -> bool,
    ) -> Result<Vec<TermId>> {
        let mut system = self.implicant(formulas, &[], model, is_hidden)?.system;
        system.solve(self.config.tuning.projection_growth, self.budget)?;
        self.write(system)
    }

    fn implicant(
        &self,
        formulas: &[TermId],
        subjects: &[TermId],
        model: &Model,
        is_hidden: &dyn Fn(TermId) -> bool,
    ) -> Result<read::Implicant> {
        let (implicant, work) = self
            .evaluating(model, |evaluator| {
                read::implicant(self.terms, formulas, subjects, evaluator, is_hidden, self.budget)
            })?
            .ok_or(farkas_portfolio::Stop::Incomplete)?;
        self.budget.spend(work)?;
        Ok(implicant)
    }
}
