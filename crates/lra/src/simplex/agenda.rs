//! What the next check has to look at, so that it never scans all variables.

use crate::Variable;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The worklists of the simplex. Invariant: no list has a variable twice, and the variable's
/// `State` says which lists have it.
#[derive(Default)]
pub struct Agenda {
    /// Variables that may be outside their bounds.
    pub suspects: Vec<Variable>,
    /// Basic variables that were found to be, each with its priority, least first.
    pub violated: BinaryHeap<Reverse<(u32, Variable)>>,
    /// Original variables whose values have changed, which may affect sleeping rows.
    pub moved: Vec<Variable>,
}

impl Agenda {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.suspects.is_empty() && self.violated.is_empty() && self.moved.is_empty()
    }

    /// Orders the violated variables by number alone, as Bland's rule asks.
    pub fn drop_priorities(&mut self) {
        self.violated = self.violated.drain().map(|Reverse(entry)| Reverse((0, entry.1))).collect();
    }

    /// Forgets the variables from number `count` on.
    pub fn truncate(&mut self, count: usize) {
        self.suspects.retain(|variable| variable.index() < count);
        self.moved.retain(|variable| variable.index() < count);
        self.violated.retain(|entry| entry.0.1.index() < count);
    }
}
