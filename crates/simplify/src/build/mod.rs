//! Constructors that simplify as they build.

mod arithmetic;
mod boolean;
mod factor;
mod lift;
mod outcomes;
mod ranges;

use crate::store::Mark;
use crate::{Kind, Store};
use farkas_tuning::Tuning;
use lift::Lifter;
pub use ranges::{Range, Ranges};

/// The store, with what is known about its nodes. Whatever it builds is equivalent to what was
/// asked for wherever the recorded ranges hold.
pub struct Builder {
    pub tuning: Tuning,
    pub store: Store,
    pub ranges: Ranges,
    lifter: Lifter,
    /// Work done since it was last charged to a budget.
    pub work: u64,
    marks: Vec<Mark>,
}

impl Builder {
    pub fn new(tuning: Tuning) -> Builder {
        let mut store = Store::default();
        store.add(Kind::True, false);
        Builder {
            tuning,
            store,
            ranges: Ranges::default(),
            lifter: Lifter::default(),
            work: 0,
            marks: Vec::new(),
        }
    }

    /// Charges the work done so far, and one step more.
    #[inline]
    pub fn charge(&mut self, budget: &farkas_theory::Budget) -> Result<(), farkas_theory::Stop> {
        budget.spend(4 + std::mem::take(&mut self.work))
    }

    pub fn push(&mut self) {
        self.marks.push(self.store.mark());
        self.ranges.push();
        self.lifter.push();
    }

    pub fn pop(&mut self) {
        self.store.truncate(self.marks.pop().expect("an open scope"));
        self.ranges.pop();
        self.lifter.pop();
    }
}
