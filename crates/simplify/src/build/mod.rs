//! Constructors that simplify as they build.

mod arithmetic;
mod boolean;
mod factor;
mod lift;
mod lift_steps;
mod nonlinear;
mod objects;
mod outcomes;
mod range;
mod ranges;
mod steps;

use crate::store::Mark;
use crate::trace::{Trace, Tracing};
use crate::{Kind, Store};
use farkas_base::Tuning;
use farkas_term::Sort;
use lift::Lifter;
pub use range::Range;
pub use ranges::Ranges;

/// The store, with what is known about its nodes. Whatever it builds is equivalent to what was
/// asked for wherever the recorded ranges hold.
pub struct Builder {
    pub tuning: Tuning,
    pub store: Store,
    pub ranges: Ranges,
    pub trace: Trace,
    lifter: Lifter,
    /// Work done since it was last charged to a budget.
    pub work: u64,
    marks: Vec<Mark>,
}

impl Builder {
    pub fn new(tuning: Tuning, tracing: Tracing) -> Builder {
        let mut store = Store::default();
        store.add(Kind::True, Sort::Bool);
        Builder {
            tuning,
            store,
            ranges: Ranges::default(),
            trace: Trace::new(tracing),
            lifter: Lifter::default(),
            work: 0,
            marks: Vec::new(),
        }
    }

    /// Finds or adds a node with children, and lets the current frame use its definition.
    #[inline]
    fn compound(&mut self, kind: Kind<'_>, sort: Sort) -> crate::Node {
        let node = self.store.intern(kind, sort);
        self.trace.hint(crate::trace::Premise::Node(node));
        node
    }

    /// Charges the work done so far, and one step more.
    #[inline]
    pub fn charge(&mut self, budget: &farkas_theory::Budget) -> Result<(), farkas_theory::Stop> {
        budget.spend(4 + std::mem::take(&mut self.work))
    }

    pub fn push(&mut self) {
        self.marks.push(self.store.mark());
        self.ranges.push();
        self.trace.push();
        self.lifter.push();
    }

    pub fn pop(&mut self) {
        self.store.truncate(self.marks.pop().expect("an open scope"));
        self.ranges.pop();
        self.trace.pop();
        self.lifter.pop();
    }
}
