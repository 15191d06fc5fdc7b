//! The stack of active bounds. Asserting a bound pushes it, with a link to the one that it
//! tightens, and backtracking pops. Older bounds stay within reach, for explaining what was implied
//! under them.

use crate::Variable;
use farkas_num::Delta;
use std::ops::Not;

const NONE: u32 = u32::MAX;

/// The side from which a bound limits its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The variable is at least the bound.
    Lower,
    /// The variable is at most the bound.
    Upper,
}

impl Side {
    /// Whether `value` lies strictly outside a bound on this side.
    #[inline]
    pub fn is_beyond<T: Ord>(self, value: &T, bound: &T) -> bool {
        if self == Side::Lower { value < bound } else { value > bound }
    }

    /// This side for a positive coefficient, and the other for a negative one.
    #[inline]
    pub fn through(self, positive: bool) -> Side {
        if positive { self } else { !self }
    }
}

impl Not for Side {
    type Output = Side;
    #[inline]
    fn not(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }
}

/// An active bound.
#[derive(Clone, Debug)]
pub struct Bound {
    /// The limit.
    pub value: Delta,
    /// Roughly the same.
    pub(crate) estimate: f64,
    /// The caller's name for the bound, reported in cores.
    pub tag: u32,
    pub(crate) variable: Variable,
    pub(crate) side: Side,
    /// The bound that this one tightened.
    previous: u32,
}

/// A set of active bounds to come back to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Checkpoint(pub(crate) u32);

/// All active bounds, oldest first.
///
/// Invariants: `tightest` points to the newest bound of each variable and side; each bound is
/// strictly tighter than its `previous`; no lower bound exceeds its variable's upper bound.
#[derive(Default)]
pub struct Bounds {
    pub stack: Vec<Bound>,
    tightest: Vec<[u32; 2]>,
}

impl Bounds {
    pub fn resize(&mut self, variables: usize) {
        self.tightest.resize(variables, [NONE; 2]);
    }

    #[inline]
    pub fn get(&self, variable: Variable, side: Side) -> Option<&Bound> {
        self.stack.get(self.tightest[variable.index()][side as usize] as usize)
    }

    #[inline]
    pub fn is_free(&self, variable: Variable) -> bool {
        self.tightest[variable.index()] == [NONE; 2]
    }

    /// The bound that another one tightened.
    #[inline]
    pub fn before(&self, bound: &Bound) -> Option<&Bound> {
        self.stack.get(bound.previous as usize)
    }

    /// The bound that was tightest at an earlier checkpoint.
    pub fn get_at(&self, variable: Variable, side: Side, at: Checkpoint) -> Option<&Bound> {
        let mut index = self.tightest[variable.index()][side as usize];
        while index != NONE && index >= at.0 {
            index = self.stack[index as usize].previous;
        }
        self.stack.get(index as usize)
    }

    /// Whether the bounds before a checkpoint fix a variable at `value`.
    #[inline]
    pub fn is_fixed_at(&self, variable: Variable, value: &Delta, before: Checkpoint) -> bool {
        self.tightest[variable.index()]
            .iter()
            .all(|&index| index < before.0 && self.stack[index as usize].value == *value)
    }

    /// The side on which `value` breaks a bound of `variable`.
    #[inline]
    pub fn broken_by(&self, variable: Variable, value: &Delta) -> Option<Side> {
        let breaks = |&side: &Side| {
            self.get(variable, side).is_some_and(|b| side.is_beyond(value, &b.value))
        };
        [Side::Lower, Side::Upper].into_iter().find(breaks)
    }

    #[inline]
    pub fn push(&mut self, variable: Variable, side: Side, value: Delta, tag: u32) {
        debug_assert!(
            self.get(variable, side).is_none_or(|old| side.is_beyond(&old.value, &value))
        );
        let slot = &mut self.tightest[variable.index()][side as usize];
        let previous = std::mem::replace(slot, self.stack.len() as u32);
        self.stack.push(Bound { estimate: value.estimate(), value, tag, variable, side, previous });
    }

    #[inline]
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.stack.len() as u32)
    }

    pub fn check_invariants(&self) {
        let mut newest = vec![[NONE; 2]; self.tightest.len()];
        for (bound, index) in self.stack.iter().zip(0..) {
            let slot = &mut newest[bound.variable.index()][bound.side as usize];
            assert_eq!(bound.previous, std::mem::replace(slot, index));
            let is_outside = |other: &Bound| bound.side.is_beyond(&other.value, &bound.value);
            assert!(self.before(bound).is_none_or(is_outside));
            assert!(!self.get(bound.variable, !bound.side).is_some_and(is_outside));
        }
        assert_eq!(newest, self.tightest);
    }

    pub fn backtrack(&mut self, checkpoint: Checkpoint) {
        for bound in self.stack.drain(checkpoint.0 as usize..).rev() {
            self.tightest[bound.variable.index()][bound.side as usize] = bound.previous;
        }
    }
}
