//! Rationals of any size, always in lowest terms.
//!
//! Each operation tries the cheap cases first: two integers in words, then fractions of words, then
//! big numbers. Common factors are cancelled before multiplying, which keeps the gcds small (Knuth,
//! The Art of Computer Programming, section 4.5.1).

use crate::Int;
use crate::gcd::{gcd_u64, gcd_u128};
use crate::operators::{forward_operator, forward_ring};
use num_rational::BigRational;
use num_traits::ToPrimitive;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroI64;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A rational of any size.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rat(Repr);

/// Invariants: lowest terms, a positive denominator, and `Big` only if a part is outside `i64`.
#[derive(PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, NonZeroI64),
    Big(Box<(Int, Int)>),
}
use Repr::{Big, Small};

impl Clone for Repr {
    #[inline(always)]
    fn clone(&self) -> Repr {
        #[inline(never)]
        fn big(parts: &(Int, Int)) -> Repr {
            Big(Box::new(parts.clone()))
        }
        match self {
            Small(numer, denom) => Small(*numer, *denom),
            Big(parts) => big(parts),
        }
    }
}

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

impl Rat {
    /// The number 0.
    pub const ZERO: Rat = Rat(Small(0, UNIT));
    /// The number 1.
    pub const ONE: Rat = Rat(Small(1, UNIT));

    /// The quotient of two integers. Panics if `denom` is 0.
    pub fn new(numer: Int, denom: Int) -> Rat {
        assert!(!denom.is_zero(), "division by zero");
        let gcd = numer.gcd(&denom);
        let gcd = if denom.is_negative() { -gcd } else { gcd };
        if gcd.is_one() {
            Rat::reduced(numer, denom)
        } else {
            Rat::reduced(numer / &gcd, denom / gcd)
        }
    }

    /// A fraction that is in lowest terms already. Only words are checked, since big gcds are slow.
    #[inline]
    fn reduced(numer: Int, denom: Int) -> Rat {
        debug_assert!(denom.is_positive());
        debug_assert!(numer.bits().max(denom.bits()) > 63 || numer.gcd(&denom).is_one());
        match (numer.to_i64(), denom.to_i64().and_then(NonZeroI64::new)) {
            (Some(numer), Some(denom)) => Rat(Small(numer, denom)),
            _ => Rat(Big(Box::new((numer, denom)))),
        }
    }

    /// Reduces a fraction of double words with a positive denominator.
    fn from_wide(numer: i128, denom: i128) -> Rat {
        debug_assert!(denom > 0);
        if let (Ok(numer), Ok(denom)) = (i64::try_from(numer), i64::try_from(denom)) {
            let gcd = gcd_u64(numer.unsigned_abs(), denom as u64) as i64;
            return Rat::reduced((numer / gcd).into(), (denom / gcd).into());
        }
        let gcd = gcd_u128(numer.unsigned_abs(), denom as u128) as i128;
        Rat::reduced((numer / gcd).into(), (denom / gcd).into())
    }

    #[inline]
    fn wide(&self) -> Option<(i128, i128)> {
        match self.0 {
            Small(numer, denom) => Some((numer.into(), denom.get().into())),
            Big(_) => None,
        }
    }

    #[inline]
    fn parts(&self) -> Cow<'_, (Int, Int)> {
        match &self.0 {
            Small(numer, denom) => Cow::Owned(((*numer).into(), denom.get().into())),
            Big(parts) => Cow::Borrowed(parts),
        }
    }

    /// The numerator, which carries the sign.
    #[inline]
    pub fn numer(&self) -> Int {
        self.parts().0.clone()
    }

    /// The denominator, which is positive.
    #[inline]
    pub fn denom(&self) -> Int {
        self.parts().1.clone()
    }

    /// The value, if it is an integer that fits a word.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(numer, UNIT) => Some(numer),
            _ => None,
        }
    }

    /// A nearby float, which may be infinite.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Small(numer, UNIT) => *numer as f64,
            Small(numer, denom) => *numer as f64 / denom.get() as f64,
            Big(parts) if self.bits() < 1000 => parts.0.to_f64() / parts.1.to_f64(),
            Big(_) => self.to_big().to_f64().unwrap_or(f64::NAN),
        }
    }

    /// The value as a big rational.
    pub fn to_big(&self) -> BigRational {
        BigRational::new_raw(self.numer().into(), self.denom().into())
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    /// Whether this is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1, UNIT))
    }

    /// Whether the denominator is 1.
    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, denom) => *denom == UNIT,
            Big(parts) => parts.1.is_one(),
        }
    }

    /// Whether this is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Small(numer, _) => *numer < 0,
            Big(parts) => parts.0.is_negative(),
        }
    }

    /// Whether this is above 0.
    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }

    /// The absolute value.
    pub fn abs(&self) -> Rat {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The number of bits in the longer of numerator and denominator.
    pub fn bits(&self) -> u64 {
        let (numer, denom) = &*self.parts();
        numer.bits().max(denom.bits())
    }

    /// The greatest integer not above this.
    #[inline]
    pub fn floor(&self) -> Int {
        let (numer, denom) = &*self.parts();
        if denom.is_one() { numer.clone() } else { numer.div_floor(denom) }
    }

    /// The least integer not below this.
    #[inline]
    pub fn ceil(&self) -> Int {
        if self.is_integer() { self.numer() } else { self.floor() + Int::ONE }
    }

    /// The nearest integer, halves up.
    pub fn round(&self) -> Int {
        let (numer, denom) = &*self.parts();
        numer.div_round(denom)
    }

    /// This minus its floor.
    pub fn fract(&self) -> Rat {
        let (numer, denom) = &*self.parts();
        Rat::reduced(numer.mod_floor(denom), denom.clone())
    }

    /// One over this. Panics on 0.
    pub fn recip(&self) -> Rat {
        assert!(!self.is_zero(), "division by zero");
        let (numer, denom) = self.parts().into_owned();
        if numer.is_negative() { Rat::reduced(-denom, -numer) } else { Rat::reduced(denom, numer) }
    }

    /// This times an integer.
    #[inline]
    pub fn scaled(&self, factor: &Int) -> Rat {
        if let (Some(a), Some(b)) = (self.to_i64(), factor.to_i64())
            && let Some(product) = a.checked_mul(b)
        {
            return product.into();
        }
        self.scaled_slow(factor)
    }

    #[inline(never)]
    fn scaled_slow(&self, factor: &Int) -> Rat {
        if self.is_zero() {
            return Rat::ZERO;
        }
        let (numer, denom) = &*self.parts();
        let gcd = factor.gcd(denom);
        if gcd.is_one() {
            return Rat::reduced(numer * factor, denom.clone());
        }
        Rat::reduced(numer * (factor / &gcd), denom / gcd)
    }

    /// This over a non-zero integer.
    #[inline]
    pub fn divided(&self, divisor: &Int) -> Rat {
        if divisor.is_one() || self.is_zero() {
            return self.clone();
        }
        if let (Some(numer), Some(divisor @ 1..)) = (self.to_i64(), divisor.to_i64()) {
            let gcd = gcd_u64(numer.unsigned_abs(), divisor as u64) as i64;
            return Rat::reduced((numer / gcd).into(), (divisor / gcd).into());
        }
        self.divided_slow(divisor)
    }

    #[inline(never)]
    fn divided_slow(&self, divisor: &Int) -> Rat {
        let (numer, denom) = &*self.parts();
        let gcd = if divisor.is_negative() { -numer.gcd(divisor) } else { numer.gcd(divisor) };
        Rat::reduced(numer / &gcd, denom * (divisor / &gcd))
    }

    #[inline(never)]
    fn sum(&self, other: &Rat, combine: impl Fn(Int, Int) -> Int) -> Rat {
        let ((a, b), (c, d)) = (&*self.parts(), &*other.parts());
        if b.is_one() && d.is_one() {
            return combine(a.clone(), c.clone()).into();
        }
        // Only a factor shared by the denominators can cancel.
        let shared = b.gcd(d);
        if shared.is_one() {
            return Rat::reduced(combine(a * d, c * b), b * d);
        }
        let b_only = b / &shared;
        let numer = combine(a * (d / &shared), c * &b_only);
        let gcd = numer.gcd(&shared);
        Rat::reduced(numer / &gcd, b_only * (d / gcd))
    }

    #[inline(never)]
    fn product(&self, other: &Rat) -> Rat {
        if let (Some((a, b)), Some((c, d))) = (self.wide(), other.wide()) {
            return Rat::from_wide(a * c, b * d);
        }
        let ((a, b), (c, d)) = (&*self.parts(), &*other.parts());
        let (ad, cb) = (a.gcd(d), c.gcd(b));
        Rat::reduced((a / &ad) * (c / &cb), (b / cb) * (d / ad))
    }

    #[inline(never)]
    fn compare(&self, other: &Rat) -> Ordering {
        let ((a, b), (c, d)) = (&*self.parts(), &*other.parts());
        if b == d || a.is_zero() || c.is_zero() || a.is_negative() != c.is_negative() {
            return a.cmp(c);
        }
        (a * d).cmp(&(c * b))
    }
}

macro_rules! integer_first {
    ($trait:ident, $method:ident, $checked:ident, $general:expr) => {
        impl $trait for &Rat {
            type Output = Rat;
            #[inline]
            fn $method(self, other: &Rat) -> Rat {
                if let (Some(a), Some(b)) = (self.to_i64(), other.to_i64())
                    && let Some(result) = a.$checked(b)
                {
                    return result.into();
                }
                $general(self, other)
            }
        }
    };
}

integer_first!(Add, add, checked_add, |a: &Rat, b| a.sum(b, Add::add));
integer_first!(Sub, sub, checked_sub, |a: &Rat, b| a.sum(b, Sub::sub));
integer_first!(Mul, mul, checked_mul, Rat::product);
forward_operator!(Rat, Div, div);
forward_ring!(Rat);

impl Div for &Rat {
    type Output = Rat;
    fn div(self, other: &Rat) -> Rat {
        self.product(&other.recip())
    }
}

impl Neg for &Rat {
    type Output = Rat;
    #[inline]
    fn neg(self) -> Rat {
        if let Small(numer, denom) = self.0
            && let Some(numer) = numer.checked_neg()
        {
            return Rat(Small(numer, denom));
        }
        let (numer, denom) = &*self.parts();
        Rat::reduced(-numer, denom.clone())
    }
}

impl Ord for Rat {
    #[inline]
    fn cmp(&self, other: &Rat) -> Ordering {
        match (self.wide(), other.wide()) {
            (Some((a, b)), Some((c, d))) if b == d => a.cmp(&c),
            (Some((a, b)), Some((c, d))) => (a * d).cmp(&(c * b)),
            _ => self.compare(other),
        }
    }
}

impl From<i64> for Rat {
    #[inline]
    fn from(value: i64) -> Rat {
        Rat(Small(value, UNIT))
    }
}

impl From<Int> for Rat {
    #[inline]
    fn from(value: Int) -> Rat {
        Rat::reduced(value, Int::ONE)
    }
}

impl From<BigRational> for Rat {
    fn from(value: BigRational) -> Rat {
        let (numer, denom) = value.into_raw();
        Rat::new(numer.into(), denom.into())
    }
}

impl From<Rat> for BigRational {
    fn from(value: Rat) -> BigRational {
        value.to_big()
    }
}

impl fmt::Display for Rat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (numer, denom) = &*self.parts();
        if denom.is_one() { numer.fmt(f) } else { write!(f, "{numer}/{denom}") }
    }
}
