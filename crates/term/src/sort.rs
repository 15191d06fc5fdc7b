//! Sorts, as small values. What lies behind a compound or declared sort is in the
//! [`Signature`](crate::Signature).

use std::fmt;
use std::hash::{Hash, Hasher};

/// A number below 2^24 in three bytes, so that it fits in one word with the tag of a [`Sort`] or an
/// [`Op`](crate::Op).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Small([u8; 3]);

impl Hash for Small {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.index());
    }
}

impl Small {
    pub const LIMIT: usize = 1 << 24;

    pub const fn new(index: usize) -> Small {
        debug_assert!(index < Small::LIMIT);
        Small([(index >> 16) as u8, (index >> 8) as u8, index as u8])
    }

    #[inline]
    pub const fn index(self) -> usize {
        u32::from_be_bytes([0, self.0[0], self.0[1], self.0[2]]) as usize
    }
}

impl fmt::Debug for Small {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.index().fmt(f)
    }
}

/// A sort other than `Bool`, `Int` and `Real`. Equal sorts have equal identifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SortId(pub(crate) Small);

/// The type of a term. A term that is neither a formula nor a number is called an *object*.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    /// Truth values.
    Bool,
    /// Integers.
    Int,
    /// Real numbers.
    Real,
    /// Total maps from an index sort to an element sort.
    Array(SortId),
    /// Finite trees of constructors.
    Datatype(SortId),
    /// Any set that is not empty, from `declare-sort`.
    Uninterpreted(SortId),
}

impl Sort {
    /// Whether it is `Int` or `Real`.
    #[inline]
    pub fn is_numeric(self) -> bool {
        matches!(self, Sort::Int | Sort::Real)
    }

    /// Whether it is none of `Bool`, `Int` and `Real`.
    #[inline]
    pub fn is_object(self) -> bool {
        self.id().is_some()
    }

    /// Whether a term of this sort may stand where `wanted` is expected: an `Int` fits `Real`.
    #[inline]
    pub fn fits(self, wanted: Sort) -> bool {
        self == wanted || (self == Sort::Int && wanted == Sort::Real)
    }

    #[inline]
    pub(crate) fn id(self) -> Option<SortId> {
        match self {
            Sort::Bool | Sort::Int | Sort::Real => None,
            Sort::Array(id) | Sort::Datatype(id) | Sort::Uninterpreted(id) => Some(id),
        }
    }
}

/// How many values a sort has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Size {
    /// So many, or more if it is `u64::MAX`.
    Finite(u64),
    /// That depends on an uninterpreted sort. The models of farkas make those infinite.
    Open,
    /// Infinitely many.
    Infinite,
}

impl Size {
    /// The number of values, if that is finite in every model.
    pub fn finite(self) -> Option<u64> {
        match self {
            Size::Finite(count) => Some(count),
            Size::Open | Size::Infinite => None,
        }
    }

    /// Combines two finite sizes with `count`; otherwise the larger one decides.
    pub(crate) fn combine(self, other: Size, count: fn(u64, u64) -> u64) -> Size {
        match (self, other) {
            (Size::Finite(a), Size::Finite(b)) => Size::Finite(count(a, b)),
            _ => self.max(other),
        }
    }
}
