//! Exact numbers that live in machine words until they overflow into `num-bigint`.
//!
//! Every number has one representation: a value that fits a word is never held as a big number.
//! Equality and hashing can therefore compare representations.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod delta;
mod gcd;
mod int;
pub mod linear;
mod operators;
mod rat;
mod sum;

pub use delta::Delta;
pub use gcd::{gcd_big, gcd_u64, gcd_u128};
pub use int::Int;
pub use rat::Rat;
pub use sum::LinearSum;
