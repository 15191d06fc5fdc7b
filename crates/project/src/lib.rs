//! The classical ways to eliminate variables from linear constraints.
//!
//! | function | method |
//! |---|---|
//! | [`project`] | Fourier-Motzkin, over the reals |
//! | [`solve`] | Fourier-Motzkin for the reals, then the Omega test for the integers |
//! | [`Formulas::exists`] | Cooper's method, over the integers |
//! | [`Generators::of`], [`Generators::constraints`] | double description |
//!
//! Each can take exponential time and space, so each charges a budget as it goes. None recurses,
//! and none shares code with the simplex, so they can serve to check it.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod cone;
mod cooper;
mod dependency;
mod form;
mod formula;
mod fourier;
mod generators;
mod model;
mod omega;
mod redundancy;
mod shadows;
mod shifts;
mod system;

pub use form::{Constraint, Form, Relation, Term};
pub use formula::{Atom, Formula, Formulas, Node, Test};
pub use fourier::project;
pub use generators::Generators;
pub use omega::{Verdict, solve};
