//! The values that a satisfiable check found.

mod evaluate;
mod literals;

use crate::term::{Interner, Leaf, NodeId};
use crate::{BigInt, BigRational, Bool, Error, Function, Int, Real, Term};
use evaluate::{Evaluation, Objects};
use farkas_num::Rat;
use farkas_term::{Sort, Terms};
use rustc_hash::FxHashMap;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

/// Values that satisfy a check. A model owns them, so it outlives any change to its solver.
///
/// Any term can be evaluated, even a nonlinear one. A variable or function that the check did not
/// mention is zero, false, or the simplest value of its sort. Evaluation fails only on a division by
/// zero, a mismatch of sorts or a number beyond the limits. A quantifier must be linear arithmetic,
/// and takes a search that has no limits.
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
#[derive(Clone)]
pub struct Model {
    /// By variable, with truth as 1. Those that are 0 are left out.
    numbers: FxHashMap<NodeId, Rat>,
    /// All else, if the check had more than arithmetic. Evaluating a term adds values to it.
    objects: Option<Arc<Mutex<Objects>>>,
}

/// The value of a function or an array: finitely many cases, and one result for all others.
///
/// ```
/// use farkas::{Function, Solver, Sort};
///
/// let f = Function::new("f", [Sort::INT], &Sort::BOOL);
/// let mut solver = Solver::new();
/// solver.assert(f.apply([3]))?;
/// solver.check()?;
/// let table = solver.model()?.function(&f)?;
/// assert_eq!(format!("{:?}, else {}", table.cases, table.otherwise), "[([3], true)], else false");
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// The arguments or the index of each case, and its result, as [`Model::eval`] gives values.
    pub cases: Vec<(Vec<Term>, Term)>,
    /// The result for all other arguments.
    pub otherwise: Term,
}

impl Model {
    /// Copies what a solver's model says about the user's variables and functions.
    pub(crate) fn new(terms: &Terms, model: &farkas_term::Model, interner: &Interner) -> Model {
        let numbers = interner.variables().iter().filter_map(|(variable, image)| {
            let value = match terms.sort(*image) {
                Sort::Bool => i64::from(model.bool(terms.var(*image))).into(),
                Sort::Int | Sort::Real => model.number(terms.var(*image)).clone(),
                Sort::Array(_) | Sort::Datatype(_) | Sort::Uninterpreted(_) => return None,
            };
            (!value.is_zero()).then(|| (variable.id(), value))
        });
        let objects = || Arc::new(Mutex::new(Objects::new(terms, model, interner)));
        Model { numbers: numbers.collect(), objects: (!terms.signature().is_empty()).then(objects) }
    }

    /// Whether a formula holds.
    pub fn bool(&self, term: &Bool) -> Result<bool, Error> {
        Ok(self.number(term.as_ref())?.is_one())
    }

    /// The value of an integer term.
    pub fn int(&self, term: &Int) -> Result<BigInt, Error> {
        Ok(self.number(term.as_ref())?.numer().into())
    }

    /// The value of a real term.
    pub fn real(&self, term: &Real) -> Result<BigRational, Error> {
        Ok(self.number(term.as_ref())?.into())
    }

    /// The value of a term of any sort, as a term: a constant, constructors of values, or stores
    /// into a constant array. An element of an uninterpreted sort is a variable such as `U!val!0`,
    /// which has that value in this model.
    pub fn eval(&self, term: impl Into<Term>) -> Result<Term, Error> {
        self.evaluate(|it| {
            let (value, sort) = it.value(&term.into())?;
            Ok(it.literal(value, sort))
        })
    }

    /// The name of the constructor that built the value of a term of a datatype.
    pub fn constructor(&self, term: &Term) -> Result<String, Error> {
        self.evaluate(|it| it.constructor(term))
    }

    /// The value of an array, whose cases have one index each.
    pub fn array(&self, term: &Term) -> Result<Table, Error> {
        self.evaluate(|it| it.array(term))
    }

    /// The value of a function.
    pub fn function(&self, function: &Function) -> Result<Table, Error> {
        match &function.0.constant {
            Some(variable) => Ok(Table { cases: Vec::new(), otherwise: self.eval(variable)? }),
            None => self.evaluate(|it| it.function(function)),
        }
    }

    /// The value of a formula or a number, with truth as 1.
    fn number(&self, term: &Term) -> Result<Rat, Error> {
        match term.leaf() {
            Some(Leaf::Var(..)) => Ok(self.numbers.get(&term.id()).cloned().unwrap_or(Rat::ZERO)),
            _ => self.evaluate(|it| it.number(term)),
        }
    }

    fn evaluate<T>(&self, work: impl FnOnce(&mut Evaluation) -> T) -> T {
        match &self.objects {
            Some(objects) => {
                let mut objects = objects.lock().unwrap_or_else(PoisonError::into_inner);
                work(&mut Evaluation::new(&self.numbers, &mut objects))
            }
            None => work(&mut Evaluation::new(&self.numbers, &mut Objects::default())),
        }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("numbers", &self.numbers).finish_non_exhaustive()
    }
}
