//! An SMT solver for linear integer and real arithmetic, with functions, arrays and datatypes. Its
//! answers are exact.
//!
//! Build formulas from [`Bool`], [`Int`] and [`Real`] terms, and give them to a [`Solver`]:
//!
//! ```
//! use farkas::{Answer, Int, Solver};
//!
//! let (x, y) = (Int::var("x"), Int::var("y"));
//! let mut solver = Solver::new();
//! solver.assert((3 * &x + 5 * &y).eq(22))?;
//! solver.assert(x.gt(0) & y.gt(0))?;
//! assert_eq!(solver.check()?, Answer::Sat);
//! assert_eq!(solver.model()?.int(&x)?, 4.into());
//!
//! solver.push()?;
//! solver.assert(x.ne(4))?;
//! assert_eq!(solver.check()?, Answer::Unsat);
//! solver.pop()?;
//! # Ok::<(), farkas::Error>(())
//! ```
//!
//! With [`Solver::minimize`] and its kin, a check finds the best model. A [`Term`] may have any
//! [`Sort`]: it can be an array, a value of a [`Datatype`], or the result of a [`Function`].
//!
//! An [`Interpreter`] runs SMT-LIB scripts:
//!
//! ```
//! use farkas::{Interpreter, Options};
//!
//! let script = "
//!     (declare-const x Int)
//!     (assert (< 10 (* 3 x) 14))
//!     (check-sat)
//!     (get-value (x))";
//! let mut replies = Vec::new();
//! let mut interpreter = Interpreter::new(Options::default());
//! interpreter.run(script.as_bytes(), &mut replies)?;
//! assert_eq!(replies, b"sat\n((x 4))\n");
//! assert_eq!(interpreter.error_count(), 0);
//! # Ok::<(), farkas::StreamError>(())
//! ```
//!
//! The library installs no allocator and no signal handler, and starts no thread unless
//! [`Options::threads`] asks for some.

#[doc(hidden)]
pub mod listing;
mod model;
mod polyhedron;
mod solver;
mod sort;
mod term;

pub use farkas_script::{Interpreter, InvalidOption, Parts, StreamError, Style, split};
pub use farkas_stack::{
    Answer, Bound, Core, Error, Interrupt, LiaStrategy, Limits, Optimum, Options, Priority,
    Progress, Reason,
};
pub use model::{Model, Table};
pub use num_bigint::BigInt;
pub use num_rational::BigRational;
pub use polyhedron::{Constraint, Generators, Polyhedron, Relation};
pub use solver::{Proof, Solutions, Solver, check_proof};
pub use sort::{Datatype, Function, Sort};
pub use term::{Bool, Hints, Int, Numeric, Real, Term};
