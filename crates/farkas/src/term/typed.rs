//! The three sorts as types, and their named operations.

use super::Term;
use crate::Sort;
use farkas_term::Op;
use std::fmt;

/// A formula. The operators are `!`, `&`, `|` and `^`; see [`Term`] for what all terms share.
///
/// ```
/// use farkas::{Bool, Int};
///
/// let (p, x) = (Bool::var("p"), Int::var("x"));
/// assert_eq!((!&p | x.le(-3)).to_string(), "(or (not p) (<= x (- 3)))");
/// ```
#[derive(Clone)]
pub struct Bool(pub(super) Term);

/// An integer term, unbounded. The operators are `+`, `-` and `*`; an operand may be a Rust integer
/// or a [`BigInt`](crate::BigInt). See [`Term`] for what all terms share.
///
/// ```
/// use farkas::Int;
///
/// let xs = ["x", "y"].map(Int::var);
/// let total: Int = xs.iter().sum();
/// assert_eq!((2 * total - 1).to_string(), "(- (* 2 (+ x y)) 1)");
/// ```
#[derive(Clone)]
pub struct Int(pub(super) Term);

/// A real term, exact. The operators are `+`, `-`, `*` and `/`; an operand may be an [`Int`], a
/// Rust integer or a big number. See [`Term`] for what all terms share.
///
/// ```
/// use farkas::{Int, Real};
///
/// let (r, n) = (Real::var("r"), Int::var("n"));
/// assert_eq!((r / 3 + n).to_string(), "(+ (/ r 3.0) (to_real n))");
/// ```
#[derive(Clone)]
pub struct Real(pub(super) Term);

/// An [`Int`] or a [`Real`], or a reference to one. No other type can implement this.
pub trait Numeric: Into<Term> + sealed::Sealed {}

impl<T: Into<Term> + sealed::Sealed> Numeric for T {}

mod sealed {
    pub trait Sealed {}

    impl Sealed for super::Int {}
    impl Sealed for super::Real {}
    impl Sealed for &super::Int {}
    impl Sealed for &super::Real {}
}

macro_rules! any_sort {
    ($($sort:ident $constant:ident)*) => {$(
        impl $sort {
            /// A new variable, different from every other. The name is only for display.
            pub fn var(name: impl Into<String>) -> $sort {
                $sort(Term::var(name, &Sort::$constant))
            }

            /// `then` if the condition holds, and else `otherwise`.
            pub fn ite(
                condition: impl Into<Bool>,
                then: impl Into<$sort>,
                otherwise: impl Into<$sort>,
            ) -> $sort {
                $sort(Term::app(Op::Ite, [condition.into().0, then.into().0, otherwise.into().0]))
            }

            /// The two are equal.
            pub fn eq(&self, other: impl Into<$sort>) -> Bool {
                Bool(self.with(Op::Eq, other))
            }

            /// The two differ.
            pub fn ne(&self, other: impl Into<$sort>) -> Bool {
                !self.eq(other)
            }

            /// No two of the terms are equal.
            pub fn distinct(terms: impl IntoIterator<Item = impl Into<$sort>>) -> Bool {
                let terms: Vec<Term> = terms.into_iter().map(|term| term.into().0).collect();
                if terms.len() < 2 { true.into() } else { Bool(Term::app(Op::Distinct, terms)) }
            }

            fn with(&self, op: Op, other: impl Into<$sort>) -> Term {
                Term::app(op, [self.0.clone(), other.into().0])
            }
        }

        impl From<&$sort> for $sort {
            fn from(term: &$sort) -> $sort {
                term.clone()
            }
        }

        impl From<$sort> for Term {
            fn from(term: $sort) -> Term {
                term.0
            }
        }

        impl From<&$sort> for Term {
            fn from(term: &$sort) -> Term {
                term.0.clone()
            }
        }

        impl AsRef<Term> for $sort {
            fn as_ref(&self) -> &Term {
                &self.0
            }
        }

        impl fmt::Display for $sort {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(&self.0, f)
            }
        }

        impl fmt::Debug for $sort {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(&self.0, f)
            }
        }
    )*};
}

any_sort!(Bool BOOL Int INT Real REAL);

macro_rules! numeric_sort {
    ($($sort:ident)*) => {$(
        impl $sort {
            /// This is at most `other`.
            pub fn le(&self, other: impl Into<$sort>) -> Bool {
                Bool(self.with(Op::Le, other))
            }

            /// This is below `other`.
            pub fn lt(&self, other: impl Into<$sort>) -> Bool {
                Bool(self.with(Op::Lt, other))
            }

            /// This is at least `other`.
            pub fn ge(&self, other: impl Into<$sort>) -> Bool {
                Bool(self.with(Op::Ge, other))
            }

            /// This is above `other`.
            pub fn gt(&self, other: impl Into<$sort>) -> Bool {
                Bool(self.with(Op::Gt, other))
            }

            /// The absolute value.
            pub fn abs(&self) -> $sort {
                $sort(Term::app(Op::Abs, [self.0.clone()]))
            }
        }
    )*};
}

numeric_sort!(Int Real);

impl Bool {
    /// All of the formulas hold; true if there are none.
    pub fn all(formulas: impl IntoIterator<Item = impl Into<Bool>>) -> Bool {
        Bool::join(Op::And, Op::True, formulas)
    }

    /// At least one of the formulas holds; false if there are none.
    pub fn any(formulas: impl IntoIterator<Item = impl Into<Bool>>) -> Bool {
        Bool::join(Op::Or, Op::False, formulas)
    }

    /// If this holds, so does `other`.
    pub fn implies(&self, other: impl Into<Bool>) -> Bool {
        Bool(self.with(Op::Implies, other))
    }

    fn join(op: Op, empty: Op, formulas: impl IntoIterator<Item = impl Into<Bool>>) -> Bool {
        let args: Vec<Term> = formulas.into_iter().map(|formula| formula.into().0).collect();
        Bool(Term::app(if args.is_empty() { empty } else { op }, args))
    }
}

impl Int {
    /// The quotient, as [`i64::div_euclid`] and SMT-LIB's `div` round it.
    pub fn div_euclid(&self, divisor: impl Into<Int>) -> Int {
        Int(self.with(Op::IntDiv, divisor))
    }

    /// The remainder, which is never negative.
    pub fn rem_euclid(&self, divisor: impl Into<Int>) -> Int {
        Int(self.with(Op::Mod, divisor))
    }
}

impl Real {
    /// The greatest integer that is not above this.
    pub fn floor(&self) -> Int {
        Int(Term::app(Op::ToInt, [self.0.clone()]))
    }

    /// This is an integer.
    pub fn is_int(&self) -> Bool {
        Bool(Term::app(Op::IsInt, [self.0.clone()]))
    }
}
