//! Delta-rationals: rationals with an infinitesimal part (Dutertre and de Moura, CAV 2006).
//!
//! The simplex knows only weak bounds, so `x < c` is written `x <= c - δ` for a symbolic, positive
//! `δ`. Such numbers are pairs, compared lexicographically. When a model is wanted, `δ` gets a
//! rational value that is small enough for every bound.

use crate::{Int, Rat};
use std::ops::{Add, AddAssign, Neg, Sub};

/// The number `real + eps * δ`, for a positive `δ` smaller than any that matters.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Delta {
    /// The standard part.
    pub real: Rat,
    /// The coefficient of `δ`.
    pub eps: Rat,
}

impl Delta {
    /// The number 0.
    pub const ZERO: Delta = Delta { real: Rat::ZERO, eps: Rat::ZERO };
    /// What [`Delta::estimate`] takes `δ` to be.
    pub const SMALL: f64 = 1.0 / 65536.0;

    /// The number `real + eps * δ`.
    #[inline]
    pub fn new(real: Rat, eps: i64) -> Delta {
        Delta { real, eps: eps.into() }
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.real.is_zero() && self.eps.is_zero()
    }

    /// Whether this is an integer, with no infinitesimal part.
    #[inline]
    pub fn is_integer(&self) -> bool {
        self.real.is_integer() && self.eps.is_zero()
    }

    /// The greatest integer not above this.
    pub fn floor(&self) -> Int {
        let just_below = self.real.is_integer() && self.eps.is_negative();
        if just_below { self.real.floor() - Int::ONE } else { self.real.floor() }
    }

    /// The least integer not below this.
    pub fn ceil(&self) -> Int {
        -(-self).floor()
    }

    /// The value, if it is an integer that fits a word.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        self.real.to_i64().filter(|_| self.eps.is_zero())
    }

    /// This times an integer.
    #[inline]
    pub fn scaled(&self, factor: &Int) -> Delta {
        Delta { real: self.real.scaled(factor), eps: self.eps.scaled(factor) }
    }

    /// This times a rational.
    pub fn times(&self, factor: &Rat) -> Delta {
        Delta { real: &self.real * factor, eps: &self.eps * factor }
    }

    /// This over a non-zero integer.
    #[inline]
    pub fn divided(&self, divisor: &Int) -> Delta {
        Delta { real: self.real.divided(divisor), eps: self.eps.divided(divisor) }
    }

    /// Adds `other * factor`.
    #[inline]
    pub fn add_scaled(&mut self, other: &Delta, factor: &Int) {
        if let (Some(own), Some(other), Some(factor)) =
            (self.real.to_i64(), other.to_i64(), factor.to_i64())
            && let Some(sum) =
                other.checked_mul(factor).and_then(|product| own.checked_add(product))
        {
            self.real = sum.into();
            return;
        }
        self.add_scaled_slow(other, factor);
    }

    #[inline(never)]
    fn add_scaled_slow(&mut self, other: &Delta, factor: &Int) {
        self.real += &other.real.scaled(factor);
        if !other.eps.is_zero() {
            self.eps += &other.eps.scaled(factor);
        }
    }

    /// A float near this, for a `δ` that is small and still tells.
    #[inline]
    pub fn estimate(&self) -> f64 {
        self.real.to_f64() + if self.eps.is_zero() { 0.0 } else { Delta::SMALL * self.eps.to_f64() }
    }

    /// The value for a given `δ`.
    pub fn at(&self, delta: &Rat) -> Rat {
        if self.eps.is_zero() { self.real.clone() } else { &self.real + &self.eps * delta }
    }

    /// Lowers `delta` until `self <= other`, which holds symbolically, holds at `delta` too.
    pub fn keep_below(&self, other: &Delta, delta: &mut Rat) {
        debug_assert!(self <= other);
        if self.eps > other.eps {
            let limit = (&other.real - &self.real) / (&self.eps - &other.eps);
            if limit < *delta {
                *delta = limit;
            }
        }
    }
}

impl From<Rat> for Delta {
    #[inline]
    fn from(real: Rat) -> Delta {
        Delta { real, eps: Rat::ZERO }
    }
}

impl From<Int> for Delta {
    #[inline]
    fn from(value: Int) -> Delta {
        Rat::from(value).into()
    }
}

impl Add for &Delta {
    type Output = Delta;
    #[inline]
    fn add(self, other: &Delta) -> Delta {
        Delta { real: &self.real + &other.real, eps: &self.eps + &other.eps }
    }
}

impl Sub for &Delta {
    type Output = Delta;
    #[inline]
    fn sub(self, other: &Delta) -> Delta {
        Delta { real: &self.real - &other.real, eps: &self.eps - &other.eps }
    }
}

impl AddAssign<&Delta> for Delta {
    #[inline]
    fn add_assign(&mut self, other: &Delta) {
        *self = &*self + other;
    }
}

impl Neg for &Delta {
    type Output = Delta;
    #[inline]
    fn neg(self) -> Delta {
        Delta { real: -&self.real, eps: -&self.eps }
    }
}
