//! The library's terms, built from the SMT-LIB names of their operators.

use crate::error;
use crate::sort::Sort;
use farkas::{BigInt, BigRational, Bool, Hints, Int, Real};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// A term of any sort.
#[pyclass(frozen, module = "farkas._native")]
pub struct Term(pub Sorted);

#[derive(Clone)]
pub enum Sorted {
    Bool(Bool),
    Int(Int),
    Real(Real),
    Object(farkas::Term),
}

impl Term {
    pub fn formula(&self) -> PyResult<&Bool> {
        self.0.as_bool().ok_or_else(|| error("a formula is needed"))
    }
}

#[pymethods]
impl Term {
    /// This value of a datatype was built by a constructor.
    fn test(&self, constructor: &str) -> Term {
        Term(Sorted::Bool(self.0.as_term().is(constructor)))
    }

    /// A field of this value of a datatype.
    fn field(&self, name: &str) -> Term {
        self.0.as_term().field(name).into()
    }
}

impl From<farkas::Term> for Term {
    fn from(term: farkas::Term) -> Term {
        Term(match term.sort() {
            sort if *sort == farkas::Sort::BOOL => Sorted::Bool(term.into()),
            sort if *sort == farkas::Sort::INT => Sorted::Int(term.into()),
            sort if *sort == farkas::Sort::REAL => Sorted::Real(term.into()),
            _ => Sorted::Object(term),
        })
    }
}

pub fn untyped<'a>(terms: &'a [Bound<Term>]) -> impl Iterator<Item = &'a farkas::Term> {
    terms.iter().map(|term| term.get().0.as_term())
}

pub fn formulas(terms: &[Bound<Term>]) -> PyResult<Vec<Bool>> {
    terms.iter().map(|term| term.get().formula().cloned()).collect()
}

impl Sorted {
    fn as_bool(&self) -> Option<&Bool> {
        if let Sorted::Bool(term) = self { Some(term) } else { None }
    }

    fn as_int(&self) -> Option<&Int> {
        if let Sorted::Int(term) = self { Some(term) } else { None }
    }

    fn as_real(&self) -> Option<&Real> {
        if let Sorted::Real(term) = self { Some(term) } else { None }
    }

    pub fn as_term(&self) -> &farkas::Term {
        match self {
            Sorted::Bool(term) => term.as_ref(),
            Sorted::Int(term) => term.as_ref(),
            Sorted::Real(term) => term.as_ref(),
            Sorted::Object(term) => term,
        }
    }
}

/// A new variable.
#[pyfunction]
pub fn variable(sort: &Sort, name: String) -> Term {
    farkas::Term::var(name, &sort.0).into()
}

/// An integer, or with a denominator a real.
#[pyfunction]
#[pyo3(signature = (numerator, denominator=None))]
pub fn number(numerator: &Bound<PyAny>, denominator: Option<BigInt>) -> PyResult<Term> {
    Ok(Term(match (denominator, numerator.extract::<i64>()) {
        (None, Ok(small)) => Sorted::Int(small.into()),
        (None, Err(_)) => Sorted::Int(numerator.extract::<BigInt>()?.into()),
        (Some(one), _) if one == 1.into() => Sorted::Real(numerator.extract::<BigInt>()?.into()),
        (Some(denominator), _) => {
            Sorted::Real(BigRational::new_raw(numerator.extract()?, denominator).into())
        }
    }))
}

/// An operator applied to arguments of exactly the sorts that it takes.
#[pyfunction]
#[pyo3(signature = (op, *args))]
pub fn apply(op: &str, args: &Bound<PyTuple>) -> PyResult<Term> {
    let args = args.iter_borrowed().map(|arg| Ok(arg.cast::<Term>()?.get().0.clone()));
    let term = build(op, &args.collect::<PyResult<Vec<_>>>()?);
    term.map(Term).ok_or_else(|| error(format!("'{op}' does not take these arguments")))
}

type Terms<'py> = Vec<Bound<'py, Term>>;

/// A `forall` or an `exists`, with its patterns, the terms that are to be none, its weight and its name.
#[pyfunction]
pub fn quantifier(
    op: &str,
    bound: Terms,
    body: &Term,
    hints: (Vec<Terms>, Terms, Option<u32>, Option<String>),
) -> PyResult<Term> {
    let (mut given, body) = (Hints::default(), body.formula()?);
    given.patterns = hints.0.iter().map(|it| untyped(it).cloned().collect()).collect();
    (given.no_patterns, given.weight, given.name) =
        (untyped(&hints.1).cloned().collect(), hints.2, hints.3);
    let bind = if op == "forall" { Bool::forall_with } else { Bool::exists_with };
    Ok(Term(Sorted::Bool(bind(untyped(&bound), body, &given))))
}

fn all<T>(args: &[Sorted], cast: fn(&Sorted) -> Option<&T>) -> Option<Vec<&T>> {
    args.iter().map(cast).collect()
}

/// The operators that `Int` and `Real` share.
macro_rules! arithmetic {
    ($sort:ident, $op:expr, $args:expr) => {
        match ($op, &$args[..]) {
            ("+", args) => Sorted::$sort(args.iter().copied().sum()),
            ("-", &[a]) => Sorted::$sort(-a),
            ("-", &[a, b]) => Sorted::$sort(a - b),
            ("*", &[a, b]) => Sorted::$sort(a * b),
            ("abs", [a]) => Sorted::$sort(a.abs()),
            ("=", &[a, b]) => Sorted::Bool(a.eq(b)),
            ("distinct", args) => Sorted::Bool($sort::distinct(args.iter().copied())),
            ("<=", &[a, b]) => Sorted::Bool(a.le(b)),
            ("<", &[a, b]) => Sorted::Bool(a.lt(b)),
            (">=", &[a, b]) => Sorted::Bool(a.ge(b)),
            (">", &[a, b]) => Sorted::Bool(a.gt(b)),
            _ => return None,
        }
    };
}

fn build(op: &str, args: &[Sorted]) -> Option<Sorted> {
    use Sorted::{Bool as B, Int as I, Object as O, Real as R};
    Some(match (op, args) {
        ("ite", [B(c), B(a), B(b)]) => B(Bool::ite(c, a, b)),
        ("ite", [B(c), I(a), I(b)]) => I(Int::ite(c, a, b)),
        ("ite", [B(c), R(a), R(b)]) => R(Real::ite(c, a, b)),
        ("div", [I(a), I(b)]) => I(a.div_euclid(b)),
        ("mod", [I(a), I(b)]) => I(a.rem_euclid(b)),
        ("/", [R(a), R(b)]) => R(a / b),
        ("to_real", [I(a)]) => R(a.into()),
        ("to_int", [R(a)]) => I(a.floor()),
        ("is_int", [R(a)]) => B(a.is_int()),
        ("ite", [B(c), O(a), O(b)]) => O(farkas::Term::ite(c, a, b)),
        ("=", [O(a), O(b)]) => B(a.eq(b)),
        ("distinct", [O(_), ..]) => B(farkas::Term::distinct(args.iter().map(Sorted::as_term))),
        ("select", [O(a), i]) => Term::from(a.select(i.as_term())).0,
        ("store", [O(a), i, e]) => O(a.store(i.as_term(), e.as_term())),
        (_, [I(_), ..]) => arithmetic!(Int, op, all(args, Sorted::as_int)?),
        (_, [R(_), ..]) => arithmetic!(Real, op, all(args, Sorted::as_real)?),
        _ => B(connective(op, &all(args, Sorted::as_bool)?)?),
    })
}

fn connective(op: &str, args: &[&Bool]) -> Option<Bool> {
    Some(match (op, args) {
        ("true", []) => true.into(),
        ("false", []) => false.into(),
        ("not", &[a]) => !a,
        ("and", _) => Bool::all(args.iter().copied()),
        ("or", _) => Bool::any(args.iter().copied()),
        ("=>", &[a, b]) => a.implies(b),
        ("xor", &[a, b]) => a ^ b,
        ("=", &[a, b]) => a.eq(b),
        ("distinct", _) => Bool::distinct(args.iter().copied()),
        _ => return None,
    })
}
