//! Linear real arithmetic: the general simplex of Dutertre and de Moura (CAV 2006) as a library,
//! [`Simplex`], and as a theory for the search, [`Lra`].
//!
//! ```
//! use farkas_lra::{Side, Simplex};
//! use farkas_num::{Delta, Int, Rat};
//! use farkas_theory::Budget;
//!
//! let at = |value: i64| Delta::from(Rat::from(value));
//! let mut simplex = Simplex::default();
//! let (x, y) = (simplex.new_variable(), simplex.new_variable());
//! let sum = simplex.slack(&[(x, Int::from(1)), (y, Int::from(2))]);
//! simplex.activate(sum, Side::Lower, at(7), 0).unwrap();
//! simplex.activate(x, Side::Upper, at(1), 1).unwrap();
//! assert!(simplex.check(&Budget::unlimited()).is_ok());
//! assert!(*simplex.value(y) >= at(3));
//!
//! let checkpoint = simplex.checkpoint();
//! simplex.activate(y, Side::Upper, at(2), 2).unwrap();
//! assert!(simplex.check(&Budget::unlimited()).is_err());
//! let mut core = simplex.farkas_core();
//! core.sort();
//! assert_eq!(core, [(0, Int::from(1)), (1, Int::from(1)), (2, Int::from(2))]);
//!
//! simplex.backtrack(checkpoint);
//! assert!(simplex.check(&Budget::unlimited()).is_ok());
//! ```
//!
//! This crate is internal to farkas and its interface may change in any release.

mod bounds;
mod forms;
mod simplex;
mod tableau;
mod theory;

pub use bounds::{Bound, Checkpoint, Side};
pub use simplex::{Failure, Simplex};
pub use tableau::Row;
pub use theory::{Lra, Threshold};

/// A variable of the simplex: an original unknown, or the slack that names a form over those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(u32);

impl Variable {
    /// The variable with this number.
    #[inline]
    pub fn new(index: usize) -> Variable {
        Variable(index as u32)
    }

    /// The variable's number; variables are numbered from 0 in order of creation.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One summand of a linear form.
pub type Term = (Variable, farkas_num::Int);
