//! Terms as the user wrote them, models, and the evaluation of one under the other.
//!
//! [`Terms`] checks and shares terms but does not simplify them, because proofs and model checking
//! need the originals. Everything lives in flat arenas, so no depth of nesting needs a deep stack.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod build;
mod by_zero;
mod compact;
mod evaluate;
mod fold;
mod model;
mod op;
mod store;
mod template;

pub use build::TermError;
pub use evaluate::{EvaluationError, Evaluator, MAX_VALUE_BITS, Value};
pub use farkas_base::Meter;
pub use fold::{MAX_CONSTANT_BITS, MAX_CONSTANT_MIB};
pub use model::Model;
pub use op::{Op, Sort};
pub use store::{Mark, TermId, Terms, VarId};
pub use template::Template;
