//! Job shops: reads instances and schedules, solves them with the `farkas` library, and reports.
//!
//! A job is a sequence of operations, each of which occupies one machine for some time. Operations
//! are numbered job by job, and a schedule is the list of their start times in that order.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod check;
mod control;
mod encoding;
mod gantt;
mod greedy;
mod problem;
mod read;
mod report;
mod search;
mod shop;
mod smtlib;

pub use check::Violation;
pub use control::Control;
pub use problem::Problem;
pub use read::{Diagnostic, Format, Reading, read_schedule, read_shop, read_time};
pub use report::Report;
pub use search::{Fault, Outcome, Verdict};
pub use shop::{Operation, Shop, Time};
pub use smtlib::ScriptError;
