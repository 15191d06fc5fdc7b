//! The assertion stack, which the typed API and the SMT-LIB interpreter share.
//!
//! A [`Stack`] holds assertions and objectives as terms of its own store. It decides them within
//! limits, and answers what may be asked afterwards: models, cores, optima, proofs and interpolants.
//!
//! This crate is internal to farkas and its interface may change in any release. The exception is the
//! types that `farkas` re-exports, such as [`Answer`] and [`Options`]: a public method on one of those
//! is public for users too, so their helpers are free functions.

mod answer;
mod limits;
mod optimum;
mod options;
pub mod spelling;
mod stack;

pub use answer::{Answer, Error, Reason, reason_of, too_large};
pub use limits::{Governor, Interrupt, Limits, Progress};
pub use optimum::{Bound, Optimum, Priority};
pub use options::{LiaStrategy, Options};
pub use stack::{Core, MAX_SCOPES, Proofs, Stack, StoredModel, with_reasoner};
