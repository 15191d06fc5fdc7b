//! What every layer of farkas shares: limits on work, the table of heuristic constants, and tables
//! that scopes can undo.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod budget;
mod index;
mod invariants;
mod meter;
mod scoped;
mod strategy;
mod tuning;

#[cfg(debug_assertions)]
pub use budget::DEADLINE_HOOK;
pub use budget::{Budget, Stop};
pub use index::{Index, hash};
pub use invariants::should_check;
pub use meter::Meter;
pub use scoped::{ScopedMap, ScopedTable};
pub use strategy::Strategy;
pub use tuning::Tuning;
