//! What is known about an optimum: the interval between the best value found and the limit proven.
//!
//! An optimum need not be attained. Under `x < 5` the maximum of a real `x` is written `5 - ε`,
//! with an infinitesimal `ε`, as the simplex does for strict bounds.

use farkas_num::Delta;
use std::ops::Neg;

/// A value of an objective, or a limit on it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extreme {
    /// Below every number.
    MinusInfinity,
    /// A number; with an infinitesimal part of 1 or -1, one that is approached and not attained.
    Finite(Delta),
    /// Above every number.
    PlusInfinity,
}

impl Neg for Extreme {
    type Output = Extreme;
    fn neg(self) -> Extreme {
        match self {
            Extreme::MinusInfinity => Extreme::PlusInfinity,
            Extreme::Finite(value) => Extreme::Finite(-&value),
            Extreme::PlusInfinity => Extreme::MinusInfinity,
        }
    }
}

/// The optimum lies between these two, which are equal once it is known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extent {
    /// There are models this good.
    pub achieved: Extreme,
    /// No model is better.
    pub proven: Extreme,
}

impl Extent {
    pub(crate) fn unknown(maximize: bool) -> Extent {
        Extent { achieved: Extreme::MinusInfinity, proven: Extreme::PlusInfinity }
            .oriented(maximize)
    }

    /// Turns the extent of a maximum into that of the negated term's minimum, unless `maximize`.
    pub(crate) fn oriented(self, maximize: bool) -> Extent {
        if maximize { self } else { Extent { achieved: -self.achieved, proven: -self.proven } }
    }
}
