//! Dense floating-point tools. Nothing that they compute is trusted.

mod qr;
mod simplex;
mod vector;

use crate::system::Limits;
use farkas_num::{Delta, Rat};
pub use qr::Triangle;
pub use simplex::Tableau;
pub use vector::{add_multiple, dot};

/// A range of floats; a missing end is infinite.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const ALL: Interval = Interval { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    /// Limits as distances from `origin`, subtracted exactly so that no digits cancel.
    pub fn around(limits: &Limits, origin: &Rat) -> Interval {
        let distance =
            |limit: &Option<Delta>| limit.as_ref().map(|limit| (&limit.real - origin).to_f64());
        Interval {
            lower: distance(&limits[0]).unwrap_or(f64::NEG_INFINITY),
            upper: distance(&limits[1]).unwrap_or(f64::INFINITY),
        }
    }

    pub fn widened(self, margin: f64) -> Interval {
        Interval { lower: self.lower - margin, upper: self.upper + margin }
    }
}
