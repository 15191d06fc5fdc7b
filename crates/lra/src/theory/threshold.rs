//! What an atom says about its simplex variable. Either truth value gives a bound: the negation of
//! `x <= 3` is `x >= 3 + δ` for a real, and `x >= 4` for an integer.

use crate::Side;
use farkas_num::{Delta, Rat};
use farkas_theory::Lit;
use std::cmp::Ordering;

/// Estimates closer than this count as equal.
pub const NOISE: f64 = Delta::SMALL / 64.0;

/// The place where an atom cuts the values of its variable in two. It is true below the cut.
#[derive(Clone, Debug, Eq)]
pub enum Threshold {
    /// `x <= k`, or else `x > k`.
    AtMost(Rat),
    /// `x < k`, or else `x >= k`.
    Below(Rat),
    /// `x <= k`, or else `x >= k + 1`: the caller knows that `x` takes no value between.
    Gap(Rat),
}

impl Threshold {
    /// The upper bound that holds below the cut, or the lower bound that holds above it.
    #[inline]
    pub fn limit(&self, side: Side) -> Delta {
        match (self, side) {
            (Threshold::AtMost(k) | Threshold::Gap(k), Side::Upper)
            | (Threshold::Below(k), Side::Lower) => k.clone().into(),
            (Threshold::AtMost(k), Side::Lower) => Delta::new(k.clone(), 1),
            (Threshold::Below(k), Side::Upper) => Delta::new(k.clone(), -1),
            (Threshold::Gap(k), Side::Lower) => (k + &Rat::ONE).into(),
        }
    }

    /// The limit on `side` as a float, a little toward the other.
    #[inline]
    pub(super) fn estimate(&self, side: Side) -> f64 {
        let (k, below, above) = match self {
            Threshold::AtMost(k) => (k, 0.0, Delta::SMALL),
            Threshold::Below(k) => (k, -Delta::SMALL, 0.0),
            Threshold::Gap(k) => (k, 0.0, 1.0),
        };
        k.to_f64() + if side == Side::Upper { below + NOISE } else { above - NOISE }
    }

    /// Orders the cuts of one variable.
    fn key(&self) -> (&Rat, bool) {
        match self {
            Threshold::Below(k) => (k, false),
            Threshold::AtMost(k) | Threshold::Gap(k) => (k, true),
        }
    }
}

impl Ord for Threshold {
    #[inline]
    fn cmp(&self, other: &Threshold) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for Threshold {
    fn partial_cmp(&self, other: &Threshold) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Threshold {
    fn eq(&self, other: &Threshold) -> bool {
        self.key() == other.key()
    }
}

/// The side of the bound that a literal on an atom stands for.
#[inline]
pub fn side_of(lit: Lit) -> Side {
    Side::Upper.through(lit.is_positive())
}
