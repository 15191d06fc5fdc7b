//! The values that a satisfiable check found.

use crate::term::{Interner, Leaf, NodeId};
use crate::{BigInt, BigRational, Bool, Error, Int, Real, Term};
use farkas_num::Rat;
use farkas_portfolio::{Budget, Config};
use farkas_stack::with_reasoner;
use farkas_term::{Evaluator, Sort, TermId, Terms, Value};
use rustc_hash::FxHashMap;

/// Values that satisfy a check. A model owns them, so it outlives any change to its solver.
///
/// Any term can be evaluated, even a nonlinear one. A variable that the check did not mention is
/// zero or false. Evaluation fails only on a division by zero or a number beyond the limits. A
/// term with a quantifier must be linear, and takes a search that has no limits.
///
/// ```
/// use farkas::{BigRational, Real, Solver};
///
/// let r = Real::var("r");
/// let mut solver = Solver::new();
/// solver.assert((3 * &r).eq(1))?;
/// solver.check()?;
/// let model = solver.model()?;
/// assert_eq!(model.real(&(&r * &r))?, BigRational::new(1.into(), 9.into()));
/// assert!(model.bool(&r.lt(1))?);
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    /// By variable, with truth as 1. Those that are 0 are left out.
    values: FxHashMap<NodeId, Rat>,
}

impl Model {
    pub(crate) fn new(values: impl Iterator<Item = (NodeId, Rat)>) -> Model {
        Model { values: values.filter(|(_, value)| !value.is_zero()).collect() }
    }

    /// Whether a formula holds.
    pub fn bool(&self, term: &Bool) -> Result<bool, Error> {
        Ok(self.value(term.as_ref())?.is_one())
    }

    /// The value of an integer term.
    pub fn int(&self, term: &Int) -> Result<BigInt, Error> {
        Ok(self.value(term.as_ref())?.numer().into())
    }

    /// The value of a real term.
    pub fn real(&self, term: &Real) -> Result<BigRational, Error> {
        Ok(self.value(term.as_ref())?.into())
    }

    /// The value of a term, with truth as 1. With constants in place of its variables, a store
    /// folds it.
    pub(crate) fn value(&self, term: &Term) -> Result<Rat, Error> {
        let value_of = |variable| self.values.get(&variable).cloned().unwrap_or(Rat::ZERO);
        if let Some(Leaf::Var(..)) = term.leaf() {
            return Ok(value_of(term.id()));
        }
        let mut terms = Terms::new();
        let replace = |terms: &mut Terms, id, sort| literal(terms, value_of(id), sort);
        let folded = match Interner::default().intern_with(&mut terms, term, replace) {
            // A constant has taken the place of a bound variable.
            Err(Error::Invalid(_)) => return self.quantified_value(term),
            folded => folded?,
        };
        Ok(match terms.constant(folded) {
            Some(number) => number.clone(),
            None => i64::from(terms.truth(folded) == Some(true)).into(),
        })
    }

    fn quantified_value(&self, term: &Term) -> Result<Rat, Error> {
        let (mut terms, mut interner, mut model) =
            (Terms::new(), Interner::default(), farkas_term::Model::default());
        let stored = interner.intern(&mut terms, term)?;
        for (variable, image) in interner.variables() {
            let value = self.value(variable)?;
            model.set_bool(terms.var(*image), value.is_one());
            model.set_number(terms.var(*image), value);
        }
        let (config, budget) = (Config::default(), Budget::unlimited());
        let plain = with_reasoner(&mut terms, &config, &budget, |reasoner| {
            reasoner.ground(stored, &model)
        })?;
        match Evaluator::new(&terms, &model).evaluate(plain) {
            Ok(Value::Bool(truth)) => Ok(i64::from(*truth).into()),
            Ok(Value::Number(number)) => Ok(number.clone().into()),
            Ok(Value::Object(_)) => unreachable!("the library makes no objects"),
            Err(error) => Err(Error::TooLarge(error.to_string())),
        }
    }
}

/// The constant of the given sort that has a value, with truth as 1.
pub(crate) fn literal(terms: &mut Terms, value: Rat, sort: Sort) -> TermId {
    match sort {
        Sort::Bool if value.is_zero() => TermId::FALSE,
        Sort::Bool => TermId::TRUE,
        _ => terms.number(value, sort),
    }
}
