//! Boolean variables and literals, in MiniSat's encoding (Eén and Sörensson, SAT 2003): variable
//! `v` has the literals `2v` and `2v + 1`, so negation flips one bit and a literal can index a
//! table.

use std::fmt;
use std::ops::{BitXor, Not};

/// A Boolean variable, numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    /// The variable with this number.
    #[inline]
    pub fn new(index: usize) -> Var {
        Var(index as u32)
    }

    /// The variable's number.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that is true when this variable has `value`.
    #[inline]
    pub fn lit(self, value: bool) -> Lit {
        Lit(self.0 << 1 | u32::from(!value))
    }
}

/// A variable or its negation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    /// The literal with this [`Lit::code`].
    #[inline]
    pub const fn from_code(code: u32) -> Lit {
        Lit(code)
    }

    /// Twice the variable's number, plus one if negated.
    #[inline]
    pub fn code(self) -> u32 {
        self.0
    }

    /// The code as an index into tables by literal.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal's variable.
    #[inline]
    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    /// Whether the literal is its variable, rather than the negation.
    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

impl Not for Lit {
    type Output = Lit;
    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// Negates the literal if the right side is true.
impl BitXor<bool> for Lit {
    type Output = Lit;
    #[inline]
    fn bitxor(self, negate: bool) -> Lit {
        Lit(self.0 ^ u32::from(negate))
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}b{}", if self.is_positive() { "" } else { "!" }, self.var().0)
    }
}
