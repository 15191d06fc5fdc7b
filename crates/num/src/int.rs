//! Integers of any size. Nearly all numbers in a solver are small, so each operation is first tried
//! on `i64` with an overflow check, and only then on `num-bigint`. A result that fits a word
//! becomes one again.

use crate::gcd::{gcd_big, gcd_u64};
use crate::operators::{forward_operator, forward_ring};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::ToPrimitive;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// An integer of any size.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

/// Invariant: `Big` holds only values outside `i64`.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Box<BigInt>),
}
use Repr::{Big, Small};

impl Int {
    /// The number 0.
    pub const ZERO: Int = Int(Small(0));
    /// The number 1.
    pub const ONE: Int = Int(Small(1));
    /// The number -1.
    pub const MINUS_ONE: Int = Int(Small(-1));

    /// Reads unsigned ASCII digits; `None` if there are none or one is not a digit.
    pub fn from_digits(digits: &[u8], radix: u32) -> Option<Int> {
        let mut word = (!digits.is_empty()).then_some(0i64);
        for &digit in digits {
            let digit = char::from(digit).to_digit(radix)?;
            word = word.and_then(|w| w.checked_mul(radix.into())?.checked_add(digit.into()));
        }
        word.map(Int::from).or_else(|| BigInt::parse_bytes(digits, radix).map(Int::from))
    }

    /// The integer nearest to a finite float.
    pub fn from_f64(value: f64) -> Option<Int> {
        let value = value.round();
        if value.abs() < 9e18 {
            return Some(Int::from(value as i64));
        }
        <BigInt as num_traits::FromPrimitive>::from_f64(value).map(Int::from)
    }

    /// The value, if it fits a word.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(value) => Some(value),
            Big(ref value) => {
                debug_assert!(value.bits() >= 64, "a word is held as a big number");
                None
            }
        }
    }

    /// The value, if it fits a double word.
    #[inline]
    pub fn to_i128(&self) -> Option<i128> {
        match &self.0 {
            Small(value) => Some((*value).into()),
            Big(value) => value.to_i128(),
        }
    }

    /// The nearest float, which may be infinite.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Small(value) => *value as f64,
            Big(value) => value.to_f64().unwrap_or(f64::NAN),
        }
    }

    /// The value as a big integer, borrowed if it is one already.
    pub fn to_big(&self) -> Cow<'_, BigInt> {
        match &self.0 {
            Small(value) => Cow::Owned(BigInt::from(*value)),
            Big(value) => Cow::Borrowed(value),
        }
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0))
    }

    /// Whether this is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1))
    }

    /// Whether this is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Small(value) => *value < 0,
            Big(value) => value.sign() == Sign::Minus,
        }
    }

    /// Whether this is above 0.
    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }

    /// The absolute value.
    #[inline]
    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The number of bits in the absolute value.
    #[inline]
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Small(value) => (64 - value.unsigned_abs().leading_zeros()).into(),
            Big(value) => value.bits(),
        }
    }

    /// The non-negative greatest common divisor.
    #[inline]
    pub fn gcd(&self, other: &Int) -> Int {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => i128::from(gcd_u64(a.unsigned_abs(), b.unsigned_abs())).into(),
            (Small(1 | -1), _) | (_, Small(1 | -1)) => Int::ONE,
            _ => self.slow(other, |a, b| gcd_big(a.magnitude(), b.magnitude()).into()),
        }
    }

    /// The non-negative least common multiple of two numbers that are not both 0.
    pub fn lcm(&self, other: &Int) -> Int {
        (self / &self.gcd(other) * other).abs()
    }

    /// `(g, s, t)` with `g = gcd(self, other) = s * self + t * other`.
    pub fn extended_gcd(&self, other: &Int) -> (Int, Int, Int) {
        let mut a = (self.clone(), Int::ONE, Int::ZERO);
        let mut b = (other.clone(), Int::ZERO, Int::ONE);
        while !b.0.is_zero() {
            let q = &a.0 / &b.0;
            let rest = (&a.0 - &q * &b.0, &a.1 - &q * &b.1, &a.2 - &q * &b.2);
            a = std::mem::replace(&mut b, rest);
        }
        if a.0.is_negative() { (-a.0, -a.1, -a.2) } else { a }
    }

    /// The quotient rounded down.
    #[inline]
    pub fn div_floor(&self, other: &Int) -> Int {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) if *b != -1 => Integer::div_floor(a, b).into(),
            _ => self.slow(other, Integer::div_floor),
        }
    }

    /// The quotient rounded up.
    #[inline]
    pub fn div_ceil(&self, other: &Int) -> Int {
        -(-self).div_floor(other)
    }

    /// The quotient by a positive number, rounded to the nearest integer, halves up.
    pub fn div_round(&self, other: &Int) -> Int {
        (self + self + other).div_floor(&(other + other))
    }

    /// The remainder of [`Int::div_floor`], which has the sign of `other`.
    #[inline]
    pub fn mod_floor(&self, other: &Int) -> Int {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) if *b != -1 => a.mod_floor(b).into(),
            _ => self.slow(other, Integer::mod_floor),
        }
    }

    /// Whether `other`, which is not 0, divides this.
    #[inline]
    pub fn is_multiple_of(&self, other: &Int) -> bool {
        other.is_one() || self.mod_floor(other).is_zero()
    }

    /// Replaces this by `self * scale + factor * other`, in place if it is big.
    pub fn scale_and_add(&mut self, scale: &Int, factor: &Int, other: &Int) {
        let Big(value) = &mut self.0 else {
            *self = &*self * scale + factor * other;
            return;
        };
        match &scale.0 {
            Small(1) => {}
            Small(scale) => **value *= *scale,
            Big(scale) => **value *= &**scale,
        }
        match (&factor.0, &other.0) {
            (Small(a), Small(b)) => **value += i128::from(*a) * i128::from(*b),
            (_, Small(0)) => {}
            (Big(a), Small(b)) | (Small(b), Big(a)) => **value += &**a * *b,
            (Big(a), Big(b)) => **value += &**a * &**b,
        }
        if let Some(word) = value.to_i64() {
            self.0 = Small(word);
        }
    }

    /// Divides by `divisor` if that leaves no remainder, and otherwise returns their gcd.
    pub fn divide_or_gcd(&mut self, divisor: &Int) -> Option<Int> {
        let (quotient, rest): (Int, Int) = match (&self.0, &divisor.0) {
            (Big(a), _) => {
                let (quotient, rest) = a.div_rem(&divisor.to_big());
                (quotient.into(), rest.into())
            }
            _ => (&*self / divisor, self.mod_floor(divisor)),
        };
        if !rest.is_zero() {
            return Some(divisor.gcd(&rest));
        }
        *self = quotient;
        None
    }

    /// This to the power of `exponent`.
    pub fn pow(&self, exponent: u32) -> Int {
        self.to_big().pow(exponent).into()
    }

    #[cold]
    fn slow(&self, other: &Int, op: impl Fn(&BigInt, &BigInt) -> BigInt) -> Int {
        op(&self.to_big(), &other.to_big()).into()
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(value: i64) -> Int {
        Int(Small(value))
    }
}

impl From<i32> for Int {
    #[inline]
    fn from(value: i32) -> Int {
        Int(Small(value.into()))
    }
}

impl From<i128> for Int {
    #[inline]
    fn from(value: i128) -> Int {
        Int(i64::try_from(value).map_or_else(|_| Big(Box::new(value.into())), Small))
    }
}

impl From<BigInt> for Int {
    fn from(value: BigInt) -> Int {
        Int(value.to_i64().map_or_else(|| Big(Box::new(value)), Small))
    }
}

impl From<Int> for BigInt {
    fn from(value: Int) -> BigInt {
        match value.0 {
            Small(value) => value.into(),
            Big(value) => *value,
        }
    }
}

macro_rules! checked_operator {
    ($trait:ident, $method:ident, $checked:ident) => {
        impl $trait for &Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: &Int) -> Int {
                #[inline(never)]
                fn big(a: &Int, b: &Int) -> Int {
                    match (&a.0, &b.0) {
                        (Small(a), Small(b)) => i128::from(*a).$method(i128::from(*b)).into(),
                        (Small(a), Big(b)) => (*a).$method(&**b).into(),
                        (Big(a), Small(b)) => (&**a).$method(*b).into(),
                        (Big(a), Big(b)) => (&**a).$method(&**b).into(),
                    }
                }
                if let (Small(a), Small(b)) = (&self.0, &other.0)
                    && let Some(result) = a.$checked(*b)
                {
                    return Int(Small(result));
                }
                big(self, other)
            }
        }
    };
}

checked_operator!(Add, add, checked_add);
checked_operator!(Sub, sub, checked_sub);
checked_operator!(Mul, mul, checked_mul);
// Rounds toward zero; meant for divisions known to be exact.
checked_operator!(Div, div, checked_div);
forward_operator!(Int, Div, div);
forward_ring!(Int);

impl Neg for &Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => a.cmp(b),
            (Big(a), Big(b)) => a.cmp(b),
            // By the invariant, a big number lies beyond every small one.
            (Big(a), Small(_)) => a.sign().cmp(&Sign::NoSign),
            (Small(_), Big(b)) => Sign::NoSign.cmp(&b.sign()),
        }
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Small(value) => value.fmt(f),
            Big(value) => value.fmt(f),
        }
    }
}
