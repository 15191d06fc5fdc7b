//! Rust's operators on terms, and the conversions that let plain values be their operands.

use super::{Bool, Int, Real, Term};
use crate::{BigInt, BigRational, Sort};
use farkas_term::Op;
use std::iter::Sum;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Sub};

macro_rules! unary {
    ($($sort:ident: $trait:ident $method:ident,)*) => {$(
        impl $trait for $sort {
            type Output = $sort;

            fn $method(self) -> $sort {
                $sort(Term::app(Op::$trait, [self.0]))
            }
        }

        impl $trait for &$sort {
            type Output = $sort;

            fn $method(self) -> $sort {
                self.clone().$method()
            }
        }
    )*};
}

unary! {
    Bool: Not not,
    Int: Neg neg,
    Real: Neg neg,
}

/// Each sort has one plain type for a left operand. With several, Rust could not infer the type of
/// `3 * x` in time for a method call on it.
macro_rules! binary {
    ($($sort:ident $plain:ty: $trait:ident $method:ident $op:ident,)*) => {$(
        impl<T: Into<$sort>> $trait<T> for $sort {
            type Output = $sort;

            fn $method(self, other: T) -> $sort {
                $sort(Term::app(Op::$op, [self.0, other.into().0]))
            }
        }

        impl<T: Into<$sort>> $trait<T> for &$sort {
            type Output = $sort;

            fn $method(self, other: T) -> $sort {
                self.clone().$method(other)
            }
        }

        impl $trait<$sort> for $plain {
            type Output = $sort;

            fn $method(self, other: $sort) -> $sort {
                $sort::from(self).$method(other)
            }
        }

        impl $trait<&$sort> for $plain {
            type Output = $sort;

            fn $method(self, other: &$sort) -> $sort {
                $sort::from(self).$method(other)
            }
        }
    )*};
}

binary! {
    Bool bool: BitAnd bitand And,
    Bool bool: BitOr bitor Or,
    Bool bool: BitXor bitxor Xor,
    Int i64: Add add Add,
    Int i64: Sub sub Sub,
    Int i64: Mul mul Mul,
    Real i64: Add add Add,
    Real i64: Sub sub Sub,
    Real i64: Mul mul Mul,
    Real i64: Div div Div,
}

macro_rules! numbers {
    ($sort:ident $constant:ident: $($plain:ty)*) => {
        $(impl From<$plain> for $sort {
            fn from(value: $plain) -> $sort {
                $sort(Term::number(Sort::$constant, farkas_num::Int::from(value as i128).into()))
            }
        })*

        impl From<BigInt> for $sort {
            fn from(value: BigInt) -> $sort {
                $sort(Term::number(Sort::$constant, farkas_num::Int::from(value).into()))
            }
        }

        impl<T: Into<$sort>> Sum<T> for $sort {
            fn sum<I: Iterator<Item = T>>(terms: I) -> $sort {
                let terms: Vec<Term> = terms.map(|term| term.into().0).collect();
                if terms.is_empty() { 0.into() } else { $sort(Term::app(Op::Add, terms)) }
            }
        }
    };
}

numbers!(Int INT: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 usize);
numbers!(Real REAL: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 usize);

impl From<bool> for Bool {
    fn from(value: bool) -> Bool {
        Bool(Term::app(if value { Op::True } else { Op::False }, []))
    }
}

impl From<BigRational> for Real {
    fn from(value: BigRational) -> Real {
        let (numerator, denominator) = value.into_raw();
        Real::from(numerator) / denominator
    }
}

impl From<Int> for Real {
    fn from(term: Int) -> Real {
        Real(Term::app(Op::ToReal, [term.0]))
    }
}

impl From<&Int> for Real {
    fn from(term: &Int) -> Real {
        term.clone().into()
    }
}
