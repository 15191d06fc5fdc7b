//! Terms as the user wrote them, models, and the evaluation of one under the other.
//!
//! [`Terms`] checks and shares terms but does not simplify them, because proofs and model checking
//! need the originals. Everything lives in flat arenas, so no depth of nesting needs a deep stack.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod build;
mod by_zero;
mod compact;
mod declare;
mod evaluate;
mod fold;
mod foreign;
mod measure;
mod model;
mod op;
mod pattern;
mod quantifier;
mod recursive;
mod signature;
mod sort;
mod store;
mod template;
mod values;

pub use build::TermError;
pub use declare::{Declaration, Variant};
pub use evaluate::{EvaluationError, Evaluator, MAX_VALUE_BITS, Value};
pub use farkas_base::Meter;
pub use fold::{MAX_CONSTANT_BITS, MAX_CONSTANT_MIB};
pub use measure::MAX_SORT_DEPTH;
pub use model::Model;
pub use op::{Attribute, Op};
pub use pattern::{Family, MAX_SORT_SYMBOLS, SortPattern};
pub use recursive::Definition;
pub use signature::{ArraySort, Constructor, Function, FunctionId, Role, Signature};
pub use sort::{Size, Sort, SortId};
pub use store::{Mark, TermId, Terms, VarId};
pub use template::Template;
pub use values::{Entries, Shape, ValueId, Values};
