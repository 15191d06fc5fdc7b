//! The lengths of edges: machine words where no sum can overflow, and otherwise big integers.

use farkas_num::Int;

/// An integer type for lengths and times.
pub trait Weight: Clone + Ord + Default + Send + 'static {
    /// The same number, which must fit.
    fn from_int(value: &Int) -> Self;
    /// The same number.
    fn to_int(&self) -> Int;
    /// The sum.
    fn plus(&self, other: &Self) -> Self;
    /// The difference.
    fn minus(&self, other: &Self) -> Self;

    /// The number 1.
    #[inline]
    fn one() -> Self {
        Self::from_int(&Int::ONE)
    }

    /// Whether this is above 0.
    #[inline]
    fn is_above_zero(&self) -> bool {
        *self > Self::default()
    }
}

impl Weight for i64 {
    #[inline]
    fn from_int(value: &Int) -> i64 {
        value.to_i64().expect("a length that fits")
    }

    #[inline]
    fn to_int(&self) -> Int {
        (*self).into()
    }

    #[inline]
    fn plus(&self, other: &i64) -> i64 {
        self + other
    }

    #[inline]
    fn minus(&self, other: &i64) -> i64 {
        self - other
    }
}

impl Weight for Int {
    fn from_int(value: &Int) -> Int {
        value.clone()
    }

    fn to_int(&self) -> Int {
        self.clone()
    }

    fn plus(&self, other: &Int) -> Int {
        self + other
    }

    fn minus(&self, other: &Int) -> Int {
        self - other
    }
}
